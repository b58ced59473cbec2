"""What to do with a problem. An option's default, check and help stand here; the flags and the wire follow."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypedDict

from .._errors import Faults, InvalidInput
from .._fuzzy.number import LARGEST, is_number, is_whole
from .._fuzzy.ranking import RANKINGS, Ranking
from .._text import quote, suggest
from .input.tables import is_list
from .names import find_name_fault


class _Kind(NamedTuple):
    """What an option must be: in words, as a test, and as the type that it is kept in."""

    wanted: str
    is_valid: Callable[[Any], bool]
    convert: Callable[[Any], Any] = lambda value: value


def _allow_numbers(least: float, most: float, wanted: str) -> _Kind:
    return _Kind(wanted, lambda value: is_number(value) and least <= value <= most, float)


def _allow_counts(least: int, most: int, of: str) -> _Kind:
    counts = range(least, most + 1)
    return _Kind(f"a count of {of} from {least} to {most}", lambda n: is_whole(n) and int(n) in counts, int)


_FLAG = _Kind("True or False", lambda value: isinstance(value, bool))
_METHOD = _Kind("a method's name", lambda value: not find_name_fault(value))
_RANKING = _Kind("a ranking's name", lambda value: True)  # Ranking refuses the others, with a hint.
_SHARE = _allow_numbers(0, 1, "a number in 0..1")
_SECONDS = _allow_numbers(math.ulp(0), LARGEST, "a number of seconds above 0")
_PRICE = _allow_numbers(-LARGEST, LARGEST, "a finite number")
_EXTRA = _allow_numbers(0, LARGEST, "a finite number, not below 0")
_TOTAL = _allow_numbers(-LARGEST * LARGEST, LARGEST * LARGEST, "a finite number")
_WEIGHTS = _Kind(
    "numbers, none negative and not all zero",
    lambda weights: is_list(weights) and all(is_number(w) and 0 <= w <= LARGEST for w in weights) and any(weights),
    lambda weights: tuple(map(float, weights)),
)
_NAMES = _Kind(
    "a list of objectives' names, each once",
    lambda names: is_list(names) and not any(map(find_name_fault, names)) and 0 < len(names) == len(set(names)),
    tuple,
)


def _declare(default: Any, kind: _Kind, help: str, metavar: str | None = None) -> Any:
    return field(default=default, metadata={"kind": kind, "help": help, "metavar": metavar})


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """How the plan is made."""

    method: str = _declare("exact", _METHOD, "One of those that `fuzzyfreight methods` lists.", "NAME")
    ranking: str = _declare("expected", _RANKING, f"How costs become crisp: {', '.join(RANKINGS)}.", "NAME")
    gamma: float | None = _declare(None, _SHARE, "For --ranking integral: 0 is hopeful, 1 is cautious.")
    whole_units: bool = _declare(False, _FLAG, "Ship whole numbers: supplies round down, demands up.")
    improve: bool = _declare(False, _FLAG, "Take the method's plan on to the optimum.")
    best_effort: bool = _declare(False, _FLAG, "If demand cannot all be met, deliver as much as can be.")
    maximise: bool = _declare(False, _FLAG, "Read the cells as profits, and find the greatest total.")
    max_open: int | None = _declare(
        None, _allow_counts(0, 10**9, "sites"), "Open at most N of the sites that have a fixed cost.", "N"
    )
    gap: float | None = _declare(None, _SHARE, "Stop a search within this share of the optimum, such as 0.01.", "G")
    trace: bool = _declare(False, _FLAG, "Show each step of the method.")
    allow_inconsistent: bool = _declare(False, _FLAG, "Accept AHP judgements that conflict.")
    time_limit: float | None = _declare(None, _SECONDS, "Then give the best plan so far.", "SECONDS")


@dataclass(frozen=True, kw_only=True)
class Options(PlanOptions):
    """Checked options: the plan's, and the questions of risk and trade-offs. Admission says if they suit a problem."""

    hedge: bool = _declare(False, _FLAG, "Find the least expected cost over what demand and supply may turn out to be.")
    shortage_cost: float | None = _declare(None, _PRICE, "For a unit of unmet demand, where a row has none.", "C")
    overstock_cost: float | None = _declare(None, _PRICE, "For a unit not wanted, where a row has none.", "C")
    top_up_cost: float | None = _declare(None, _EXTRA, "For a unit beyond the supply, where a row has none.", "C")
    service_level: float | None = _declare(None, _SHARE, "Cover demand with this credibility, in 0..1.", "P")
    budget: float | None = _declare(None, _TOTAL, "Will the plan stay within this?", "B")
    weights: tuple[float, ...] | None = _declare(None, _WEIGHTS, "Weigh several objectives.", "2,1")
    priority: tuple[str, ...] | None = _declare(None, _NAMES, "Order several objectives.", "time,cost")
    cost_range: int | None = _declare(
        None, _allow_counts(2, 1001, "levels"), "How low and how high can the optimal cost be? At N levels.", "N"
    )
    pareto: bool = _declare(False, _FLAG, "List the efficient trade-offs.")
    pareto_points: int | None = _declare(
        None, _allow_counts(2, 100_000, "plans"), "List N efficient trade-offs that are well spread.", "N"
    )
    pareto_values: bool = _declare(False, _FLAG, "List the efficient trade-offs by their values, without the plans.")

    @classmethod
    def of(cls, **options: Any) -> Options:
        for name in options.keys() - OPTIONS:
            raise InvalidInput.of("options", f"there is no option {quote(name)}; {suggest(name, OPTIONS)}")
        return cls(**options)

    def __post_init__(self) -> None:
        faults = Faults()
        for name, option in OPTIONS.items():
            if (value := getattr(self, name)) is option.default:
                continue
            if (kind := option.metadata["kind"]).is_valid(value):
                object.__setattr__(self, name, kind.convert(value))
            else:
                faults.add(name, f"must be {kind.wanted}, not {quote(value)}")
        if self.weights is not None and self.priority is not None:
            faults.add("priority", "give either weights or a priority, not both")
        faults.raise_any()
        object.__setattr__(self, "ranking", self.ranker.name)
        object.__setattr__(self, "pareto", self.pareto or self.pareto_values or self.pareto_points is not None)

    @property
    def ranker(self) -> Ranking:
        return Ranking.from_name(self.ranking, self.gamma)


OPTIONS = {option.name: option for option in fields(Options)}


class OptionArguments(TypedDict, total=False):
    """The keyword options of `solve` and `submit`, for type checkers, which cannot derive them from Options."""

    method: str
    ranking: str
    gamma: float | None
    whole_units: bool
    improve: bool
    best_effort: bool
    maximise: bool
    max_open: int | None
    gap: float | None
    trace: bool
    allow_inconsistent: bool
    time_limit: float | None
    hedge: bool
    shortage_cost: float | None
    overstock_cost: float | None
    top_up_cost: float | None
    service_level: float | None
    budget: float | None
    weights: Sequence[float] | None
    priority: Sequence[str] | None
    cost_range: int | None
    pareto: bool
    pareto_points: int | None
    pareto_values: bool
