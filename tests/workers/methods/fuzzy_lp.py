"""The fully fuzzy problem as its plain linear programme on HiGHS: a variable for each point of each shipment."""

import highspy
import numpy as np


def fuzzy_lp(costs, supply, demand, weights, is_open=None):
    """The least rank of the fuzzy total, or None if there is no plan. Arrays have their points last.

    At each point, the side with the smaller total ships in full. Points of a shipment never fall.
    """
    rows, columns, arity = costs.shape
    variables = np.arange(costs.size, dtype=np.int32).reshape(costs.shape)
    prices = np.zeros(costs.size)
    # A negative end of a cost multiplies the shipment's opposite end.
    np.add.at(prices, np.where(costs >= 0, variables, variables[..., ::-1]), costs * weights)
    upper = np.full(costs.shape, np.inf)
    if is_open is not None:
        upper[~is_open] = 0

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.addCols(costs.size, prices, np.zeros(costs.size), upper.ravel(), 0, [], [], [])

    def constrain(lower, upper, entries, factors):
        count, each = entries.shape
        starts, values = np.arange(count, dtype=np.int32) * each, np.broadcast_to(factors, entries.shape)
        highs.addRows(count, lower, upper, entries.size, starts, entries.ravel(), values.ravel())

    for point in range(arity):
        have, need = supply[:, point], demand[:, point]
        constrain(have * (have.sum() <= need.sum() + 1e-9), have, variables[:, :, point], 1.0)
        constrain(need * (need.sum() <= have.sum() + 1e-9), need, variables[:, :, point].T, 1.0)
        if point:
            pairs, count = variables[:, :, point - 1 : point + 1].reshape(-1, 2), rows * columns
            constrain(np.zeros(count), np.full(count, np.inf), pairs, np.array([-1.0, 1.0]))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
