"""A problem with fuzzy shipments, as crisp layers.

A non-negative fuzzy shipment is its first point and the steps from each point to the next, none of them negative.
Layer l holds the l-th of these for every lane. A unit in layer l raises all points from l on, so it costs the weighted
sum of the cost points from l up.

At each point, the plan ships the smaller of the total supply and the total demand. Where the two are equal, the layers
below owe nothing to those above. Elsewhere, unused stock or unmet demand carries up to the next layer.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.ranking import EXPECTED
from fuzzyfreight._typing import Floats

from ...admission.requirements import merge_layer_shapes
from ...formulation.tableau import Tableau
from ...plans import Plan, Proposal
from ..task import Task

_POINTS_AT_ONCE = 262_144
_CROSSING = (
    "Total supply is above total demand at some points and below it at others, "
    "so the plan has both a surplus and a shortage."
)


class Layers:
    """`supply` and `demand` have a row for each point, and `costs` one for each layer."""

    def __init__(self, task: Task) -> None:
        problem = task.problem
        self._task, self.lanes, self.shape = task, problem.lanes, merge_layer_shapes(problem)
        self.supply = np.ascontiguousarray(problem.supply.recast(self.shape).T)
        self.demand = np.ascontiguousarray(problem.demand.recast(self.shape).T)
        self.costs = self._price_layers()
        self.excess = [self.formulate_point(point).excess for point in range(self.shape.arity)]

    def _price_layers(self) -> Floats:
        (costs,) = self._task.problem.objectives.values()
        arity, weights = self.shape.arity, self._task.options.ranker.weigh_points(self.shape)
        layered, step = np.empty((arity, len(costs))), max(_POINTS_AT_ONCE // arity, 1)
        for start in range(0, len(costs), step):
            self._task.control.must_stop()
            points = costs.take(np.arange(start, min(start + step, len(costs)))).recast(self.shape) * weights
            if (points < 0).any():  # In a fuzzy product, a negative end of the cost meets the shipment's other end.
                points = np.maximum(points, 0) + np.minimum(points, 0)[:, ::-1]
            layered[:, start : start + step] = np.tri(arity).T @ points.T
        return layered

    def formulate_point(self, point: int) -> Tableau:
        return Tableau(self.lanes, self.costs[point], self.supply[point], self.demand[point])

    def formulate_layer(self, layer: int, stock: Floats | float = 0.0, unmet: Floats | float = 0.0) -> Tableau:
        """The steps of supply and demand up to this point, and what is carried up from the layer below."""
        supply, demand = (side[layer] - (side[layer - 1] if layer else 0) for side in (self.supply, self.demand))
        supply, demand = supply + stock, demand + unmet
        if not self.excess[layer] and supply.sum() != demand.sum():  # Rounding spoils a small step up a large point.
            supply = supply * (demand.sum() / (supply.sum() or 1))
            demand = demand * bool(supply.any())
        return Tableau(self.lanes, self.costs[layer], supply, demand)

    def list_runs(self) -> list[range]:
        """The runs of layers that carrying ties together."""
        ends = [point + 1 for point, excess in enumerate(self.excess[:-1]) if not excess]
        return [range(*bounds) for bounds in pairwise([0, *ends, self.shape.arity])]

    def add_up(self, plans: list[Plan]) -> Plan:
        """The layers' plans as fuzzy shipments, with a row for each point."""
        lanes = np.unique(np.concatenate([plan.lanes for plan in plans]))
        steps = np.zeros((self.shape.arity, len(lanes)))
        for layer, plan in enumerate(plans):
            steps[layer, np.searchsorted(lanes, plan.lanes)] = plan.quantities
        points = np.cumsum(steps, axis=0)
        left = [self.formulate_point(point).make_plan(lanes, quantities) for point, quantities in enumerate(points)]
        signs = np.sign(self.excess)[:, None]
        return Plan(lanes, points, [p.surplus for p in left] * (signs > 0), [p.shortage for p in left] * (signs < 0))

    def attach(self, proposal: Proposal, fuzzy: Plan) -> Proposal:
        """The proposal with these fuzzy shipments, and their expected values as its plan."""
        weights, points = EXPECTED.weigh_points(self.shape), np.ascontiguousarray(fuzzy.quantities.T)
        plan = Plan(fuzzy.lanes, points @ weights, weights @ fuzzy.surplus, weights @ fuzzy.shortage)
        warnings = (*proposal.warnings, *[_CROSSING] * bool(plan.surplus.any() and plan.shortage.any()))
        return replace(proposal, plan=plan, fuzzy_quantities=FuzzyArray.of(points, self.shape), warnings=warnings)
