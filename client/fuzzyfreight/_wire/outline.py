"""Judges a serialised problem by its outline, without decoding it.

Packed numbers decode to about their own size. Plain FuzzyNumber messages take up to 25 times theirs, and a Python
object each, so a gateway must know how much of a problem is plain before it spends that memory.
"""

from __future__ import annotations

from typing import Any

from ..v1 import fuzzy_pb2, problem_pb2

_FIELD_BYTES = 16  # what any field counts as, so that millions of empty names or blocks add up
_VARINT, _FIXED64, _LENGTH, _FIXED32 = 0, 1, 2, 5


def has_more_plain_bytes(data: bytes, limit: int) -> bool:
    """Whether the parts that decode one by one pass `limit`. Whatever is malformed counts as plain."""
    return (
        len(data) * _FIELD_BYTES > limit
        and _plain_bytes(memoryview(data), problem_pb2.Problem.DESCRIPTOR, limit) > limit
    )


def _plain_bytes(data: memoryview, message: Any, limit: int) -> int:
    """Stops counting once it is past `limit`."""
    plain = at = 0
    while at < len(data) and plain <= limit:
        start = at
        try:
            tag, at = _varint(data, at)
            size, at = _payload(data, at, tag & 7)
        except IndexError:
            return plain + len(data) - start
        field = message.fields_by_number.get(tag >> 3)
        inner = field.message_type if field and tag & 7 == _LENGTH else None
        if inner is fuzzy_pb2.FuzzyNumber.DESCRIPTOR:
            return plain + len(data) - start  # a list is plain or packed, never both
        plain += _FIELD_BYTES + (_plain_bytes(data[at : at + size], inner, limit - plain) if inner else 0)
        at += size
    return plain


def _payload(data: memoryview, at: int, wire_type: int) -> tuple[int, int]:
    """The size of a field's value, and where that starts."""
    if wire_type == _LENGTH:
        return _varint(data, at)
    if wire_type == _VARINT:
        return _varint(data, at)[1] - at, at
    if wire_type in (_FIXED64, _FIXED32):
        return 8 if wire_type == _FIXED64 else 4, at
    raise IndexError


def _varint(data: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place in range(10):
        value |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            return value, at + place + 1
    raise IndexError
