"""The efficient plans of a problem with several objectives, found one weighting at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Unproved
from ...formulation.tableau import Tableau
from ...plans import Plan
from ..certified import Certified, Prover
from .lexicographic import break_ties

SAME = 1e-10  # Values that differ by less than this share of their size are equal.


class NoPlan(Unproved):
    def __init__(self) -> None:
        super().__init__("No plan exists")


@dataclass(frozen=True, eq=False)
class Point:
    """A plan that is optimal for some weighting, and its value under each objective."""

    optimum: Certified
    values: Floats

    @property
    def plan(self) -> Plan:
        return self.optimum.plan


@dataclass(frozen=True, eq=False)
class Payoff:
    """For each objective, the plan that is best for it, with ties broken by the others in order."""

    points: list[Point]
    ideal: Floats
    worst: Floats
    ranges: Floats
    """Worst less ideal; exactly 0 where they differ only by rounding."""
    scales: Floats
    """The range, or where there is none, the objective's size."""
    tolerances: Floats
    """Differences below this are rounding."""

    def measure_satisfactions(self, values: Floats) -> Floats:
        above = np.where(values - self.ideal > self.tolerances, values - self.ideal, 0.0)
        return np.where(self.ranges > 0, np.clip(1 - above / self.scales, 0, 1), above == 0)


class Frontier:
    """Methods raise Unproved at the time limit, and its kind NoPlan if the problem is infeasible."""

    def __init__(self, tableaux: Sequence[Tableau], prover: Prover) -> None:
        self.tableaux, self.control, self._prover = tableaux, prover.control, prover
        self.pivots = 0

    def price(self, plan: Plan) -> Floats:
        return np.array([tableau.price(plan) for tableau in self.tableaux])

    def blend(self, weights: Floats) -> Tableau:
        """The weighted sum. Each objective counts the shortage and surplus costs, so the sum counts them that often."""
        terms = (weight * tableau.costs for weight, tableau in zip(weights, self.tableaux, strict=True) if weight)
        return self.tableaux[0].reprice(reduce(np.add, terms), float(weights.sum()))

    def find_best(self, weights: Floats, near: Point | None = None) -> Point:
        """The optimum of the weighted sum. It is efficient if every weight is above 0."""
        optimum = self._prover.find_feasible_optimum(self.blend(weights), None if near is None else near.optimum)
        self.pivots += optimum.pivots
        return Point(optimum, self.price(optimum.plan))

    def find_efficient(self, weights: Floats, near: Point | None = None) -> Point:
        """The same, with ties broken by the objectives that have no weight."""
        point = self.find_best(weights, near)
        if ignored := [self.tableaux[place] for place in np.flatnonzero(weights == 0).tolist()]:
            optimum = break_ties(self.blend(weights), point.optimum, ignored, self._prover)
            return Point(optimum, self.price(optimum.plan))
        return point

    @cached_property
    def payoff(self) -> Payoff:
        points = []
        for tableau in self.tableaux:
            if (alone := self._prover.find_optimum(tableau)) is None:
                raise NoPlan
            self.pivots += alone.pivots
            optimum = break_ties(tableau, alone, [n for n in self.tableaux if n is not tableau], self._prover)
            points.append(Point(optimum, self.price(optimum.plan)))
        table = np.array([point.values for point in points])
        ideal, worst = table.min(axis=0), table.max(axis=0)
        sizes = np.array([max(tableau.measure_magnitude(point.plan) for point in points) for tableau in self.tableaux])
        ranges = np.where(worst - ideal > SAME * sizes, worst - ideal, 0.0)
        scales = np.where(ranges > 0, ranges, np.where(sizes > 0, sizes, 1.0))
        return Payoff(points, ideal, worst, ranges, scales, SAME * sizes)
