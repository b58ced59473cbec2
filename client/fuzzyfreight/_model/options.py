"""What to do with a problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, TypedDict

from .._errors import Faults, InvalidInput
from .._fuzzy.number import LARGEST, is_number
from .._fuzzy.ranking import Ranking
from .._wording.text import quote, suggest
from .input.tables import is_list
from .names import find_name_fault

MOST_COST_LEVELS = 1001
_FLAGS = ("whole_units", "improve", "trace", "allow_inconsistent", "pareto")
_RANGES = {
    "gamma": (0, 1, "a number in 0..1"),
    "time_limit": (math.ulp(0), LARGEST, "a number of seconds above 0"),
    "budget": (-LARGEST * LARGEST, LARGEST * LARGEST, "a finite number"),
    "service_level": (0, 1, "a number in 0..1"),
}


class OptionArguments(TypedDict, total=False):
    """The keyword options of `solve` and `submit`."""

    method: str
    ranking: str
    gamma: float | None
    whole_units: bool
    improve: bool
    trace: bool
    time_limit: float | None
    allow_inconsistent: bool
    cost_range: int | None
    budget: float | None
    service_level: float | None
    weights: Sequence[float] | None
    priority: Sequence[str] | None
    pareto: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options. Whether they suit a method and a problem is for the method registry to say."""

    method: str = "exact"
    ranking: str = "expected"
    gamma: float | None = None
    whole_units: bool = False
    improve: bool = False
    trace: bool = False
    time_limit: float | None = None
    allow_inconsistent: bool = False
    cost_range: int | None = None
    budget: float | None = None
    service_level: float | None = None
    weights: tuple[float, ...] | None = None
    priority: tuple[str, ...] | None = None
    pareto: bool = False

    @classmethod
    def of(cls, **options: Any) -> Options:
        for name in options.keys() - _NAMES:
            raise InvalidInput.of("options", f"there is no option {quote(name)}; {suggest(name, _NAMES)}")
        return cls(**options)

    def __post_init__(self) -> None:
        faults = Faults()
        if find_name_fault(self.method):
            faults.add("method", f"must be a method's name, not {quote(self.method)}")
        for name in _FLAGS:
            if not isinstance(flag := getattr(self, name), bool):
                faults.add(name, f"must be True or False, not {quote(flag)}")
        for name, (least, most, wanted) in _RANGES.items():
            if (value := getattr(self, name)) is None:
                continue
            if is_number(value) and least <= value <= most:
                object.__setattr__(self, name, float(value))
            else:
                faults.add(name, f"must be {wanted}, not {quote(value)}")
        if (levels := self.cost_range) is not None:
            if isinstance(levels, Integral) and 2 <= levels <= MOST_COST_LEVELS:
                object.__setattr__(self, "cost_range", int(levels))
            else:
                faults.add("cost_range", f"must be a count of levels from 2 to {MOST_COST_LEVELS}, not {quote(levels)}")
        self._check_objectives(faults)
        faults.raise_any()
        object.__setattr__(self, "ranking", self.ranker.name)

    def _check_objectives(self, faults: Faults) -> None:
        if (weights := self.weights) is not None:
            if is_list(weights) and all(is_number(w) and 0 <= w <= LARGEST for w in weights) and any(weights):
                object.__setattr__(self, "weights", tuple(map(float, weights)))
            else:
                faults.add("weights", f"must be numbers, none negative and not all zero, not {quote(weights)}")
        if (names := self.priority) is not None:
            if is_list(names) and len(names) and not any(map(find_name_fault, names)) and len(set(names)) == len(names):
                object.__setattr__(self, "priority", tuple(names))
            else:
                faults.add("priority", f"must be a list of objectives' names, each once, not {quote(names)}")
        if weights is not None and names is not None:
            faults.add("priority", "give either weights or a priority, not both")

    @property
    def ranker(self) -> Ranking:
        return Ranking.named(self.ranking, self.gamma)


_NAMES = [field.name for field in fields(Options)]
