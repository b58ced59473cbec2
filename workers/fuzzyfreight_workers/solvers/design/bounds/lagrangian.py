"""A Lagrangian bound, for programmes whose linear relaxation is too large for the simplex method.

Each arc keeps the strong link to its dearest switch, and the other rows are priced. Any prices give a true bound. They
are sought on a working set of columns, which takes in those that the prices favour, and the bound counts every column.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ....arrays import sum_by
from ....formulation.program import ConvexCosts
from ..design import Design
from ..incumbent import Incumbent
from ..links import find_dearest
from ..mip import formulate
from .lagrangian_kernel import Matrix, Point, take_steps

_STEPS_AT_ONCE, _MOST_STEPS = 40, 4000
_FIRST_COLUMNS_PER_NODE = 10
_CLOSE, _MEETINGS = 1e-4, 3


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation says of each column of the mixed-integer programme."""

    bound: float
    levels: Floats
    """Its value in the relaxed plan."""
    reduced_costs: Floats
    """A switch's counts what its arcs would gain."""
    regrets: Floats
    """The least that a plan costs above the bound if the column is at its upper limit."""


def relax_rows(
    best: Incumbent, convex: ConvexCosts | None, flows: Floats, potentials: Floats, deadline: float
) -> Guide:
    """Raises the incumbent's bound, starting from the solution of the linear relaxation without links."""
    design, relaxation = best.design, _Relaxation(best.design, convex)
    costs, rows = relaxation.programme.costs, len(relaxation.programme.row_limits[0])
    levels = np.append(flows, np.zeros(len(costs) - len(flows)))
    prices = np.append(-potentials[:-1], np.zeros(rows + 1 - len(potentials)))
    guide = found = relaxation.evaluate(levels, prices)
    weight = (design.measure(flows) - abs(design.program.offset) or 1.0) / (flows.sum() or 1.0)  # A typical price.
    total, meetings, wanted = 0, 0, _FIRST_COLUMNS_PER_NODE * len(potentials)
    while total < _MOST_STEPS:
        matrix, order, sizes = relaxation.arrange(found, wanted)
        anchor, point, result = (Point(levels[order], prices.copy()) for _ in range(3))
        steps, sums, done = Point(sizes.columns / weight, sizes.prices * weight), np.zeros(rows), 0
        while done == 0 or done < total / 4:
            take_steps(matrix, steps, anchor, point, result, sums, done, _STEPS_AT_ONCE)
            done, total = done + _STEPS_AT_ONCE, total + _STEPS_AT_ONCE
            levels, prices = sum_by(order, result.columns, len(costs)), result.prices
            found = relaxation.evaluate(levels, prices)
            guide = found if found.bound > guide.bound else guide
            best.raise_bound(guide.bound)
            # The relaxed plan's value swings about the optimum, so one meeting with the bound may be chance.
            is_close = math.isclose(design.program.offset + costs @ levels, found.bound, rel_tol=_CLOSE)
            meetings = meetings + 1 if is_close else 0
            if meetings == _MEETINGS or best.is_finished(deadline):
                return guide
        # Restart from here, with steps that balance how far the columns and the prices have moved.
        moved = [np.sum((new - old) ** 2 / size) for new, old, size in zip(result, anchor, sizes, strict=True)]
        weight = math.sqrt(weight * math.sqrt(moved[1] / moved[0])) if min(moved) > 0 else weight
        wanted = min(len(order), 2 * int((found.reduced_costs[~relaxation.is_working] < 0).sum()))
    return guide


