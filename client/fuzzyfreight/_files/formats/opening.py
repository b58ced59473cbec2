"""Reads a file's or a folder's bytes within the size limit, and tells the formats apart by their content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ..._errors import InvalidInput
from ..._text import join_names
from ..grid import Grid, fold_name
from ..settings import Settings
from ..vocabulary import classify_title
from .decoding import decode

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or one with a password; save it as xlsx without one",
    b"%PDF": "is a PDF; save the table as CSV or xlsx",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"{\\rtf": "is rich text; save it as plain text",
}


def read_content(source: str | BinaryIO, where: str, settings: Settings) -> str | list[Grid]:
    """The text of a JSON file, or else the grids."""
    data, path = _read_bytes(source, where, settings), Path(where)
    if data.startswith(b"PK\x03\x04"):
        from .workbooks import read_workbook

        return read_workbook(data, where, settings)
    for start, fault in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InvalidInput.of(where, fault)
    text = decode(data, where, settings)
    if not text or text.isspace():
        raise InvalidInput.of(where, "is empty")
    if settings.sheet is not None:
        raise InvalidInput.of(where, "is not a workbook, so --sheet does not apply")
    if path.suffix.lower() == ".json" or re.match(r'\s*\{\s*["}]', text):
        return text
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InvalidInput.of(where, "is a web page or XML; open it in a spreadsheet program and save it as xlsx")
    from .delimited import read_delimited

    grid = read_delimited(text, where, path.stem, settings)
    return [grid] if grid.cells.size else []


def list_tables(folder: Path) -> list[Path]:
    """The files of a folder that may hold a part of a problem. Programs' lock files are none."""
    with _refuse_errors(str(folder)):
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in _TABLES and path.is_file())
    return [path for path in files if not path.name.startswith((".", "~$"))]


def read_folder(where: str, settings: Settings) -> list[Grid]:
    """The tables in the files that are named for a part of a problem."""
    files, asked = list_tables(Path(where)), set(map(fold_name, settings.objectives))
    wanted = [path for path in files if classify_title(path.stem) or fold_name(path.stem) in asked]
    for side in ("supply", "demand"):
        if not any(classify_title(path.stem) == side for path in wanted):
            raise InvalidInput.of(where, f"there is no {side}.csv; a folder needs lanes.csv, supply.csv and demand.csv")
    if unread := [path.name for path in files if path not in wanted]:
        settings.on_note(f"{where}: nothing was read from {join_names(unread)}")
    grids = []
    for path in wanted:
        content = read_content(str(path), str(path), settings)
        if isinstance(content, str) or not content:
            raise InvalidInput.of(str(path), "holds no table")
        grids.append(replace(max(content, key=lambda grid: grid.cells.size), title=path.stem))
    return grids


def _read_bytes(source: str | BinaryIO, where: str, settings: Settings) -> bytes:
    with _refuse_errors(where), open(source, "rb") if isinstance(source, str) else nullcontext(source) as stream:
        chunks, room = [], settings.most_bytes
        too_large = isinstance(source, str) and os.path.getsize(source) > room
        while not too_large and (chunk := stream.read(1 << 22)):
            if not isinstance(chunk, bytes):
                raise InvalidInput.of(where, "must be open for reading bytes, with the mode 'rb'")
            chunks.append(chunk)
            too_large = (room := room - len(chunk)) < 0
    if too_large:
        raise settings.refuse_size(where, f"is larger than {settings.max_size:g} MB")
    return b"".join(chunks)


@contextmanager
def _refuse_errors(where: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput.of(where, f"cannot be read: {error.strerror or error}") from None
