"""The answer to a problem."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from enum import StrEnum

from .._fuzzy.number import FuzzyNumber
from .._model.names import ByName
from .._typing import Floats, Json
from .allocations import Allocations
from .analysis import Analysis
from .explanation import Explanation


class Status(StrEnum):
    """What is known of the plan."""

    OPTIMAL = "optimal"
    """Proved: no plan has a lower value."""
    FEASIBLE = "feasible"
    """A valid plan, at most `gap` above the optimum."""
    INFEASIBLE = "infeasible"
    """Proved: no valid plan exists. The message says why."""
    NO_SOLUTION = "no_solution"
    """A limit came before any valid plan."""


@dataclass(frozen=True)
class Objective:
    """The plan's total under one objective. Shortage and surplus costs are not part of it."""

    name: str
    crisp_cost: float
    """Ranked costs times quantities."""
    fuzzy_cost: FuzzyNumber
    """Fuzzy costs times the fuzzy quantities, or else the crisp ones."""
    rank: float
    """The rank of `fuzzy_cost`."""

    def to_json(self) -> Json:
        return {
            "name": self.name,
            "crisp_cost": self.crisp_cost,
            "fuzzy_cost": self.fuzzy_cost.to_json(),
            "rank": self.rank,
        }


@dataclass(frozen=True)
class Duals:
    """The potentials that prove the bound. Once the optimum is proved, each is the worth of one more unit there."""

    sources: ByName
    destinations: ByName


@dataclass(frozen=True)
class Statistics:
    """What the solve took."""

    seconds: float = field(default=0.0, compare=False)
    pivots: int = 0
    """Simplex pivots; with `improve`, those from the method's plan to the optimum."""
    start_value: float | None = None
    """With `improve`, the value of the method's own plan."""


@dataclass(frozen=True, kw_only=True)
class Solution(Explanation, Analysis):
    """A plan, what it costs, and how far that is from the proved optimum. Immutable.

    Without a plan, `allocations` and `objectives` are empty and `value` is None.
    """

    status: Status
    method: str
    ranking: str
    minimises: str
    """In words, what `value` measures. Values are only comparable where this is the same."""
    allocations: Allocations
    surplus: ByName
    """Supply left at each source that has any."""
    shortage: ByName
    """Demand unmet at each destination that has any."""
    objectives: tuple[Objective, ...] = ()
    value: float | None = None
    """The plan's value, shortage and surplus costs included."""
    bound: float | None = None
    """No plan has a value below this."""
    duals: Duals | None = None
    message: str = ""
    warnings: tuple[str, ...] = ()
    statistics: Statistics = Statistics()

    @property
    def gap(self) -> float | None:
        """`value` less `bound`: the most that any other plan could save."""
        return None if self.value is None or self.bound is None else self.value - self.bound

    @property
    def has_plan(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def sources(self) -> tuple[str, ...]:
        return self.allocations.source_names.all

    @property
    def destinations(self) -> tuple[str, ...]:
        return self.allocations.destination_names.all

    def to_records(self) -> list[Json]:
        """A dict for each shipment, as `pandas.DataFrame` takes them."""
        return self.allocations.to_records()

    def to_array(self) -> Floats:
        """The quantities as a table, with a row for each of `sources` and a column for each of `destinations`."""
        return self.allocations.to_array()

    def to_json(self) -> Json:
        """The document that `--json` prints."""
        duals = self.duals and {"sources": dict(self.duals.sources), "destinations": dict(self.duals.destinations)}
        return {
            "status": self.status.value,
            "method": self.method,
            "ranking": self.ranking,
            "minimises": self.minimises,
            "message": self.message,
            "warnings": list(self.warnings),
            "value": self.value,
            "bound": self.bound,
            "gap": self.gap,
            "objectives": [objective.to_json() for objective in self.objectives],
            "allocations": self.to_records(),
            "surplus": dict(self.surplus),
            "shortage": dict(self.shortage),
            "duals": duals,
            "statistics": asdict(self.statistics),
            **self._explanation_json(),
            **self._analysis_json(),
        }

    def __repr__(self) -> str:
        return (
            f"<Solution: {self.status.value} by {self.method}, value {self.value}, {len(self.allocations)} allocations>"
        )
