"""The independent answer: a problem's own tables as a plain linear programme, solved by HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from fuzzyfreight._model.lanes import Lanes


@dataclass(frozen=True)
class Tables:
    lanes: Lanes
    costs: np.ndarray
    supply: np.ndarray
    demand: np.ndarray
    capacities: np.ndarray | None = None
    minimums: np.ndarray | None = None
    shortage_costs: np.ndarray | None = None
    surplus_costs: np.ndarray | None = None

    @classmethod
    def of_table(cls, costs, supply, demand):
        return cls(Lanes(*costs.shape), costs.ravel(), supply, demand)

    @property
    def shape(self):
        return len(self.supply), len(self.demand)


def read_tables(problem, pick=lambda numbers: numbers.values(), objective=None):
    """The crisp problem in which each fuzzy array takes the values that `pick` gives it."""
    costs = problem.objectives[objective or next(iter(problem.objectives))]
    prices = (None if own is None else pick(own) for own in (problem.shortage_costs, problem.surplus_costs))
    quantities = pick(problem.supply), pick(problem.demand)
    return Tables(problem.lanes, pick(costs), *quantities, problem.capacities, problem.minimums, *prices)


def lp_optimum(tableau):
    """The least value of some `Tables`, or None if they are infeasible."""
    (rows, columns), lanes = tableau.shape, tableau.lanes.list_open()
    sources, destinations = tableau.lanes.find_ends(lanes)
    priced = tableau.shortage_costs is not None
    ample = tableau.supply.sum() >= tableau.demand.sum() - 1e-9

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    totals = np.concatenate([tableau.supply, tableau.demand])
    highs.addRows(rows + columns, totals, totals, 0, np.zeros(rows + columns, np.int32), [], [])

    def add(costs, lower, upper, entries):
        count, each = entries.shape
        starts = np.arange(count, dtype=np.int32) * each
        highs.addCols(count, costs, lower, upper, entries.size, starts, entries.ravel(), np.ones(entries.size))

    def given(values, absent, chosen):
        return np.full(len(chosen), absent) if values is None else values[chosen]

    limits = given(tableau.minimums, 0.0, lanes), given(tableau.capacities, np.inf, lanes)
    add(tableau.costs[lanes], *limits, np.column_stack([sources, rows + destinations]).astype(np.int32))
    for allowed, costs, first, count in (
        (priced or ample, tableau.surplus_costs, 0, rows),
        (priced or not ample, tableau.shortage_costs, rows, columns),
    ):
        if allowed:
            nodes = np.arange(count, dtype=np.int32)
            add(given(costs, 0.0, nodes), np.zeros(count), np.full(count, np.inf), first + nodes[:, None])
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
