"""What a caller may say about how to read a file."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypedDict, get_args

from .._errors import InvalidInput
from .._model.schema import COLUMNS
from .._text import quote, suggest
from .words.units import LOADS, UNITS

Decimal: TypeAlias = Literal["point", "comma"]
Groups: TypeAlias = Literal["thousands", "points"]
End: TypeAlias = Literal["first", "last"]
Rows: TypeAlias = Literal["sources", "destinations"]
Struck: TypeAlias = Literal["keep", "skip"]
Dates: TypeAlias = Literal["day-first", "month-first"]

DEFAULT_MAX_SIZE = 256
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}  # A tie goes to the earlier.
_CELLS_PER_MEGABYTE = 125_000
_ROLES = [*dict.fromkeys(column.name for column in COLUMNS), "date"]
_CHOICES = {"decimal": Decimal, "groups": Groups, "supply_in": End, "demand_in": End}
_CHOICES |= {"rows": Rows, "struck": Struck, "dates": Dates}


class SettingArguments(TypedDict, total=False):
    sort_points: bool
    decimal: Decimal | None
    groups: Groups | None
    delimiter: str | None
    encoding: str | None
    supply_in: End | None
    demand_in: End | None
    sheet: str | None
    objectives: Sequence[str]
    columns: Mapping[str, str]
    costs: str | None
    supply: str | None
    demand: str | None
    rows: Rows | None
    unit: str | None
    struck: Struck | None
    dates: Dates | None
    network: bool
    maximise: bool
    max_size: float
    on_note: Callable[[str], None]


@dataclass(frozen=True)
class Settings:
    sort_points: bool = False
    decimal: Decimal | None = None
    groups: Groups | None = None
    delimiter: str | None = None
    encoding: str | None = None
    supply_in: End | None = None
    demand_in: End | None = None
    sheet: str | None = None
    objectives: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    costs: str | None = None
    supply: str | None = None
    demand: str | None = None
    rows: Rows | None = None
    unit: str | None = None
    struck: Struck | None = None
    dates: Dates | None = None
    network: bool = False
    maximise: bool = False
    max_size: float = DEFAULT_MAX_SIZE
    on_note: Callable[[str], None] = logging.getLogger("fuzzyfreight").warning

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise InvalidInput.of(name, f"must be {' or '.join(get_args(kind))}, not {quote(value)}")
        if self.delimiter is not None:
            character = {**DELIMITERS, "\\t": "\t"}.get(self.delimiter, self.delimiter)
            if len(character) != 1 or character in '"\r\n' or character.isalnum():
                raise InvalidInput.of("delimiter", f"must be one sign, or a name: {', '.join(DELIMITERS)}")
            object.__setattr__(self, "delimiter", character)
        if isinstance(self.objectives, str):
            object.__setattr__(self, "objectives", [self.objectives])
        for role in self.columns:
            if role not in _ROLES:
                raise InvalidInput.of("columns", f"{quote(role)} is not a role of a column; {suggest(role, _ROLES)}")
        if self.unit is not None and (self.unit not in UNITS or UNITS[self.unit].dimension not in LOADS):
            loads = [word for word, unit in UNITS.items() if unit.dimension in LOADS]
            raise InvalidInput.of("unit", f"{quote(self.unit)} is not a unit of goods; {suggest(self.unit, loads)}")
        if not 0 < self.max_size < 1e9:
            raise InvalidInput.of("max_size", f"must be a number of megabytes above 0, not {quote(self.max_size)}")

    @property
    def most_bytes(self) -> int:
        return int(self.max_size * 1e6)

    @property
    def most_cells(self) -> int:
        return int(self.max_size * _CELLS_PER_MEGABYTE)

    def refuse_size(self, where: str, what: str) -> InvalidInput:
        return InvalidInput.of(where, f"{what}; if it is meant to be so large, raise --max-size from {self.max_size:g}")
