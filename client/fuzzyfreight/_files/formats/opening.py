"""Reads a file's or a folder's bytes within the size limit, and tells the formats apart by their content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..._errors import InvalidInput
from ..._text import join_names
from ..grid import Grid, fold_name
from ..settings import Settings
from ..words.titles import classify_title, find_subject
from .archives import gunzip
from .decoding import decode
from .delimited import read_delimited
from .statements import has_statements, read_statements

Source: TypeAlias = str | os.PathLike[str] | BinaryIO

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "is a PDF; save the table as CSV or xlsx",
    b"{\\rtf": "is rich text; save it as plain text",
}


def open_source(source: Source, settings: Settings) -> tuple[str, str | list[Grid]]:
    """Its name for messages, and the text of a JSON file or else the sheets."""
    if not isinstance(source, str | os.PathLike):
        where = name if isinstance(name := getattr(source, "name", None), str) else "the file"
        return where, _read_content(source, where, settings)
    where = os.fspath(source)
    return where, _read_folder(where, settings) if os.path.isdir(where) else _read_content(where, where, settings)


def _read_content(source: str | BinaryIO, where: str, settings: Settings) -> str | list[Grid]:
    data, path = _read_bytes(source, where, settings), _drop_gz(Path(where))
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data, where, settings)
    if data.startswith(_WORKBOOKS):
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
    if path.suffix.lower() == ".json" or re.match(r'\s*(\[\s*)?\{\s*["}]', text):
        return text
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InvalidInput.of(where, "is a web page or XML; open it in a spreadsheet program and save it as xlsx")
    if has_statements(text):
        return read_statements(text, where, settings)
    grid = read_delimited(text, where, path.stem, settings)
    return [grid] if grid.cells.size else []


def _read_folder(where: str, settings: Settings) -> list[Grid]:
    """The tables in a folder's files, each under its file's name."""
    files = _list_files(Path(where))
    wanted = _choose_files(files, settings)
    if not wanted:
        raise InvalidInput.of(where, "holds no tables; a folder needs lanes.csv, supply.csv and demand.csv")
    if unread := [path.name for path in files if path not in wanted]:
        settings.on_note(f"{where}: nothing was read from {join_names(unread)}")
    grids = []
    for path in wanted:
        content = _read_content(str(path), str(path), settings)
        if isinstance(content, str) or not content:
            raise InvalidInput.of(str(path), "holds no table")
        grids.append(replace(max(content, key=lambda grid: grid.cells.size), title=_drop_gz(path).stem))
    return grids


def list_problem_files(folder: Path) -> list[Path]:
    """The files of a folder that would be read."""
    return _choose_files(_list_files(folder), Settings())


def _list_files(folder: Path) -> list[Path]:
    with _refuse_errors(str(folder)):
        files = sorted(path for path in folder.iterdir() if _drop_gz(path).suffix.lower() in _TABLES and path.is_file())
    return [path for path in files if not path.name.startswith((".", "~$"))]  # Programs' lock files.


def _choose_files(files: list[Path], settings: Settings) -> list[Path]:
    """Those that are named for a part of a problem, if they make a whole one; otherwise all but saved plans."""
    asked = set(map(fold_name, settings.objectives))
    titles = {path: _drop_gz(path).stem for path in files}
    roles = {path: "cost" if fold_name(title) in asked else classify_title(title) for path, title in titles.items()}
    subjects = {path: find_subject([title])[0] for path, title in titles.items()}
    found = set(roles.values())
    if {"supply", "demand"} <= found and found & {"lanes", "cost"}:
        return [path for path in files if roles[path] or subjects[path] == "fixed_cost"]
    return [path for path in files if roles[path] or subjects[path] != "plan"]


def _drop_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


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
