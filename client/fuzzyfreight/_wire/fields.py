"""Copies between a dataclass and a message whose fields bear the same names."""

from __future__ import annotations

from dataclasses import fields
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
    for part in fields(kind):  # type: ignore[arg-type]
        if (name := part.name) in others or (field := message.DESCRIPTOR.fields_by_name.get(name)) is None:
            continue
        value = getattr(message, name)
        if field.is_repeated:
            values[name] = tuple(value) if value or part.default is not None else None
        elif field.has_presence and not message.HasField(name):
            values[name] = None
        else:
            values[name] = value if field.message_type is None else number_from_proto(value)
    return kind(**values, **others)


def check_length(field: str, length: int, count: int) -> None:
    if length != count:
        raise InvalidInput.of(field, f"has {length:,} entries, but {count:,} are needed")
