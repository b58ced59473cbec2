"""The names of places, products and periods, and columns and figures that refer to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.number import is_whole
from .._text import quote, suggest
from .._typing import Floats, Indices, read_only

LONGEST_NAME = 1000


def find_name_fault(name: object) -> str | None:
    """What is wrong with this as a name, if anything."""
    if not isinstance(name, str):
        return f"a name must be text, not {quote(name)}"
    if not name.strip():
        return "a name cannot be empty"
    if len(name) > LONGEST_NAME:
        return f"the name {quote(name)} is longer than {LONGEST_NAME:,} characters"
    try:
        name.encode()
    except UnicodeEncodeError:
        return f"the name {quote(name)} is not valid Unicode"
    return None


def coerce_name(value: Any) -> Any:
    """Whole numbers, such as store numbers, serve as names."""
    if is_whole(value) and abs(int(value)) < 10**100:
        return str(value)
    return str(value) if isinstance(value, str) else value


class Names:
    """Distinct names in order. Default ones (S1, S2, ...) are only made when asked for."""

    def __init__(self, prefix: str, count: int, given: tuple[str, ...] | None = None) -> None:
        self._prefix, self._count, self.given = prefix, count, given

    @classmethod
    def of(cls, names: Iterable[str], kind: str = "name") -> Names:
        """From sound names. `kind` says what they name."""
        given = tuple(names)
        return cls(kind, len(given), given)

    @classmethod
    def from_list(cls, field: str, given: Any, count: int, counted: str) -> Names:
        """`field` is `sources` or `destinations`; `counted` is the field that has `count` entries."""
        prefix = field[0].upper()
        if given is None:
            return cls(prefix, count)
        if isinstance(given, (str, bytes, Mapping, set)) or not isinstance(given, Iterable):
            raise InvalidInput.of(field, f"must be a list of names, not {quote(given)}")
        names = tuple(name if type(name) is str else coerce_name(name) for name in given)
        if len(names) != count:
            raise InvalidInput.of(field, f"there are {len(names)} names, but {counted} has {count} entries")
        faults, seen = Faults(), set()
        for place, name in enumerate(names):
            if fault := find_name_fault(name):
                faults.add(f"{field}[{place}]", fault)
            elif name in seen:
                faults.add(f"{field}[{place}]", f"the name {quote(name)} is used twice")
            else:
                seen.add(name)
        faults.raise_any()
        return cls(prefix, count, names)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, place: int | np.integer[Any]) -> str:
        return f"{self._prefix}{range(self._count)[place] + 1}" if self.given is None else self.given[place]

    def __iter__(self) -> Iterator[str]:
        return iter(self.all)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Names) and (self is other or self.all == other.all)

    @cached_property
    def all(self) -> tuple[str, ...]:
        return self.given or tuple(f"{self._prefix}{place + 1}" for place in range(self._count))

    @cached_property
    def places(self) -> dict[str, int]:
        return dict(zip(self.all, range(self._count), strict=True))

    def find(self, name: Any) -> int:
        """The place of a name, or -1."""
        name = coerce_name(name)
        return self.places.get(name, -1) if isinstance(name, str) else -1

    def describe_unknown(self, name: object) -> str:
        """The words that refuse a name."""
        kind = {"S": "source", "D": "destination"}.get(self._prefix, self._prefix)
        return f"there is no {kind} {quote(name)}; {suggest(name, self.places) if self._count else 'there are none'}"


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of names, as each row's place among `names`. An empty cell is -1."""

    names: Names
    indices: Indices

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def nbytes(self) -> int:
        return self.indices.nbytes

    def take(self, rows: Indices | slice) -> Labels:
        return Labels(self.names, self.indices[rows])

    def recode(self, names: Names) -> Labels:
        """The same column, by its places among other names. A name that they lack becomes -1."""
        if names is self.names:
            return self
        places = np.fromiter(chain(map(names.places.get, self.names, repeat(-1)), [-1]), np.int32, len(self.names) + 1)
        return Labels(names, read_only(places[self.indices]))

    def to_json(self) -> list[Any]:
        """Each row's name, or None."""
        return [None if place < 0 else self.names[place] for place in self.indices.tolist()]


class ByName(Mapping[str, float]):
    """A read-only mapping from names to figures, over one array. With `sparse`, zeros are left out."""

    def __init__(self, names: Names, array: Floats, *, sparse: bool = False) -> None:
        self._names, self._sparse = names, sparse
        self.array = read_only(array)
        """A figure for every source or destination in the problem's order, zeros included."""

    @cached_property
    def _places(self) -> Indices:
        return np.flatnonzero(self.array) if self._sparse else np.arange(len(self.array))

    def __getitem__(self, name: str) -> float:
        place = self._names.places[name]
        if place >= len(self.array) or (self._sparse and not self.array[place]):
            raise KeyError(name)
        return float(self.array[place]) + 0.0

    def __iter__(self) -> Iterator[str]:
        return map(self._names.__getitem__, self._places.tolist())

    def __len__(self) -> int:
        return len(self._places)

    def __repr__(self) -> str:
        return repr(dict(self)) if len(self) <= 50 else f"<{len(self)} figures by name>"
