"""Reads the sheets of an xlsx workbook, once it is known to be safe to unpack."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._errors import InvalidInput
from ..._text import format_name, join_names, quote, suggest
from ..._typing import Mask
from ..cells.notation import Kind
from ..cells.scanning import classify_row
from ..grid import Cells, Grid, fold_name
from ..settings import Settings

_UNPACKED_SHARE = 2  # Times the limit on a file. A million lanes unpack to about 250 MB.
_MOST_PACKING = 200  # Real sheets pack 5 to 30 times.
_CELL = rb"<(?:\w+:)?c\b"
_FILLED_CELL = re.compile(_CELL + rb"""[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^>]*)(?<!/)>\s*<\1f\b[^>]*?(?:/>|>([^<]*)</\1f>)\s*(?:<\1v\s*/>|<\1v>(0?)</\1v>)?\s*</\1c>"
)


def read_workbook(data: bytes, where: str, settings: Settings) -> list[Grid]:
    """The sheets that hold anything. A hidden one is only read if it is asked for by name."""
    with _refuse_errors(where):
        workbook = CalamineWorkbook.from_filelike(_repack(data, where, settings))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    asked = {fold_name(name) for name in (settings.objectives if settings.sheet is None else [settings.sheet])}
    shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible and settings.sheet is None]
    names = [sheet.name for sheet in sheets]
    chosen = [name for name in names if name in shown or fold_name(name) in asked]
    if settings.sheet is not None and not chosen:
        raise InvalidInput.of(where, f"there is no sheet {quote(settings.sheet)}; {suggest(settings.sheet, names)}")
    if settings.sheet is None and (hidden := [name for name in names if name not in chosen]):
        settings.on_note(f"{where}: hidden sheets were not read: {join_names(hidden)}")
    grids, room = [], settings.most_cells
    for name in chosen:
        with _refuse_errors(where):
            sheet = workbook.get_sheet_by_name(name)
            if sheet.end is None:
                continue
            room -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if room < 0:
                raise settings.refuse_size(where, f"spans more than {settings.most_cells:,} cells")
            cells = _read_cells(sheet)
        grids.append(Grid.of(f"{where}, sheet {format_name(name)}", name, cells, covered=_find_covered(sheet, cells)))
    return [grid for grid in grids if grid.cells.size]


@contextmanager
def _refuse_errors(where: str) -> Iterator[None]:
    try:
        yield
    except (InvalidInput, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InvalidInput.of(where, "is damaged or cut short; save or copy it again") from None
    except BaseException as error:  # The reader's panics derive from BaseException.
        raise InvalidInput.of(where, f"cannot be read as a workbook: {quote(str(error))}") from None


def _read_cells(sheet: CalamineSheet) -> Cells:
    rows = sheet.to_python(skip_empty_area=False)
    flat = (cell if type(cell) is float else _convert_cell(cell) for row in rows for cell in row)
    return np.fromiter(flat, object).reshape(len(rows), -1)


def _convert_cell(cell: object) -> str | float:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, datetime.timedelta):
        minutes = int(cell.total_seconds()) // 60
        return f"{minutes // 60}:{minutes % 60:02}"
    return float(cell) if type(cell) is int else str(cell)


def _find_covered(sheet: CalamineSheet, cells: Cells) -> Mask | None:
    """Where a merged number shows but is not stored. Those cells would pass for blocked lanes."""
    covered = None
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < cells.shape[0] and left < cells.shape[1] and classify_row([cells[top, left]]) == [Kind.NUMBER]:
            covered = np.zeros(cells.shape, bool) if covered is None else covered
            covered[top : bottom + 1, left : right + 1] = True
            covered[top, left] = False
    return covered


def _repack(data: bytes, where: str, settings: Settings) -> io.BytesIO:
    """The workbook's XML, checked for size, and with the cells that the reader would drop turned into text."""
    limit, repacked = _UNPACKED_SHARE * settings.most_bytes, io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(repacked, "w") as target:
        members = {member.filename: member for member in packed.infolist()}
        if "xl/workbook.xml" not in members:
            raise InvalidInput.of(where, "is not an xlsx workbook; save it as xlsx or CSV, or unpack it if it is a zip")
        parts = [member for name, member in members.items() if name.lower().endswith((".xml", ".rels"))]
        size = sum(member.file_size for member in parts)
        if size > limit or size > max(_MOST_PACKING * len(data), limit // 16):
            raise settings.refuse_size(where, f"unpacks to {size / 1e6:,.0f} MB")

        def unpack(name: str) -> bytes:
            with packed.open(members[name]) as member:
                return member.read(members[name].file_size + 1)  # A plain read() would trust the packed stream.

        never_calculated = re.search(rb'fullCalcOnLoad="(1|true)"', unpack("xl/workbook.xml")) is not None
        shared = unpack("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in members else b""
        lengths = [len(entry) for entry in re.split(rb"<(?:\w+:)?si\b", shared)[1:]]
        for member in parts:
            xml = unpack(member.filename)
            if b"sheetData" in xml:
                _check_span(xml, where, settings)
                if _measure_shared_text(xml, lengths, limit) > limit:
                    raise settings.refuse_size(where, f"unpacks to more than {limit / 1e6:,.0f} MB of text")
                xml = _expose_faults(xml, never_calculated)
            target.writestr(member.filename, xml)
    repacked.seek(0)
    return repacked


def _check_span(xml: bytes, where: str, settings: Settings) -> None:
    """The reader holds the whole rectangle up to the farthest cell, however empty it is."""
    if not re.search(rb"""r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?(?:\d{8}|[2-9]\d{6}))""", xml):
        return
    references = _FILLED_CELL.findall(xml) or [(b"A", b"1")]
    rows = max(int(row[:12]) for row in {row for _, row in references})
    last = max({column.upper()[:5] for column, _ in references}, key=lambda column: (len(column), column)).decode()
    columns = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(last)))
    if rows * columns > settings.most_cells:
        reach = f"column {last} and row {rows:,}"
        raise settings.refuse_size(where, f"has a sheet that reaches {reach}, maybe by a stray cell")


def _measure_shared_text(xml: bytes, lengths: list[int], limit: int) -> int:
    """The size of the shared texts once each cell has its own copy; 0 if that is plainly within the limit."""
    if max(lengths, default=0) * xml.count(b'"s"') <= limit:
        return 0
    uses = Counter(re.findall(rb'"s"[^>]*>\s*<(?:\w+:)?v>(\d{1,9})<', xml))
    return sum(lengths[int(index)] * count for index, count in uses.items() if int(index) < len(lengths))


def _expose_faults(xml: bytes, never_calculated: bool) -> bytes:
    """Errors such as #REF!, and formulas with no saved result, would come back empty or 0."""

    def expose(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, result = cell.groups(b"")
        if (result and not never_calculated) or b't="str"' in attributes:
            return cell[0]
        attributes = re.sub(rb'\st="\w*"', b"", attributes)
        return b'<%bc%b t="str"><%bv>=%b</%bv></%bc>' % (prefix, attributes, prefix, formula, prefix, prefix)

    xml = xml.replace(b' t="e"', b' t="str"')
    return _FORMULA.sub(expose, xml) if b"<f" in xml or b":f" in xml else xml