class _Relaxation:
    def __init__(self, design: Design, convex: ConvexCosts | None) -> None:
        links, switches, arcs = design.links, design.switches, len(design.capacities)
        eligible = np.flatnonzero(
            (switches.most[links.switches] == 1)
            & (links.ceilings == design.capacities[links.arcs])
            & (design.minimums[links.arcs] == 0)
        )
        dearest = find_dearest(arcs, links.arcs[eligible], switches.costs[links.switches[eligible]])
        kept = eligible[dearest[dearest >= 0]]
        is_priced = switches.costs[links.switches] > 0  # The links of a switch that is free add little but work.
        is_priced[kept] = False
        self.programme, self._design = formulate(design, convex, is_priced), design
        self._owners = np.full(len(self.programme.costs), -1)
        self._owners[links.arcs[kept]] = arcs + links.switches[kept]
        self.is_working = self._owners < 0
        self.is_working[arcs + np.flatnonzero(switches.costs == 0)] = False

    def evaluate(self, levels: Floats, prices: Floats) -> Guide:
        programme, owners = self.programme, self._owners
        (rows, columns, coefficients), (lower, upper) = programme.entries, programme.column_limits
        reduced = programme.costs + sum_by(columns, coefficients * prices[rows], len(levels))
        reduced += sum_by(owners + 1, np.minimum(reduced, 0) * upper, len(levels) + 1)[1:]
        limits = np.where(prices > 0, programme.row_limits[1], np.where(prices < 0, programme.row_limits[0], 0))
        least = np.where(owners < 0, reduced * np.where(reduced < 0, upper, lower), 0)
        rounding = 1e-13 * (np.abs(least).sum() + np.abs(prices) @ np.abs(limits))
        regrets = np.maximum(reduced, 0) * (upper - lower)
        regrets += np.append(regrets, 0)[owners]
        bound = self._design.program.offset + least.sum() - prices @ limits - rounding
        return Guide(float(bound), levels, reduced, regrets)

    def arrange(self, guide: Guide, wanted: int) -> tuple[Matrix, Indices, Point]:
        """Takes in the most favoured columns. Gives the working set by groups, its columns' numbers, and step sizes."""
        programme, owners, waiting = self.programme, self._owners, np.flatnonzero(~self.is_working)
        if wanted < len(waiting):
            waiting = waiting[np.argpartition(guide.reduced_costs[waiting], wanted)[:wanted]]
        self.is_working[waiting] = self.is_working[guide.levels > 0] = True
        switches = np.unique(owners[self.is_working & (owners >= 0)])
        self.is_working[switches] = True
        keys, places = 2 * owners + 1, np.zeros(len(owners), int)
        keys[switches] = 2 * switches
        order = np.flatnonzero(self.is_working)[np.argsort(keys[self.is_working], kind="stable")]
        places[order] = np.arange(len(order))
        rows, columns, coefficients = programme.entries
        entries = np.flatnonzero(self.is_working[columns])
        entries = entries[np.argsort(places[columns[entries]], kind="stable")]
        matrix = Matrix(
            programme.costs[order],
            programme.column_limits[0][order],
            programme.column_limits[1][order],
            np.searchsorted(places[columns[entries]], np.arange(len(order) + 1)).astype(np.uint32),
            rows[entries].astype(np.uint32),
            coefficients[entries],
            np.append(np.searchsorted(keys[order], 2 * switches), len(order)).astype(np.uint32),
            *programme.row_limits,
        )
        return matrix, order, _choose_steps(matrix, order < len(self._design.capacities))


def _choose_steps(matrix: Matrix, is_flow: Mask) -> Point:
    """Pock and Chambolle's diagonal steps, for columns measured by their range and rows in units of flow."""
    count, ranges = len(matrix.row_lower), matrix.upper - matrix.lower
    columns, sizes = np.repeat(np.arange(len(is_flow)), np.diff(matrix.starts)), np.abs(matrix.coefficients)
    typical = float(np.median(np.append(matrix.upper[is_flow & (matrix.upper > 0)], 1.0)))
    ranges[ranges <= 0] = 1e-9 * np.where(is_flow, typical, 1)[ranges <= 0]
    units = np.zeros(count)
    np.maximum.at(units, matrix.rows, np.where(is_flow[columns], sizes, 0))
    units[units == 0] = 1 / typical
    column_sums = sum_by(columns, sizes / units[matrix.rows], len(is_flow))
    row_sums = sum_by(matrix.rows, sizes * ranges[columns], count) * units
    column_sums[column_sums == 0] = typical / 100
    return Point(ranges / column_sums, 1 / np.maximum(row_sums, 1e-3 * typical))
