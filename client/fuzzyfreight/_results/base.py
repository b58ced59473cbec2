"""What all results share: their JSON follows from their fields, and long lists are held as columns."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, overload

from .._typing import Json

_Row = TypeVar("_Row")
_ROWS_AT_ONCE = 4096


def to_plain(value: Any) -> Any:
    """Any part of a result as dicts, lists, numbers and text."""
    if value is None or isinstance(value, str | float | int):
        return value
    if hasattr(value, "to_json"):
        return value.to_json()
    if isinstance(value, Sequence):
        return [to_plain(item) for item in value]
    parts: Mapping[str, Any] = vars(value) if is_dataclass(value) else value
    return {name: to_plain(item) for name, item in parts.items()}


def describe_briefly(row: Any, optional: Sequence[str]) -> str:
    """A dataclass's usual repr, without the `optional` fields that are None."""
    values = {part.name: getattr(row, part.name) for part in fields(row)}
    shown = (f"{name}={value!r}" for name, value in values.items() if value is not None or name not in optional)
    return f"{type(row).__name__}({', '.join(shown)})"


class Document:
    """A dataclass whose fields are the keys of its JSON."""

    def to_json(self) -> Json:
        """The fields by name, as `--json` prints them."""
        document: Json = to_plain(vars(self))
        return document


class Rows(Sequence[_Row]):
    """A read-only sequence that is held as columns. A row is only made when it is asked for."""

    @abstractmethod
    def _make_rows(self, span: slice) -> list[_Row]: ...

    @overload
    def __getitem__(self, place: int) -> _Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[_Row]: ...
    def __getitem__(self, place: int | slice) -> _Row | list[_Row]:
        if isinstance(place, slice):
            return self._make_rows(place)
        start = range(len(self))[place]
        return self._make_rows(slice(start, start + 1))[0]

    def __iter__(self) -> Iterator[_Row]:
        for start in range(0, len(self), _ROWS_AT_ONCE):
            yield from self._make_rows(slice(start, start + _ROWS_AT_ONCE))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} {type(self).__name__.lower()}>"
