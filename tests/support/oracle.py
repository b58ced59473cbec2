"""The independent answer: a tableau as a plain linear programme, solved by HiGHS."""

import highspy
import numpy as np


def lp_optimum(tableau):
    """The least value of a `fuzzyfreight_workers.formulation.tableau.Tableau`, or None if it is infeasible."""
    (rows, columns), lanes = tableau.shape, tableau.lanes.open()
    sources, destinations = tableau.lanes.ends(lanes)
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
