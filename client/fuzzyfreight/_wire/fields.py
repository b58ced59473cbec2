"""Copies between a dataclass and a message whose fields bear the same names."""

from __future__ import annotations

from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message

from .._errors import InvalidInput
from .._fuzzy.number import FuzzyNumber
from .fuzzy import number_from_proto, number_to_proto

_Message = TypeVar("_Message", bound=Message)
_Record = TypeVar("_Record")


def to_message(kind: type[_Message], record: object, /, **others: Any) -> _Message:
    """Each field is the record's attribute, unless it is among `others`."""
    values = {name: getattr(record, name) for name in kind.DESCRIPTOR.fields_by_name if name not in others}
    numbers = {name: number_to_proto(value) for name, value in values.items() if isinstance(value, FuzzyNumber)}
    return kind(**(values | numbers | others))


def from_message(kind: type[_Record], message: Any, /, **others: Any) -> _Record:
    """Each attribute is the message's field, unless it is among `others`. What is not set is None."""
    values: dict[str, Any] = {}
    for name, repeated, optional, fuzzy in _pair_fields(kind, message.DESCRIPTOR):  # type: ignore[arg-type]
        if name in others:
            continue
        value = getattr(message, name)
        if repeated:
            values[name] = tuple(value) if value or not optional else None
        elif optional and not message.HasField(name):
            values[name] = None
        else:
            values[name] = number_from_proto(value) if fuzzy else value
    return kind(**values, **others)


@cache
def _pair_fields(kind: type, descriptor: Any) -> list[tuple[str, bool, bool, bool]]:
    """For each name that both have: whether it is repeated, whether it may be None, and whether it is a message."""
    pairs = ((part, descriptor.fields_by_name.get(part.name)) for part in fields(kind))
    return [
        (
            part.name,
            field.is_repeated,
            part.default is None if field.is_repeated else field.has_presence,
            field.message_type is not None,
        )
        for part, field in pairs
        if field is not None
    ]


def check_length(field: str, length: int, count: int) -> None:
    if length != count:
        raise InvalidInput.of(field, f"has {length:,} entries, but {count:,} are needed")
