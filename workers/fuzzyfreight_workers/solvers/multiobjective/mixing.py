"""Goals that tie the objectives together, met by mixing efficient plans (Dantzig and Wolfe's decomposition).

HiGHS mixes the plans found so far. Its duals are weights, under which the network simplex finds the next plan, and the
checker's proof of that plan bounds the goal over all plans.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Unproved
from ...plans import Plan
from ..highs import Programme, minimise
from .frontier import Frontier, Point

CLOSE = 1e-9  # In units of the objectives' ranges.


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimise `level + costs @ excess`, where `excess <= level * elastic` and the level is not negative.

    An objective's excess is its value less `origin`, over its scale.
    """

    origin: Floats
    scales: Floats
    costs: Floats
    elastic: Floats

    @classmethod
    def for_least_dissatisfaction(cls, frontier: Frontier) -> Goal:
        payoff = frontier.payoff
        return cls(payoff.ideal, payoff.scales, 0 * payoff.ideal, (payoff.ranges > 0).astype(float))

    @classmethod
    def for_no_worse_than(cls, frontier: Frontier, values: Floats) -> Goal:
        return cls(values, frontier.payoff.scales, np.ones(len(values)), np.zeros(len(values)))

    def measure_excess(self, values: Floats) -> Floats:
        return (values - self.origin) / self.scales

    def score(self, values: Floats) -> float:
        excess = self.measure_excess(values)
        return float((excess * self.elastic).max(initial=0) + self.costs @ excess)


class Mixer:
    """Holds the best mix so far, and the `witness`: the weights and the optimum that best bound its goal."""

    def __init__(self, frontier: Frontier, plans: Sequence[Plan]) -> None:
        """The first plan must meet the goal's limits."""
        self._frontier = frontier
        self.plans, self._table = list(plans), [frontier.price(plan) for plan in plans]
        self.plan = plans[0]
        self.witness: tuple[Floats, Point] | None = None

    def pursue(self, goal: Goal) -> None:
        """Raises Unproved if it stops before the bound is met."""
        frontier, near, bound, self.witness = self._frontier, None, -np.inf, None
        self.plans.append(self.plan)
        self._table.append(frontier.price(self.plan))
        tolerance = self.find_tolerance(goal)
        while True:
            frontier.control.keep_going()
            shares, prices = self._mix(goal)
            self.plan = mix_plans(self.plans, shares)
            score = goal.score(shares @ np.array(self._table))
            weights = (goal.costs + prices) / goal.scales
            if not weights.any():
                return
            point: Point = frontier.find_best(weights / weights.max(), near)
            if (reached := float(weights @ (point.values - goal.origin))) > bound:
                bound, self.witness = reached, (weights / weights.max(), point)
            if score <= bound + tolerance:
                return
            if any(np.array_equal(point.values, known) for known in self._table):
                if score <= bound + 100 * tolerance * (1 + prices.sum()):
                    return
                raise Unproved("The objectives span too many digits for double precision, which stopped the work")
            near = point
            self.plans.append(point.plan)
            self._table.append(point.values)

    def find_tolerance(self, goal: Goal) -> float:
        """Scores closer than this are equal. It grows where a range is small beside the values themselves."""
        return CLOSE + 1e-3 * float((self._frontier.payoff.tolerances / goal.scales).sum())

    def _mix(self, goal: Goal) -> tuple[Floats, Floats]:
        """Each plan's share in the best mix, and the price of each limit on an excess."""
        excess = goal.measure_excess(np.array(self._table))
        excess[np.abs(excess) * goal.scales <= 1e-4 * self._frontier.payoff.tolerances] = 0
        count, limits = excess.shape
        matrix = np.block([[excess.T, -goal.elastic[:, None]], [np.ones(count), 0]])
        rows, columns = np.nonzero(matrix)
        programme = Programme(
            np.append(excess @ goal.costs, 1),
            (np.zeros(count + 1), np.full(count + 1, np.inf)),
            (np.append(np.full(limits, -np.inf), 1), np.append(np.zeros(limits), 1)),
            (rows, columns, matrix[rows, columns]),
        )
        answer = minimise(programme, self._frontier.control)
        self._frontier.control.keep_going()
        if answer is None:
            raise Unproved("The objectives span too many digits for double precision, which stopped the work")
        shares = np.where(answer.columns[:-1] > 1e-12, answer.columns[:-1], 0.0)
        prices = np.maximum(-answer.row_duals[:-1], 0)
        # Any prices prove a bound, if they do not make the level pay for itself.
        return shares / shares.sum(), prices / max(float(prices @ goal.elastic), 1.0)


def mix_plans(plans: Sequence[Plan], shares: Floats) -> Plan:
    """The weighted mean of plans. What all of them ship alike is kept to the last digit."""
    used = [plans[place] for place in np.flatnonzero(shares).tolist()]
    lanes, shares = np.unique(np.concatenate([plan.lanes for plan in used])), shares[shares > 0]
    table = np.zeros((len(used), len(lanes)))
    for row, plan in zip(table, used, strict=True):
        row[np.searchsorted(lanes, plan.lanes)] = plan.quantities

    def average(rows: Floats) -> Floats:
        return np.clip(shares @ rows, rows.min(axis=0), rows.max(axis=0))

    surplus, shortage = np.array([plan.surplus for plan in used]), np.array([plan.shortage for plan in used])
    return Plan(lanes, average(table), average(surplus), average(shortage))
