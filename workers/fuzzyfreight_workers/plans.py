"""Plans and their certificates, numbered as the problem's own lanes and places: what solvers give, and verify takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._typing import Floats, Indices


@dataclass(frozen=True, eq=False)
class Plan:
    """Non-negative `quantities` on distinct, rising `lanes`, with each node's surplus or shortage."""

    lanes: Indices
    quantities: Floats
    surplus: Floats
    shortage: Floats


@dataclass(frozen=True, eq=False)
class Potentials:
    """Duals: a lane's reduced cost is its cost less the potentials of its source and its destination."""

    sources: Floats
    destinations: Floats


@dataclass(frozen=True, eq=False)
class Blockage:
    """The proof that no plan exists.

    - `unreachable`: these destinations need more than can get to them.
    - `stranded`: these sources must ship more than can leave them.
    - `source-minimums`, `destination-minimums`: these nodes' minimums add up to more than they have or need.
    - `lane-limits`: these lanes' minimums are above their capacities.
    - `layers`: fuzzy shipments cannot grow from point to point, as the `ray` proves.

    For fuzzy shipments, the points before `point` can each be met, and the other kinds hold at `point`.
    """

    kind: Literal["unreachable", "stranded", "source-minimums", "destination-minimums", "lane-limits", "layers"]
    members: Indices
    point: int = 0
    ray: Potentials | None = None


@dataclass(frozen=True, eq=False)
class Optimum:
    """What the exact solver found. With `finished`, either an optimal plan and its potentials, or a blockage.

    Otherwise time ran out: the plan, if any, is only feasible, and the potentials prove only some lower bound.
    """

    finished: bool
    plan: Plan | None = None
    potentials: Potentials | None = None
    blockage: Blockage | None = None
    pivots: int = 0


@dataclass(frozen=True, eq=False)
class Compromise:
    """An objective's dissatisfaction is its value less its `ideal`, times its rate, to within `tolerance`."""

    ideal: Floats
    rates: Floats
    tolerance: float


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A method's plan, and the exact solver's `optimum` that bounds it. It has no status until it is verified."""

    optimum: Optimum
    plan: Plan | None = None
    weights: Floats | None = None
    """Of the objectives, in the sum whose optimum was sought."""
    compromise: Compromise | None = None
    doubt: str = ""
    """Why the method did not finish, where the optimum does not show it."""
    warnings: tuple[str, ...] = ()
    pivots: int = 0
    start_value: float | None = None
    fuzzy_quantities: FuzzyArray | None = None
    """One for each of the plan's lanes."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Further fields of the Solution, from `Explanation`."""

    @classmethod
    def from_optimum(cls, found: Optimum, **fields: Any) -> Proposal:
        return cls(optimum=found, plan=found.plan, pivots=found.pivots, **fields)
