"""A network's plan and its certificate, in the user's own sites, products and periods: what verify takes.

Arrays by place have the axes (period, product, site). A network with no periods or no products has one of each.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from fuzzyfreight._typing import Floats, Indices

Stop: TypeAlias = Literal["optimal", "infeasible", "unbounded", "time", "gap", "rounding"]
"""Why a solver stopped. `gap` is short of a proof, but near enough; `rounding` is a numerical failure."""


@dataclass(frozen=True, eq=False)
class LaneFigures:
    """A figure for each of some lanes in some periods. `rows` gives a row of the user's table that names the lane."""

    rows: Indices
    sources: Indices
    destinations: Indices
    periods: Indices
    figures: Floats


@dataclass(frozen=True, eq=False)
class Routing:
    """A network's plan: the units of each of `products` that leave on `shipments`, and what happens at each place."""

    shipments: LaneFigures
    products: Indices
    drawn: Floats
    delivered: Floats
    kept: Floats


@dataclass(frozen=True, eq=False)
class Prices:
    """Duals: the cost of one more unit at each place, and the price of a unit of load at each limit that binds."""

    potentials: Floats
    throughput: Floats
    """By period and site, as is `storage`."""
    storage: Floats
    lanes: LaneFigures
    unmet: float = 0.0
    """The price of leaving a unit undelivered, where the plan is a best effort."""


@dataclass(frozen=True, kw_only=True)
class NetworkProposal:
    """A solver's word on a network. It has no status until it is verified."""

    stop: Stop
    plan: Routing | None = None
    """For `unbounded`, one unit round the cycle that gains."""
    prices: Prices | None = None
    """For `infeasible`, Farkas's proof."""
    bound: float | None = None
    """The word of a branch and bound, which has no prices."""
    effort: NetworkProposal | None = None
    """For a best effort, the solver's word on the least that must go unmet."""
    pivots: int = 0
