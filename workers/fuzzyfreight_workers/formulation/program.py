"""The crisp model of a network: a minimum-cost flow, with whatever ties its arcs together."""

from __future__ import annotations

from dataclasses import dataclass

from fuzzyfreight._typing import Floats, Indices

from ..routing import Stop


@dataclass(frozen=True, eq=False)
class Flow:
    """Minimise `costs` times flows within their limits, where at each node inflow less outflow is its `demand`.

    The last node is the root, the world outside: its demand balances the others', and its potential is 0. Supplies are
    arcs out of it. Costs may be negative, capacities may be infinite, and arcs may be parallel.
    """

    demands: Floats
    tails: Indices
    heads: Indices
    costs: Floats
    capacities: Floats
    minimums: Floats | None = None


@dataclass(frozen=True, eq=False)
class Loads:
    """Weighted sums of flows: entry i adds the positive `weights[i]` times the flow on `arcs[i]` to `rows[i]`."""

    count: int
    rows: Indices
    arcs: Indices
    weights: Floats


@dataclass(frozen=True, eq=False)
class SharedLimits:
    """Side constraints: each load lies between its minimum and its capacity."""

    loads: Loads
    minimums: Floats
    capacities: Floats


@dataclass(frozen=True, eq=False)
class ConvexCosts:
    """Further costs on some arcs, each the integral from 0 of a marginal cost that never falls.

    The marginal cost of `arcs[i]` runs straight between its corners, `starts[i]` to `starts[i + 1]` of `flows` and
    `marginals`, and is level before the first and after the last. Two corners at one flow make a jump.
    """

    arcs: Indices
    starts: Indices
    flows: Floats
    marginals: Floats


@dataclass(frozen=True, eq=False)
class Switches:
    """Whole-number decisions, each from 0 to its `most` (1, or infinite for trucks) at `costs` apiece, none negative.

    Load i lies between `floors[i]` and `ceilings[i]` times the switch `owners[i]`. An infinite ceiling only says that
    the load is 0 while the switch is off: the solver finds a bound from the data. A load may also be limited elsewhere.
    At most `quotas[j]` are on of the switches whose `choices` is j; -1 is no choice. A switch is in at most one.
    """

    costs: Floats
    most: Floats
    loads: Loads
    owners: Indices
    floors: Floats
    ceilings: Floats
    choices: Indices
    quotas: Floats


@dataclass(frozen=True, eq=False)
class Program:
    """A plan's value is `offset` plus the costs of the flow, the convex terms and the switches."""

    flow: Flow
    offset: float = 0.0
    shared: SharedLimits | None = None
    convex: ConvexCosts | None = None
    switches: Switches | None = None
    whole: bool = False
    """Whether flows must be whole numbers although the other parts would not make them so."""
    commodities: Indices | None = None
    """Each node's product, or -1 for the root and for any other node that products share."""


@dataclass(frozen=True, eq=False)
class Result:
    """A solver's word, which is not yet checked.

    An arc's reduced cost is its marginal cost, plus its weights times their loads' `prices`, plus its tail's potential,
    less its head's. So a potential is the cost of one more unit at the node; a price is positive at a capacity, and
    negative at a minimum. For `infeasible`, potentials and prices are Farkas's proof: with all costs taken as 0, their
    dual value is positive. A search that proves infeasibility by branching gives none.
    """

    stop: Stop
    flows: Floats | None = None
    """Feasible flows, if any were found. A flow that is nothing is exactly 0."""
    potentials: Floats | None = None
    prices: Floats | None = None
    bound: float | None = None
    """From branch and bound, with the offset."""
    cycle: Indices | None = None
    """For `unbounded`: arcs of no limit, in order, whose costs add up to less than 0."""
    pivots: int = 0
