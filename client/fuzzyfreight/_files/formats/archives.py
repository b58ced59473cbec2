"""Unpacks gzip files, and the zip files that workbooks are, within the limits on size."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from ..._errors import InvalidInput
from ..markup import Markup, spell_column
from ..settings import Settings

DAMAGED = "is damaged or cut short; save or copy it again"
_UNPACKED_SHARE = 2  # Times the limit on a file. A million lanes unpack to about 250 MB.
_MOST_PACKING = 200  # Real sheets pack 5 to 30 times.


class Inspected(NamedTuple):
    """A workbook that is safe to open, and what its sheets show beside their values. None if that cannot be told."""

    content: io.BytesIO
    markup: Mapping[str, Markup] | None


class Archive:
    """The parts of a workbook that hold its cells."""

    def __init__(self, data: bytes, where: str, settings: Settings) -> None:
        self.where, self.settings, self.limit = where, settings, _UNPACKED_SHARE * settings.most_bytes
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = {member.filename: member for member in self._zip.infolist()}
        kinds = (".xml", ".rels", "mimetype", *[".bin"] * ("xl/workbook.bin" in members))
        self.parts = {name: member for name, member in members.items() if name.lower().endswith(kinds)}
        size = sum(member.file_size for member in self.parts.values())
        if size > self.limit:
            raise settings.refuse_size(where, f"unpacks to {size / 1e6:,.0f} MB")
        if size > max(_MOST_PACKING * len(data), self.limit // 16):
            raise InvalidInput.of(
                where,
                f"unpacks to {size / 1e6:,.0f} MB, which is {size // len(data):,} times its size; beyond "
                f"{self.limit / 16e6:g} MB, a workbook may unpack to at most {_MOST_PACKING} times its size, since "
                "real sheets pack less than that; save it again from a spreadsheet program, or as CSV",
            )

    def unpack(self, name: str) -> bytes:
        """Nothing, if there is no such part."""
        if name not in self.parts:
            return b""
        with self._zip.open(self.parts[name]) as member:
            return member.read(self.parts[name].file_size + 1)  # A plain read() would trust the packed stream.

    def check_span(self, rows: int, columns: int) -> None:
        """The reader holds the whole rectangle up to the farthest cell, however empty it is."""
        if rows * columns > self.settings.most_cells:
            reach = f"column {spell_column(columns)} and row {rows:,}"
            raise self.settings.refuse_size(self.where, f"has a sheet that reaches {reach}, maybe by a stray cell")


def gunzip(data: bytes, where: str, settings: Settings) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            chunks, room = [], settings.most_bytes
            while chunk := file.read(1 << 22):
                chunks.append(chunk)
                if (room := room - len(chunk)) < 0:
                    raise settings.refuse_size(where, f"unpacks to more than {settings.max_size:g} MB")
    except (OSError, EOFError, zlib.error):
        raise InvalidInput.of(where, DAMAGED) from None
    return b"".join(chunks)
