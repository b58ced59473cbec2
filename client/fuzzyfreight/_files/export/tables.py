"""Writes tables as delimited text or as a workbook's sheets, with nothing cut off and no name run as a formula."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._fuzzy.number import FuzzyNumber
from ..._fuzzy.shape import Shape
from ..._wording.tables import Table
from .sheets import LONGEST_CELL, Row, write_workbook

DELIMITERS = {".csv": ",", ".tsv": "\t"}
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_LONG_NUMBERS = "Long numbers"


def write_sheets(path: Path, sheets: Mapping[str, Iterable[Sequence[object]]]) -> None:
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


def write_delimited(path: Path, table: Table, delimiter: str) -> None:
    rows = [[_format_field(cell) for cell in row] for row in list_rows(table)]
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


def list_rows(table: Table) -> Iterator[Sequence[object]]:
    yield [column.key for column in table.columns]
    yield from zip(*(column.list_cells() for column in table.columns), strict=True)


def _format_fuzzy(number: FuzzyNumber) -> str:
    """Always in brackets, so that a negative point never starts the cell."""
    points = ", ".join(f"{point:.15g}" for point in number.points)
    if number.memberships == Shape.default(len(number.points)).memberships:
        return f"[{points}]" if len(number.points) == 1 else f"({points})"
    return f"({points}) at memberships ({', '.join(f'{level:.15g}' for level in number.memberships)})"
