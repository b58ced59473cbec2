"""A Lagrangian bound, for programmes whose linear relaxation is too large for the simplex method.

Each arc keeps the strong link to its dearest switch, and all other rows are priced. Any prices give a true bound, and
the best give that of the linear relaxation with every link.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ....formulation.program import ConvexCosts
from ...highs import Programme
from ..design import Design
from ..incumbent import Incumbent
from ..links import find_dearest
from ..mip import formulate
from .lagrangian_kernel import Matrix, Point, take_steps

_STEPS_AT_ONCE, _MOST_STEPS = 40, 4000
_CLOSE = 1e-4


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation says of each flow, and then of each switch."""

    bound: float
    levels: Floats
    """Its value in the relaxed plan."""
    reduced_costs: Floats
    """A switch's counts what its arcs would gain."""
    regrets: Floats
    """The least that a plan costs above the bound if the column is at its upper limit."""


def relax_rows(best: Incumbent, convex: ConvexCosts | None, flows: Floats, deadline: float) -> Guide:
    """Raises the incumbent's bound. `flows` are any that keep the linear constraints."""
    design = best.design
    programme, owners = _formulate_priced(design, convex)
    matrix, order = _arrange(programme, owners)
    sizes = _choose_steps(matrix, order < len(flows))
    anchor = Point(np.append(flows, np.zeros(len(order) - len(flows)))[order], np.zeros(len(matrix.row_lower)))
    point, result = (Point(anchor.columns.copy(), anchor.prices.copy()) for _ in range(2))
    weight = (design.measure(flows) - abs(design.program.offset) or 1.0) / (flows.sum() or 1.0)  # A typical price.
    guide, done, sums = None, 0, np.zeros(len(anchor.prices))
    for total in range(_STEPS_AT_ONCE, _MOST_STEPS, _STEPS_AT_ONCE):
        steps = Point(sizes.columns / weight, sizes.prices * weight)
        take_steps(matrix, steps, anchor, point, result, sums, done, _STEPS_AT_ONCE)
        done += _STEPS_AT_ONCE
        levels = np.empty(len(order))
        levels[order] = result.columns
        found = _evaluate(design, programme, owners, levels, result.prices)
        if guide is None or found.bound > guide.bound:
            guide = found
            best.raise_bound(found.bound)
        estimate = design.program.offset + programme.costs @ levels
        if best.is_finished(deadline) or (total > 200 and abs(estimate - found.bound) <= _CLOSE * abs(estimate)):
            break
        if done >= total / 4:
            moved = [np.sum((new - old) ** 2 / size) for new, old, size in zip(result, anchor, sizes, strict=True)]
            weight = math.sqrt(weight * math.sqrt(moved[1] / moved[0])) if min(moved) > 0 else weight
            anchor, point = (Point(result.columns.copy(), result.prices.copy()) for _ in range(2))
            done = 0
    assert guide is not None
    return guide


def _formulate_priced(design: Design, convex: ConvexCosts | None) -> tuple[Programme, Indices]:
    """The programme without the links that are kept, and for each column that of the switch which owns it, or -1."""
    links, switches = design.links, design.switches
    eligible = np.flatnonzero(
        (switches.most[links.switches] == 1)
        & (links.ceilings == design.capacities[links.arcs])
        & (design.minimums[links.arcs] == 0)
    )
    dearest = find_dearest(len(design.capacities), links.arcs[eligible], switches.costs[links.switches[eligible]])
    kept = eligible[dearest[dearest >= 0]]
    is_priced = np.ones(len(links.arcs), bool)
    is_priced[kept] = False
    programme = formulate(design, convex, is_priced)
    owners = np.full(len(programme.costs), -1)
    owners[links.arcs[kept]] = len(design.capacities) + links.switches[kept]
    return programme, owners


def _arrange(programme: Programme, owners: Indices) -> tuple[Matrix, Indices]:
    """The programme with each switch just before the columns that it owns, and where each column came from."""
    switches = np.unique(owners[owners >= 0])
    keys = 2 * owners + 1
    keys[switches] = 2 * switches
    order = np.argsort(keys, kind="stable")
    rows, columns, coefficients = programme.entries
    columns = np.argsort(order)[columns]
    by_column = np.argsort(columns, kind="stable")
    return Matrix(
        programme.costs[order],
        programme.column_limits[0][order],
        programme.column_limits[1][order],
        np.searchsorted(columns[by_column], np.arange(len(order) + 1)).astype(np.uint32),
        rows[by_column].astype(np.uint32),
        coefficients[by_column],
        np.append(np.searchsorted(keys[order], 2 * switches), len(order)).astype(np.uint32),
        *programme.row_limits,
    ), order


def _choose_steps(matrix: Matrix, is_flow: Mask) -> Point:
    """Pock and Chambolle's diagonal steps, for columns measured by their range and rows in units of flow."""
    count = len(matrix.row_lower)
    columns, sizes = np.repeat(np.arange(len(is_flow)), np.diff(matrix.starts)), np.abs(matrix.coefficients)
    ranges = np.maximum(matrix.upper - matrix.lower, 1e-12)
    typical = np.median(matrix.upper[is_flow & (matrix.upper > 0)])
    units = np.zeros(count)
    np.maximum.at(units, matrix.rows, np.where(is_flow[columns], sizes, 0))
    units[units == 0] = 1 / typical
    column_sums = np.bincount(columns, sizes / units[matrix.rows], len(is_flow))
    row_sums = np.bincount(matrix.rows, sizes * ranges[columns], count)
    return Point(
        ranges / np.where(column_sums > 0, column_sums, 0.01 * typical), 1 / (units * np.maximum(row_sums, 1e-12))
    )


def _evaluate(design: Design, programme: Programme, owners: Indices, levels: Floats, prices: Floats) -> Guide:
    (rows, columns, coefficients), (lower, upper) = programme.entries, programme.column_limits
    reduced = programme.costs + np.bincount(columns, coefficients * prices[rows], len(levels))
    reduced += np.bincount(owners + 1, np.minimum(reduced, 0) * upper, len(levels) + 1)[1:]
    limits = np.where(prices > 0, programme.row_limits[1], np.where(prices < 0, programme.row_limits[0], 0))
    least = np.where(owners < 0, reduced * np.where(reduced < 0, upper, lower), 0)
    bound = design.program.offset + least.sum() - prices @ limits
    bound -= 1e-13 * (np.abs(least).sum() + np.abs(prices) @ np.abs(limits))  # What rounding may have added.
    regrets = np.maximum(reduced, 0) * (upper - lower)
    regrets += np.append(regrets, 0)[owners]
    count = len(design.capacities) + len(design.switches.costs)
    return Guide(float(bound), levels[:count], reduced[:count], regrets[:count])
