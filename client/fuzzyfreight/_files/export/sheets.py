"""Writes rows to a workbook. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from ..._errors import InvalidInput

Rows: TypeAlias = Sequence[Sequence[str | float | None]]

_MOST_ROWS = 1_048_576
_WIDEST = 100


def write_workbook(path: Path, sheets: Mapping[str, Rows], *, typed_as_text: bool = False) -> None:
    """Each sheet's first row is its heading. With `typed_as_text`, what is typed later is kept as typed."""
    import xlsxwriter  # Slow to load.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        style = {"num_format": "@"} if typed_as_text else {}
        body, bold = workbook.add_format(style), workbook.add_format({**style, "bold": True, "bottom": 1})
        for title, rows in sheets.items():
            if len(rows) > _MOST_ROWS:
                raise InvalidInput.of("output", f"{len(rows):,} rows are too many for a sheet; write CSV instead")
            sheet = workbook.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            width = max(map(len, rows))
            for column in range(width):
                longest = max(len(str(row[column] or "")) for row in rows[:1000] if column < len(row))
                sheet.set_column(column, column, min(max(longest + 2, 12), _WIDEST), body)
            if typed_as_text:
                sheet.set_column(width, 16_383, 14, body)
                sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                        # XlsxWriter would take this for its own markup, and not escape it.
                        sheet.write_rich_string(number, column, cell[:1], cell[1:2], cell[2:])
                    elif isinstance(cell, str):
                        sheet.write_string(number, column, cell, body if number else bold)
                    elif cell is not None:
                        sheet.write_number(number, column, cell, body)
    path.write_bytes(content.getvalue())
