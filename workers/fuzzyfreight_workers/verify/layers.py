"""The rules for fuzzy shipments: each point of them is a plan for that point of the supplies and demands."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.ranking import EXPECTED
from fuzzyfreight._model.options import Options
from fuzzyfreight._typing import Floats

from ..admission.requirements import merge_layer_shapes
from ..plans import Plan, Potentials
from .proof import Proof, require
from .tableau import TableauChecker, count_digits


class LayerChecker:
    """Plans and potentials have a row for each point. A point's potentials price the step up to it."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._lanes, self._shape = problem.lanes, merge_layer_shapes(problem)
        self._supply, self._demand = problem.supply.recast(self._shape).T, problem.demand.recast(self._shape).T
        (costs,) = problem.objectives.values()
        # A step raises every later point of the shipment, and a negative cost meets the shipment's other end.
        rates = costs.recast(self._shape) * options.ranker.weigh_points(self._shape)
        if rates.min(initial=0) < 0:
            rates = rates.clip(min=0) + rates.clip(max=0)[:, ::-1]
        self._costs = np.tri(self._shape.arity).T @ rates.T
        self.points = [
            TableauChecker(self._lanes, *row) for row in zip(self._costs, self._supply, self._demand, strict=True)
        ]

    def read_plan(self, crisp: Plan, shipments: FuzzyArray) -> Plan:
        """Raises CheckFailed unless the crisp plan is the mean of the fuzzy one."""
        plan, weights = (
            self._add_leftovers(replace(crisp, quantities=shipments.recast(self._shape).T)),
            EXPECTED.weigh_points(self._shape),
        )
        require(
            np.allclose(weights @ plan.quantities, crisp.quantities, 1e-9, 0), "a quantity is not its fuzzy one's mean"
        )
        supply, demand = weights @ self._supply, weights @ self._demand
        TableauChecker(self._lanes, self._costs[0], supply, demand, slack_costs=(None, 0 * demand)).check_plan(crisp)
        return plan

    def check_plan(self, plan: Plan) -> None:
        require((np.diff(plan.quantities, axis=0) >= 0).all(), "a fuzzy shipment's points are out of order")
        plan = self._add_leftovers(plan)
        for point, *rows in zip(self.points, plan.quantities, plan.surplus, plan.shortage, strict=True):
            point.check_plan(Plan(plan.lanes, *rows))

    def price(self, plan: Plan) -> float:
        return float((self._costs[:, plan.lanes] * np.diff(plan.quantities, axis=0, prepend=0)).sum()) + 0.0

    def prove(self, plan: Plan, potentials: Potentials) -> Proof:
        plan, (u, v) = self._add_leftovers(plan), self._make_signs_fit(potentials)
        steps = np.diff(plan.quantities, axis=0, prepend=0)
        parts = [
            point.prove_lanes(replace(plan, quantities=steps[at]), Potentials(u[at], v[at]))
            for at, point in enumerate(self.points)
        ]
        left = (np.diff(u, axis=0, append=0) * plan.surplus).sum() + (
            np.diff(v, axis=0, append=0) * plan.shortage
        ).sum()
        return Proof(
            float(left) + sum(p.gap for p in parts), sum(p.size for p in parts), sum(p.rounding for p in parts)
        )

    def exceeds_precision(self) -> bool:
        steps = (np.diff(side, axis=0, prepend=0).ravel() for side in (self._supply, self._demand))
        return count_digits(*steps) > 5 or any(point.exceeds_precision() for point in self.points)

    def check_ray(self, ray: Potentials) -> None:
        """Farkas's lemma: no lane gains under these potentials, yet the supplies and demands are worth something."""
        (u, v), (sources, destinations) = self._make_signs_fit(ray), self._lanes.find_ends(self._lanes.list_open())
        worth = sum(
            (own * np.diff(side, axis=0, prepend=0)).sum() for own, side in ((u, self._supply), (v, self._demand))
        )
        sound = (u[:, sources] + v[:, destinations] <= 0).all()
        require(sound and worth > 0, "the problem was called infeasible without proof")

    def _make_signs_fit(self, potentials: Potentials) -> list[Floats]:
        """What may be left at one point can serve the next, so it is worth no less there."""
        sides = [potentials.sources.copy(), potentials.destinations.copy()]
        for at in reversed(range(len(self.points))):
            for own, spare in zip(sides, self.points[at].slack, strict=True):
                if spare:
                    np.minimum(own[at], own[at + 1] if at + 1 < len(own) else 0, out=own[at])
        return sides

    def _add_leftovers(self, plan: Plan) -> Plan:
        left = []
        for side, (totals, ends) in enumerate(
            zip((self._supply, self._demand), self._lanes.find_ends(plan.lanes), strict=True)
        ):
            moved = np.array([np.bincount(ends, row, totals.shape[1]) for row in plan.quantities])
            left.append((totals - moved).clip(min=0) * np.array([[point.slack[side]] for point in self.points]))
        return Plan(plan.lanes, plan.quantities, *left)
