"""A plan in each format that `save` offers."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..._fuzzy.number import FuzzyNumber
from ..._fuzzy.shape import Shape
from ..._results.solution import Solution
from .sheets import Rows, write_workbook

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def _write_json(solution: Solution, path: Path) -> None:
    path.write_text(json.dumps(solution.to_json(), indent=2, ensure_ascii=False) + "\n", "utf-8")


def _write_delimited(solution: Solution, path: Path, delimiter: str) -> None:
    rows = [[_format_field(cell) for cell in row] for row in _list_shipments(solution)]
    is_ascii = all(cell.isascii() for row in rows for cell in row)
    # Where another locale would split a name into cells, one of them might be a formula.
    splittable = any(sign in cell for row in rows for cell in row[:2] for sign in ",;\t")
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:  # Excel needs the mark.
        csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL if splittable else csv.QUOTE_MINIMAL).writerows(
            rows
        )


def _format_field(cell: str | float | None) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] in ("\t", "\r") else cell
    return "" if cell is None else repr(cell).removesuffix(".0")


def _write_xlsx(solution: Solution, path: Path) -> None:
    sheets = {"Plan": _list_shipments(solution), "Summary": _summarise(solution)}
    if solution.shortage:
        sheets["Shortage"] = [("destination", "shortage"), *solution.shortage.items()]
    if solution.surplus:
        sheets["Surplus"] = [("source", "surplus"), *solution.surplus.items()]
    if duals := solution.duals:
        sheets["Duals"] = [
            ("side", "name", "change in value for one more unit"),
            *(("source", *entry) for entry in duals.sources.items()),
            *(("destination", *entry) for entry in duals.destinations.items()),
        ]
    write_workbook(path, sheets)


def _list_shipments(solution: Solution) -> Rows:
    header = ("source", "destination", "quantity")
    rows = [(each.source, each.destination, each.quantity) for each in solution.allocations]
    if (fuzzy := solution.allocations.fuzzy_quantities) is None:
        return [header, *rows]
    return [
        (*header, "fuzzy_quantity"),
        *((*row, _format_fuzzy(number)) for row, number in zip(rows, fuzzy, strict=True)),
    ]


def _summarise(solution: Solution) -> Rows:
    rows: list[tuple[str, str | float | None]] = [
        ("status", solution.status.value),
        ("method", solution.method),
        ("ranking", solution.ranking),
        ("minimises", solution.minimises),
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", solution.gap),
    ]
    for objective in solution.objectives:
        rows += [
            (f"{objective.name}: crisp total", objective.crisp_cost),
            (f"{objective.name}: fuzzy total", _format_fuzzy(objective.fuzzy_cost)),
            (f"{objective.name}: rank", objective.rank),
        ]
    rows += [("message", solution.message), *(("warning", warning) for warning in solution.warnings)]
    return [("item", "value"), *(row for row in rows if row[1] not in (None, ""))]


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
