"""Reads the sheets of a workbook (xlsx, xls, xlsb or ods), once it is known to be safe to unpack."""

from __future__ import annotations

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._errors import InvalidInput
from ..._text import format_name, join_names, quote, suggest
from ..._typing import Mask
from ..cells.notation import Kind
from ..cells.scanning import Cells, classify_row
from ..grid import Grid, fold_name
from ..markup import Markup
from ..settings import Settings
from .archives import DAMAGED, Archive, Inspected
from .opendocument import inspect_opendocument
from .xlsx import check_xlsb, inspect_xlsx


def read_workbook(data: bytes, where: str, settings: Settings) -> list[Grid]:
    """The sheets that hold anything. A hidden one is only read if it is asked for by name."""
    with _refuse_errors(where):
        content, markup = _inspect(data, where, settings)
        with content:  # calamine keeps a copy of its own.
            workbook = CalamineWorkbook.from_filelike(content)
    if markup is None:
        unseen = "hidden rows and struck cells are read like others, and an error such as #REF! like an empty cell"
        settings.on_note(f"{where}: in this format, {unseen}; save it as xlsx to have them pointed out")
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
        own = (markup or {}).get(name, Markup())
        own = replace(own, covered=_find_covered(sheet, cells), struck=_fit(own.struck, cells))
        grids.append(Grid.from_sheet(f"{where}, sheet {format_name(name)}", name, cells, None, own))
    return [grid for grid in grids if grid.cells.size]


def _inspect(data: bytes, where: str, settings: Settings) -> Inspected:
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InvalidInput.of(where, "has a password; save it without one")
        return Inspected(io.BytesIO(data), None)
    archive = Archive(data, where, settings)
    if "xl/workbook.xml" in archive.parts:
        return inspect_xlsx(archive)
    if b"spreadsheet" in archive.unpack("mimetype"):
        return inspect_opendocument(archive)
    if "xl/workbook.bin" not in archive.parts:
        raise InvalidInput.of(
            where, "is not an xlsx workbook, nor xlsb or ods; save it so, or unpack it if it is a zip"
        )
    check_xlsb(archive)
    return Inspected(io.BytesIO(data), None)


def _fit(mask: Mask | None, cells: Cells) -> Mask | None:
    if mask is None:
        return None
    fitted = np.zeros(cells.shape, bool)
    fitted[: mask.shape[0], : mask.shape[1]] = mask[: cells.shape[0], : cells.shape[1]]
    fitted[cells == ""] = False
    return fitted


@contextmanager
def _refuse_errors(where: str) -> Iterator[None]:
    try:
        yield
    except (InvalidInput, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InvalidInput.of(where, DAMAGED) from None
    except BaseException as error:  # The reader's panics derive from BaseException.
        raise InvalidInput.of(where, f"cannot be read as a workbook ({quote(str(error))}); save it as xlsx") from None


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
