"""Writes rows to a workbook. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

Row: TypeAlias = Sequence[str | float | None]
Rows: TypeAlias = Sequence[Row]

MOST_ROWS = 1_048_576
LONGEST_CELL = 32_767
_WIDEST = 100


def write_workbook(
    path: Path, sheets: Mapping[str, Rows] | Iterable[tuple[str, Iterable[Row]]], *, typed_as_text: bool = False
) -> None:
    """Each sheet's first row is its heading. Rows past a sheet's end go on in `Plan 2`, `Plan 3` and so on.

    With `typed_as_text`, what is typed later is kept as typed.
    """
    import xlsxwriter  # Slow to load.

    content = io.BytesIO()
    with TemporaryDirectory(prefix=".", dir=path.parent) as scratch:
        settings = {"constant_memory": True, "tmpdir": scratch, "nan_inf_to_errors": True, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(content, settings) as workbook:
                for title, rows in sheets.items() if isinstance(sheets, Mapping) else sheets:
                    _write_sheets(workbook, title, rows, typed_as_text)
        except xlsxwriter.exceptions.FileCreateError as error:  # It wraps a full disk's OSError.
            raise error.args[0] from None
    path.write_bytes(content.getvalue())


def _write_sheets(workbook: Any, title: str, rows: Iterable[Row], typed_as_text: bool) -> None:
    style = {"num_format": "@"} if typed_as_text else {}
    body, bold = workbook.add_format(style), workbook.add_format({**style, "bold": True, "bottom": 1})
    remaining = iter(rows)
    heading = next(remaining)
    for part in count(1):
        taken = islice(remaining, MOST_ROWS - 1)
        top = [heading, *islice(taken, 1000)]
        if part > 1 and len(top) == 1:
            return
        sheet = workbook.add_worksheet(title if part == 1 else f"{title} {part}")
        sheet.freeze_panes(1, 0)
        width = max(map(len, top))
        for column in range(width):
            longest = max(len(str(row[column] or "")) for row in top if column < len(row))
            sheet.set_column(column, column, min(max(longest + 2, 12), _WIDEST), body)
        if typed_as_text:
            sheet.set_column(width, 16_383, 14, body)
            sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for number, row in enumerate(chain(top, taken)):
            for column, cell in enumerate(row):
                if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                    # XlsxWriter would take this for its own markup, and not escape it.
                    sheet.write_rich_string(number, column, cell[:1], cell[1:2], cell[2:])
                elif isinstance(cell, str):
                    sheet.write_string(number, column, cell, body if number else bold)
                elif cell is not None:
                    sheet.write_number(number, column, cell, body)
