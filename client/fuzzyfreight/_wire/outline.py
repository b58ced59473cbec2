"""Works on a serialised problem's outline, for the two things that the protobuf library cannot do at size.

It copies a cost table four times on the way out and twice on the way in, so tables are written and found in place.
And plain FuzzyNumber messages decode to as much as 25 times their size, so a gateway weighs them first.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..v1 import fuzzy_pb2, problem_pb2

Piece = bytes | memoryview

# The way from a Problem down to a table of costs, and that table's own field.
OBJECTIVES = problem_pb2.Problem.OBJECTIVES_FIELD_NUMBER
COSTS = problem_pb2.Objective.COSTS_FIELD_NUMBER
PACKED = fuzzy_pb2.FuzzyVector.PACKED_FIELD_NUMBER
POINTS = fuzzy_pb2.PackedBlock.POINTS_FIELD_NUMBER

_VARINT, _FIXED64, _LENGTH, _FIXED32 = 0, 1, 2, 5
_FIELD_BYTES = 16  # what any field weighs, so that millions of empty names or blocks add up
_MOST_FIELDS = 10_000  # in one message, past which walking it costs more than copying it


class _Unwalkable(Exception):
    """The bytes are malformed, or not worth walking. Either way the protobuf library should have them as they are."""


def nest(number: int, pieces: list[Piece]) -> list[Piece]:
    """The pieces of a field whose value is these pieces."""
    header = bytearray()
    for value in (number << 3 | _LENGTH, sum(map(len, pieces))):
        while value >= 0x80:
            header.append(value & 0x7F | 0x80)
            value >>= 7
        header.append(value)
    return [bytes(header), *pieces]


def split_off_tables(data: Piece) -> tuple[Piece, list[list[memoryview]]]:
    """A Problem with its objectives' packed points left out, and those points, by objective and then by block."""
    tables: list[list[memoryview]] = []
    try:
        return b"".join(_strip(memoryview(data), (OBJECTIVES, COSTS, PACKED, POINTS), tables)), tables
    except _Unwalkable:
        return data, []


def _strip(message: memoryview, path: tuple[int, ...], tables: list[list[memoryview]]) -> list[Piece]:
    """The message's pieces, less the field at the end of `path`, which goes to `tables`."""
    kept: list[Piece] = []
    for count, (number, whole, value) in enumerate(_walk_fields(message)):
        if count > _MOST_FIELDS:
            raise _Unwalkable
        if number != path[0] or value is None:
            kept.append(whole)
        elif len(path) == 1:
            tables[-1][-1] = value
        else:
            if len(path) == 4:  # an objective begins
                tables.append([])
            elif len(path) == 2:  # a block begins
                tables[-1].append(value[:0])
            kept += nest(number, _strip(value, path[1:], tables))
    return kept


def has_more_plain_bytes(data: Piece, limit: int, descriptor: Any = problem_pb2.Problem.DESCRIPTOR) -> bool:
    """Whether the parts that decode one by one pass `limit`. Whatever is malformed counts as plain."""
    if len(data) * _FIELD_BYTES <= limit:
        return False
    return _count_plain_bytes(memoryview(data), descriptor, limit) > limit


def _count_plain_bytes(data: memoryview, message: Any, limit: int) -> int:
    """Stops counting once it is past `limit`."""
    plain, rest = 0, len(data)
    try:
        for number, whole, value in _walk_fields(data):
            inner = getattr(message.fields_by_number.get(number), "message_type", None)
            if plain > limit or inner is fuzzy_pb2.FuzzyNumber.DESCRIPTOR:  # a list is plain or packed, never both
                break
            plain += _FIELD_BYTES + (_count_plain_bytes(value, inner, limit - plain) if inner and value else 0)
            rest -= len(whole)
    except _Unwalkable:
        pass
    return plain + rest


def _walk_fields(data: memoryview) -> Iterator[tuple[int, memoryview, memoryview | None]]:
    """Each field's number and bytes, and its value if that has a length."""
    end = 0
    while (start := end) < len(data):
        tag, at = _read_varint(data, start)
        wire_type = tag & 7
        if wire_type == _LENGTH:
            size, at = _read_varint(data, at)
        elif wire_type == _VARINT:
            size = _read_varint(data, at)[1] - at
        elif wire_type in (_FIXED64, _FIXED32):
            size = 8 if wire_type == _FIXED64 else 4
        else:
            raise _Unwalkable
        if (end := at + size) > len(data):
            raise _Unwalkable
        yield tag >> 3, data[start:end], data[at:end] if wire_type == _LENGTH else None


def _read_varint(data: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, at + place + 1
    raise _Unwalkable
