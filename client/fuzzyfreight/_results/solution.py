"""The answer to a problem."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from .._model.names import ByName
from .._typing import Floats, Json
from .allocations import Allocations
from .analysis import Analysis, Objective
from .base import to_plain
from .explanation import Explanation
from .records import Records
from .restoring import Restorer
from .risk import Risk

_UNANSWERED = vars(Explanation()) | vars(Analysis())
# JSON has an answer only if it was asked for, or if it belongs to one that was.
_SHOWN_WITH = {
    "trace": ("trace_omitted",),
    "pareto": ("pareto_complete", "pareto_message"),
    "pareto_message": ("pareto", "pareto_complete"),
    "moved": ("previous_value",),
}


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
class Duals:
    """The potentials that prove the bound. Once the optimum is proved, each is the worth of one more unit there."""

    sources: ByName
    """By name. With those of the destinations, they price every lane."""
    destinations: ByName
    """By name."""
    supply: Records = field(default_factory=Records)
    """`source` (`product`, `period`), and the `worth` of one more unit: the change that it makes to `value`."""
    demand: Records = field(default_factory=Records)
    """`destination` (`product`, `period`) and `worth`, likewise."""
    lanes: Records = field(default_factory=Records)
    """For each capacity that binds: `source`, `destination` (`mode`, `product`, `period`) and `worth`. The product is
    None for a capacity that products share."""


@dataclass(frozen=True)
class Statistics:
    """What the solve took."""

    seconds: float = field(default=0.0, compare=False)
    """Spent solving and checking, without any wait in a queue."""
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
    """Whether there is a plan, and whether it is proved the best."""
    method: str
    """The method that made the plan."""
    ranking: str
    """The rule that turned each fuzzy cost into one figure."""
    minimises: str
    """In words, what `value` measures. Values are only comparable where this is the same."""
    message: str = ""
    """Why there is no plan, or which limit stopped the search."""
    warnings: tuple[str, ...] = ()
    """What to know before using the plan."""
    value: float | None = None
    """The plan's value, shortage and surplus costs included."""
    bound: float | None = None
    """No plan has a value below this, or if `maximised` above it."""
    maximised: bool = False
    """Whether `value` is a profit that was made greatest."""
    proof: str | None = None
    """`duals` if the checker confirmed the bound; `branch-and-bound` if it confirmed only the plan."""
    cost_breakdown: dict[str, float] | None = None
    """The parts that add up to `value`, such as `shipping` and `handling`."""
    objectives: tuple[Objective, ...] = ()
    allocations: Allocations
    surplus: ByName
    """Supply left at each source that has any."""
    shortage: ByName
    """Demand unmet at each destination that has any."""
    open_sites: tuple[str, ...] = ()
    """The sites with a fixed cost that the plan uses."""
    unmet: Records = field(default_factory=Records)
    """Demand left unmet: `site` (`product`, `period`) and `quantity`."""
    stock: Records = field(default_factory=Records)
    """What is kept at the end of a period: `site` (`product`), `period` and `quantity`."""
    lane_loads: Records = field(default_factory=Records)
    """For lanes used or full: `source`, `destination` (`mode`, `period`), `load`, `capacity`, `trucks`, `truck_size`,
    and the `worth` of one more unit of capacity."""
    site_loads: Records = field(default_factory=Records)
    """`site` (`period`); the `load` leaving, its `capacity` and `worth`; `stored`, `storage` and `storage_worth`."""
    risk: Risk | None = None
    """For a plan of fuzzy supplies or demands."""
    duals: Duals | None = None
    """What one more unit of each supply and demand is worth, where duals prove the bound."""
    statistics: Statistics = Statistics()
    """What the solve took."""
    job_id: str | None = field(default=None, compare=False)
    """The job that found it, if a service did."""

    @property
    def gap(self) -> float | None:
        """How far `value` is from `bound`: the most that any other plan could gain."""
        return None if self.value is None or self.bound is None else abs(self.value - self.bound)

    @property
    def has_plan(self) -> bool:
        """Whether the status is `optimal` or `feasible`."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def sources(self) -> tuple[str, ...]:
        """The names of all sources, in the problem's order. For a network, all its sites."""
        return self.allocations.source_names.all

    @property
    def destinations(self) -> tuple[str, ...]:
        """The names of all destinations, in the problem's order. For a network, all its sites."""
        return self.allocations.destination_names.all

    def to_records(self) -> list[Json]:
        """A dict for each shipment, as `pandas.DataFrame` takes them."""
        return self.allocations.to_records()

    def to_array(self) -> Floats:
        """The quantities as a table, with a row for each of `sources` and a column for each of `destinations`."""
        return self.allocations.to_array()

    def to_json(self) -> Json:
        """The document that `--json` prints."""
        names = [name for name in vars(self) if name not in _UNANSWERED and (name != "job_id" or self.job_id)]
        names.insert(names.index("bound") + 1, "gap")
        for name, default in _UNANSWERED.items():
            if getattr(self, name) != default:
                names += [name, *_SHOWN_WITH.get(name, ())]
        names += ["sources", "destinations"]
        document = {name: to_plain(getattr(self, name)) for name in dict.fromkeys(names)} | {
            "status": self.status.value
        }
        for records in (self.allocations.details, self.stock, self.unmet, self.site_loads):
            if (periods := records.column("period")) is not None:  # Rows alone would not show their order.
                document["periods"] = list(periods.names)
        return document

    @staticmethod
    def from_json(document: Any) -> Solution:
        """The solution in a `document` that `to_json` or `--json` gave. It can be reported on, or start a what-if."""
        solution: Solution = Restorer(document).restore(Solution, document, "solution")
        return solution

    def __repr__(self) -> str:
        return (
            f"<Solution: {self.status.value} by {self.method}, value {self.value}, {len(self.allocations)} allocations>"
        )
