"""Reads a file's or a folder's bytes within the size limit, and tells the formats apart by their content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..._errors import InvalidInput
from ..._wording.text import join_names
from ..grid import Grid, fold_name
from ..settings import Settings
from .decoding import decode

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or one with a password; save it as xlsx without one",
    b"%PDF": "is a PDF; save the table as CSV or xlsx",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"{\\rtf": "is rich text; save it as plain text",
}


def read_path(path: Path, where: str, settings: Settings) -> bytes:
    with _refusing(where), path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > settings.most_bytes:
            raise settings.too_large(where, f"is larger than {settings.max_size:g} MB")
        return read_stream(file, where, settings)


def read_stream(stream: BinaryIO, where: str, settings: Settings) -> bytes:
    chunks, room = [], settings.most_bytes
    with _refusing(where):
        while chunk := stream.read(1 << 22):
            if not isinstance(chunk, bytes):
                raise InvalidInput.of(where, "must be open for reading bytes, with the mode 'rb'")
            chunks.append(chunk)
            if (room := room - len(chunk)) < 0:
                raise settings.too_large(where, f"is larger than {settings.max_size:g} MB")
    return b"".join(chunks)


def content_of(data: bytes, where: str, path: Path, settings: Settings) -> str | list[Grid]:
    """The text of a JSON file, or else the grids."""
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


def folder_grids(folder: Path, settings: Settings) -> list[Grid]:
    """The tables in the files that are named for a part of a problem."""
    from ..arrangement import role_of

    with _refusing(str(folder)):
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in _TABLES and path.is_file())
    files = [path for path in files if not path.name.startswith((".", "~$"))]  # Programs' lock files.
    asked = set(map(fold_name, settings.objectives))
    wanted = [path for path in files if role_of(path.stem) or fold_name(path.stem) in asked]
    for side in ("supply", "demand"):
        if not any(role_of(path.stem) == side for path in wanted):
            raise InvalidInput.of(
                str(folder), f"there is no {side}.csv; a folder needs lanes.csv, supply.csv and demand.csv"
            )
    if unread := [path.name for path in files if path not in wanted]:
        settings.on_note(f"{folder}: nothing was read from {join_names(unread)}")
    grids = []
    for path in wanted:
        content = content_of(read_path(path, str(path), settings), str(path), path, settings)
        if isinstance(content, str) or not content:
            raise InvalidInput.of(str(path), "holds no table")
        grids.append(max(content, key=lambda grid: grid.cells.size).titled(path.stem))
    return grids


@contextmanager
def _refusing(where: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput.of(where, f"cannot be read: {error.strerror or error}") from None
