"""The answers to questions about risk and trade-offs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, overload

from .._fuzzy.number import FuzzyNumber
from .._model.names import ByName
from .._typing import Json
from .allocations import Allocations

if TYPE_CHECKING:
    from .solution import Objective


@dataclass(frozen=True)
class Case:
    """One way that supplies and demands could turn out."""

    supply: ByName
    demand: ByName

    def to_json(self) -> Json:
        return {"supply": dict(self.supply), "demand": dict(self.demand)}


@dataclass(frozen=True, kw_only=True)
class CostLevel:
    """How low and how high the optimal cost can turn out, within the alpha-cuts at one level.

    Without figures, `exact` tells a level with no feasible case from one that the time limit left undone.
    """

    alpha: float
    lower: float | None
    """The least optimal cost, always proved."""
    upper: float | None
    """The greatest optimal cost found. Some case attains it."""
    exact: bool
    """Whether `upper` is proved to be the greatest."""
    upper_bound: float | None = None
    """No case's optimal cost is above this."""
    message: str = ""
    """Why figures are missing or not exact, or which cases were left out."""
    lower_case: Case | None = None
    """Gives `lower`, with every cost at the left end of its cut. Progress reports leave the cases out."""
    upper_case: Case | None = None
    """Gives `upper`, with every cost at the right end of its cut."""

    def to_json(self) -> Json:
        cases = {"lower_case": self.lower_case, "upper_case": self.upper_case}
        return {**vars(self), **{key: case and case.to_json() for key, case in cases.items()}}


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Whether the plan's cost stays within `limit`. Each measure lies in 0..1."""

    limit: float
    objective: str
    cost: FuzzyNumber
    """The plan's fuzzy total under that objective, with its shortage and surplus costs."""
    possibility: float
    """How plausible it is that the cost stays within the limit."""
    necessity: float
    """One less how plausible it is that the cost passes the limit."""

    @property
    def credibility(self) -> float:
        return (self.possibility + self.necessity) / 2

    def to_json(self) -> Json:
        return {**vars(self), "cost": self.cost.to_json(), "credibility": self.credibility}


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """Where a plan stands among several objectives.

    Each tuple follows the order of `Solution.objectives`. Values are ranked costs times quantities, with shortage and
    surplus costs.
    """

    values: tuple[float, ...]
    """The plan's own."""
    ideal: tuple[float, ...]
    """The least that each objective can reach alone."""
    worst: tuple[float, ...]
    """The most that each reaches among the plans that are best for one objective."""
    satisfactions: tuple[float, ...]
    """1 at the ideal, falling to 0 at the worst."""
    weights: tuple[float, ...] | None = None
    """Those of the sum that was minimised, if one was."""
    dominated: bool | None = None
    """Whether another plan is as good on every objective and better on one. None if that was not settled."""
    dominated_by: tuple[float, ...] | None = None
    """The values of such a plan."""

    def to_json(self) -> Json:
        return {key: list(value) if isinstance(value, tuple) else value for key, value in vars(self).items()}


@dataclass(frozen=True, kw_only=True)
class EfficientPlan:
    """A plan that cannot gain on one objective without losing on another."""

    values: tuple[float, ...]
    """As in `TradeOff`."""
    objectives: tuple[Objective, ...]
    allocations: Allocations

    def to_json(self) -> Json:
        return {
            "values": list(self.values),
            "objectives": [objective.to_json() for objective in self.objectives],
            "allocations": self.allocations.to_records(),
        }


@dataclass(frozen=True, slots=True)
class Move:
    """A lane whose shipment changed."""

    source: str
    destination: str
    before: float
    after: float


class Moves(Sequence[Move]):
    """A read-only sequence of moves, largest first, held as two sets of columns over the same lanes."""

    def __init__(self, before: Allocations, after: Allocations) -> None:
        self.before, self.after = before, after

    def __len__(self) -> int:
        return len(self.after)

    @overload
    def __getitem__(self, place: int) -> Move: ...
    @overload
    def __getitem__(self, place: slice) -> list[Move]: ...
    def __getitem__(self, place: int | slice) -> Move | list[Move]:
        if isinstance(place, slice):
            return [self[at] for at in range(len(self))[place]]
        now = self.after[place]
        return Move(now.source, now.destination, float(self.before.quantities[place]), now.quantity)

    def __iter__(self) -> Iterator[Move]:
        for before, now in zip(self.before.quantities.tolist(), self.after, strict=True):
            yield Move(now.source, now.destination, before, now.quantity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} moves>"


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The part of a Solution that the analysis options fill in."""

    cost_range: tuple[CostLevel, ...] = ()
    """By rising alpha."""
    budget: Budget | None = None
    service_level: float | None = None
    """The credibility at which supplies and demands were taken."""
    trade_off: TradeOff | None = None
    """Given with several objectives."""
    pareto: tuple[EfficientPlan, ...] = ()
    """By rising first objective."""
    pareto_complete: bool = False
    """Whether `pareto` holds every extreme efficient plan."""
    pareto_message: str = ""
    """Where it does not, what it is a sample of."""
    moved: Moves | None = None
    """In a what-if that has a plan, the shipments that differ from the plan before."""
    previous_value: float | None = None
    """In a what-if, the value of the plan before, if it measured the same thing."""

    def _analysis_json(self) -> Json:
        """Only the answers that were asked for."""
        document: Json = {}
        if self.cost_range:
            document["cost_range"] = [level.to_json() for level in self.cost_range]
        if self.budget is not None:
            document["budget"] = self.budget.to_json()
        if self.service_level is not None:
            document["service_level"] = self.service_level
        if self.trade_off is not None:
            document["trade_off"] = self.trade_off.to_json()
        if self.pareto or self.pareto_message:
            document["pareto"] = [plan.to_json() for plan in self.pareto]
            document |= {"pareto_complete": self.pareto_complete, "pareto_message": self.pareto_message}
        if self.moved is not None:
            document["moved"] = [asdict(move) for move in self.moved]
        if self.moved is not None or self.previous_value is not None:
            document["previous_value"] = self.previous_value
        return document
