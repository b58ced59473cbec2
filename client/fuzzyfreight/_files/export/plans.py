"""A plan in each format that `save` offers."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..._fuzzy.number import FuzzyNumber
from ..._fuzzy.shape import Shape
from ..._results.solution import Solution
from ..._wording import analyses, plan, risk
from ..._wording.tables import Table, list_tables
from ..._wording.tables.plan import tabulate_shipments
from .sheets import LONGEST_CELL, Row, write_workbook

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_LONG_NUMBERS = "Long numbers"


def _write_json(solution: Solution, path: Path) -> None:
    path.write_text(json.dumps(solution.to_json(), indent=2, ensure_ascii=False) + "\n", "utf-8")


def _write_delimited(solution: Solution, path: Path, delimiter: str) -> None:
    table = tabulate_shipments(solution)
    rows = [[_format_field(cell) for cell in row] for row in _list_rows(table)]
    is_ascii = all(cell.isascii() for row in rows for cell in row)
    # Where another locale would split a name into cells, one of them might be a formula.
    names = sum(column.is_text for column in table.columns)
    splittable = any(sign in cell for row in rows for cell in row[:names] for sign in ",;\t")
    quoting: Any = csv.QUOTE_ALL if splittable else csv.QUOTE_MINIMAL
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:  # Excel needs the mark.
        csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(rows)


def _format_field(cell: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] in ("\t", "\r") else cell
    if isinstance(cell, FuzzyNumber):
        return _format_fuzzy(cell)
    return "" if cell is None else repr(cell).removesuffix(".0")


def _write_xlsx(solution: Solution, path: Path) -> None:
    sheets: dict[str, Iterable[Sequence[Any]]] = {
        "Plan": _list_rows(tabulate_shipments(solution)),
        "Summary": _summarise(solution),
    }
    if solution.shortage:
        sheets["Shortage"] = [("destination", "shortage"), *solution.shortage.items()]
    if solution.surplus:
        sheets["Surplus"] = [("source", "surplus"), *solution.surplus.items()]
    if (duals := solution.duals) and not plan.is_network(solution):
        sheets["Duals"] = [
            ("side", "name", "change in value for one more unit"),
            *(("source", *entry) for entry in duals.sources.items()),
            *(("destination", *entry) for entry in duals.destinations.items()),
        ]
    sheets |= {name: _list_rows(table) for name, table in list_tables(solution).items()}

    long_numbers: list[Row] = []

    def fit(cell: Any) -> Any:
        """A fuzzy number too long for a cell goes to a sheet of its own, a point a row."""
        if not isinstance(cell, FuzzyNumber):
            return cell
        if len(text := _format_fuzzy(cell)) <= LONGEST_CELL:
            return text
        first = len(long_numbers) + 2
        long_numbers.extend(zip(cell.points, cell.memberships, strict=True))
        return f"{len(cell.points):,} points: see rows {first} to {len(long_numbers) + 1} of the sheet {_LONG_NUMBERS}"

    def list_sheets() -> Iterator[tuple[str, Iterable[Row]]]:
        for name, rows in sheets.items():
            yield name, ([fit(cell) for cell in row] for row in rows)
        if long_numbers:
            yield _LONG_NUMBERS, [("point", "membership"), *long_numbers]

    write_workbook(path, list_sheets())


def _list_rows(table: Table) -> Iterator[Sequence[object]]:
    yield [column.key for column in table.columns]
    yield from zip(*(column.list_cells() for column in table.columns), strict=True)


def _summarise(solution: Solution) -> list[tuple[str, object]]:
    rows: list[tuple[str, object]] = [
        ("item", "value"),
        ("status", solution.status.value),
        ("method", solution.method),
        ("ranking", solution.ranking),
        ("minimises", solution.minimises),
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", solution.gap),
        ("proof", plan.explain_proof(solution)),
    ]
    for objective in solution.objectives:
        name = plan.name_total(solution, objective.name)
        rows += [
            (f"{name}: crisp total", objective.crisp_cost),
            (f"{name}: fuzzy total", objective.fuzzy_cost),
            (f"{name}: rank", objective.rank),
        ]
    if (found := solution.risk) is not None:
        rows += [
            ("expected fill rate", found.fill_rate),
            (f"expected {plan.name_total(solution, 'cost')}", risk.compute_expected_total(solution)),
            ("hedging saves", found.saving),
            ("hedging would save", found.possible_saving),
            ("risk", f"{plan.describe_basis(solution)} {risk.describe_fill_rate(found)}"),
        ]
    rows += [("budget", " ".join(analyses.describe_budget(solution))), ("message", solution.message)]
    rows += [("warning", warning) for warning in solution.warnings]
    return [row for row in rows if row[1] is not None and row[1] != ""]


def _format_fuzzy(number: FuzzyNumber) -> str:
    """Always in brackets, so that a negative point never starts the cell."""
    points = ", ".join(f"{point:.15g}" for point in number.points)
    if number.memberships == Shape.default(len(number.points)).memberships:
        return f"[{points}]" if len(number.points) == 1 else f"({points})"
    return f"({points}) at memberships ({', '.join(f'{level:.15g}' for level in number.memberships)})"


WRITERS: dict[str, Callable[[Solution, Path], None]] = {
    ".csv": partial(_write_delimited, delimiter=","),
    ".tsv": partial(_write_delimited, delimiter="\t"),
    ".xlsx": _write_xlsx,
    ".json": _write_json,
}
