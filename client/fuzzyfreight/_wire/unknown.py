"""Refuses the fields that this release does not know, which protobuf would otherwise drop unseen."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from .._errors import MOST_VIOLATIONS, InvalidInput, Violation

_MOST_COPIED_BYTES = 2**14  # Up to here, a copy is quicker than a walk.
_MOST_WALKED = 32  # Past so many items in a list, it is quicker to ask the library about all of them at once.


def refuse_unknown_fields(message: Message, field: str = "") -> None:
    """Raises InvalidInput, naming each by the path of its message, which starts at `field`, and by its number."""
    if message.ByteSize() <= _MOST_COPIED_BYTES and not _has_unknown_fields(message):
        return
    if found := list(islice(find_unknown_fields(message, field), MOST_VIOLATIONS)):
        advice = "it may be from a later release, or have the wrong type"
        raise InvalidInput(
            Violation(path, f"field number {number} is not known here; {advice}") for path, number in found
        )


def find_unknown_fields(message: Any, path: str = "") -> Iterator[tuple[str, int]]:
    unknown = UnknownFieldSet(message)
    for number in dict.fromkeys(unknown[at].field_number for at in range(min(len(unknown), 100))):
        yield path or message.DESCRIPTOR.name, number
    prefix, suspect = f"{path}." if path else "", False
    for name, repeated in _list_inner_fields(message.DESCRIPTOR):
        if not repeated:
            if message.HasField(name):
                yield from find_unknown_fields(getattr(message, name), prefix + name)
            continue
        items = getattr(message, name)
        if len(items) > _MOST_WALKED and not (suspect := suspect or _has_unknown_fields(message)):
            return
        for place, item in enumerate(items):
            yield from find_unknown_fields(item, f"{prefix}{name}[{place}]")


@cache
def _list_inner_fields(descriptor: Any) -> list[tuple[str, bool]]:
    inner = [field for field in descriptor.fields if field.message_type is not None]
    return [(field.name, field.is_repeated) for field in inner if not field.message_type.GetOptions().map_entry]


def _has_unknown_fields(message: Message) -> bool:
    known = type(message)()
    known.CopyFrom(message)
    known.DiscardUnknownFields()
    return known.ByteSize() != message.ByteSize()
