"""The answers to questions about risk and trade-offs."""

from __future__ import annotations

from dataclasses import dataclass

from .._fuzzy.number import FuzzyNumber
from .._model.names import ByName
from .._typing import Json
from .allocations import DETAILS, Allocations
from .base import Document, Rows, describe_briefly


@dataclass(frozen=True)
class Objective(Document):
    """The plan's total under one objective. Shortage and surplus costs are not part of it."""

    name: str
    """As the problem calls it; `cost` if it has only one."""
    crisp_cost: float
    """Ranked costs times quantities."""
    fuzzy_cost: FuzzyNumber
    """Fuzzy costs times the fuzzy quantities, or else the crisp ones."""
    rank: float
    """The rank of `fuzzy_cost`."""


@dataclass(frozen=True)
class Case(Document):
    """One way that supplies and demands could turn out."""

    supply: ByName
    """By source."""
    demand: ByName
    """By destination."""


@dataclass(frozen=True, kw_only=True)
class CostLevel(Document):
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


@dataclass(frozen=True, kw_only=True)
class Budget(Document):
    """Whether the plan's cost stays within `limit`. Each measure lies in 0..1."""

    limit: float
    objective: str
    """The name of the objective that the limit applies to."""
    cost: FuzzyNumber
    """The plan's fuzzy total under that objective, with its shortage and surplus costs."""
    possibility: float
    """How plausible it is that the cost stays within the limit."""
    necessity: float
    """One less how plausible it is that the cost passes the limit."""
    coverage: float | None = None
    """The credibility that the plan covers the uncertain quantities that have no price, if there are any."""

    @property
    def credibility(self) -> float:
        """The mean of possibility and necessity: 1 is sure to stay within the limit, and 0.5 an even chance."""
        return (self.possibility + self.necessity) / 2

    def to_json(self) -> Json:
        return super().to_json() | {"credibility": self.credibility}


@dataclass(frozen=True, kw_only=True)
class TradeOff(Document):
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


@dataclass(frozen=True, kw_only=True)
class EfficientPlan(Document):
    """A plan that cannot gain on one objective without losing on another."""

    values: tuple[float, ...]
    """As in `TradeOff`."""
    objectives: tuple[Objective, ...]
    """Its crisp and fuzzy totals."""
    allocations: Allocations
    """Its shipments. Empty with `pareto_values`."""


@dataclass(frozen=True)
class Move:
    """A lane from `source` to `destination` whose quantity changed in a what-if, from `before` to `after`.

    In a network, `mode`, `product` and `period` say which shipment is meant.
    """

    source: str
    destination: str
    before: float
    after: float
    mode: str | None = None
    product: str | None = None
    period: str | None = None

    def __repr__(self) -> str:
        return describe_briefly(self, DETAILS)

    def to_json(self) -> Json:
        """The fields that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}


class Moves(Rows[Move]):
    """A read-only sequence of moves, largest first, held as two sets of columns over the same lanes."""

    def __init__(self, before: Allocations, after: Allocations) -> None:
        self.before, self.after = before, after

    def __len__(self) -> int:
        return len(self.after)

    def _make_rows(self, span: slice) -> list[Move]:
        pairs = zip(self.before.quantities[span].tolist(), self.after[span], strict=True)
        return [
            Move(now.source, now.destination, before, now.quantity, now.mode, now.product, now.period)
            for before, now in pairs
        ]


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The part of a Solution that the analysis options fill in."""

    cost_range: tuple[CostLevel, ...] = ()
    """By rising alpha."""
    budget: Budget | None = None
    """With the option `budget`, how likely the plan is to stay within it."""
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
