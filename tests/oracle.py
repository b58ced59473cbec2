"""The independent answer: a network as a plain linear programme, solved by HiGHS."""

import highspy
import numpy as np


def lp_optimum(network):
    """The least value of a `fuzzyfreight_workers.network.Network`, or None if it is infeasible."""
    (rows, columns), lanes = network.shape, network.lanes.open()
    sources, destinations = network.lanes.ends(lanes)
    priced = network.shortage_costs is not None
    ample = network.supply.sum() >= network.demand.sum() - 1e-9

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    totals = np.concatenate([network.supply, network.demand])
    highs.addRows(rows + columns, totals, totals, 0, np.zeros(rows + columns, np.int32), [], [])

    def add(costs, lower, upper, entries):
        count, each = entries.shape
        starts = np.arange(count, dtype=np.int32) * each
        highs.addCols(count, costs, lower, upper, entries.size, starts, entries.ravel(), np.ones(entries.size))

    def given(values, absent, chosen):
        return np.full(len(chosen), absent) if values is None else values[chosen]

    limits = given(network.minimums, 0.0, lanes), given(network.capacities, np.inf, lanes)
    add(network.costs[lanes], *limits, np.column_stack([sources, rows + destinations]).astype(np.int32))
    for allowed, costs, first, count in (
        (priced or ample, network.surplus_costs, 0, rows),
        (priced or not ample, network.shortage_costs, rows, columns),
    ):
        if allowed:
            nodes = np.arange(count, dtype=np.int32)
            add(given(costs, 0.0, nodes), np.zeros(count), np.full(count, np.inf), first + nodes[:, None])
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
