"""Independent answers for small problems: every whole case, every whole plan, and plain programmes on HiGHS."""

import itertools
from dataclasses import replace

import highspy
import numpy as np

from fuzzyfreight import Problem
from tests.support.oracle import lp_optimum, read_tables


def random_limits(rng, rows, columns, top=4):
    """Blocked lanes, capacities, minimums and prices of either sign, each in some problems and not in others."""
    shape = rows, columns
    blocked = rng.random(shape) < rng.choice([0, 0, 0.3, 0.5])
    blocked[0, 0] = False
    features = {"blocked": blocked}
    if rng.random() < 0.35:
        features["capacities"] = np.where(rng.random(shape) < 0.6, rng.integers(1, top + 1, shape), np.inf)
    if rng.random() < 0.25:
        features["minimums"] = ((rng.random(shape) < 0.15) & ~blocked).astype(float)
    if rng.random() < 0.25:
        features["shortage_costs"] = rng.integers(-3, 14, columns).astype(float)
    if rng.random() < 0.35:
        features["surplus_costs"] = rng.integers(-3, 8, rows).astype(float)
    return features


def interval_problem(seed, rows, columns, uncertain, *, widest=2, unit=1.0):
    """Interval costs, and `uncertain` supplies and demands that are intervals with whole ends, times `unit`."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(rng.choice([1, 1, -6]), 10, (rows, columns))
    demand = rng.integers(0, 5, columns)
    supply = rng.multinomial(demand.sum() + rng.choice([0, 0, 2, 8]), np.ones(rows) / rows)
    low, widths = np.append(supply, demand), np.zeros(rows + columns)
    widths[rng.permutation(rows + columns)[:uncertain]] = rng.integers(1, widest + 1, uncertain)
    ends = np.column_stack([low, low + widths]) * unit
    features = random_limits(rng, rows, columns)
    features |= {name: features[name] * unit for name in ("capacities", "minimums") if name in features}
    table = np.stack([costs, costs + rng.integers(0, 4, costs.shape)], axis=-1).astype(float)
    return Problem(costs=table, supply=ends[:rows], demand=ends[rows:], **features)


def case_optimum(tableau, supply, demand):
    """None for a case that does not count, or has no plan."""
    if tableau.shortage_costs is None and supply.sum() < demand.sum() - 1e-9:
        return None
    return lp_optimum(replace(tableau, supply=supply, demand=demand))


def range_over(problem, alpha, cases):
    low, high = read_tables(problem, lambda a: a.lower(alpha)), read_tables(problem, lambda a: a.upper(alpha))
    rows, least, most = problem.shape[0], [], []
    for case in map(np.array, cases):
        if (value := case_optimum(low, case[:rows], case[rows:])) is not None:
            least.append(value)
            most.append(case_optimum(high, case[:rows], case[rows:]))
    return (min(least), max(most)) if least else (None, None)


def cut_ends(problem, alpha):
    low = np.append(problem.supply.lower(alpha), problem.demand.lower(alpha))
    return low, np.append(problem.supply.upper(alpha), problem.demand.upper(alpha))


def whole_range(problem):
    """With whole data every vertex is whole, however the lanes are limited; so this tries every whole case."""
    return range_over(
        problem, 0, itertools.product(*(np.arange(a, b + 1) for a, b in zip(*cut_ends(problem, 0), strict=True)))
    )


def vertex_range(problem, alpha):
    """For full tables: every corner of the cuts, and every point on an edge at which the totals balance."""
    low, high = cut_ends(problem, alpha)
    signs, cases = np.where(np.arange(len(low)) < problem.shape[0], 1, -1), set()
    for corner in itertools.product(*zip(low, high, strict=True)):
        cases.add(corner)
        for place, balancing in enumerate(corner - signs * (signs @ corner)):
            if low[place] < balancing < high[place]:
                cases.add((*corner[:place], balancing, *corner[place + 1 :]))
    return range_over(problem, alpha, cases)


def several_objectives(seed, count, rows=3, columns=3, *, top=4, unit=1.0):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, top + 1, columns)
    supply = rng.multinomial(demand.sum() + rng.choice([0, 0, -2, 2]), np.ones(rows) / rows)
    least, most = [(0, 3), (1, 10), (-5, 10)][rng.integers(3)]
    tables = {
        name: rng.integers(least, most, (rows, columns)).astype(float)
        for name in ("cost", "time", "risk", "co2")[:count]
    }
    features = random_limits(rng, rows, columns, top)
    features |= {name: features[name] * unit for name in ("capacities", "minimums") if name in features}
    return Problem(objectives=tables, supply=supply * unit, demand=demand * unit, **features)


def tableaux_of(problem):
    return [read_tables(problem, lambda numbers: numbers.values(), name) for name in problem.objectives]


def whole_plan_values(problem):
    """The objectives' values of every whole plan, which include every extreme point."""
    tableaux = tableaux_of(problem)
    first, (rows, columns) = tableaux[0], problem.shape
    ceilings = np.minimum.outer(first.supply, first.demand).ravel()
    if first.capacities is not None:
        ceilings = np.minimum(ceilings, first.capacities)
    if first.lanes.blocked is not None:
        ceilings[first.lanes.blocked] = 0
    plans = np.indices(ceilings.astype(int) + 1, np.int8).reshape(rows * columns, -1).T
    tables = plans.reshape(-1, rows, columns)
    surplus, shortage = first.supply - tables.sum(axis=2), first.demand - tables.sum(axis=1)
    valid = (surplus >= 0).all(axis=1) & (shortage >= 0).all(axis=1)
    if first.minimums is not None:
        valid &= (plans >= first.minimums).all(axis=1)
    if first.shortage_costs is None:
        valid &= ~surplus.any(axis=1) | ~shortage.any(axis=1)
    values = plans[valid] @ np.array([tableau.costs for tableau in tableaux]).T
    for prices, amounts in ((first.surplus_costs, surplus), (first.shortage_costs, shortage)):
        if prices is not None:
            values += (amounts[valid] @ prices)[:, None]
    return np.unique(values, axis=0)


def lexicographic(values, order):
    return min(values.tolist(), key=lambda row: [row[place] for place in order])


def payoff(values):
    """The ideal and the worst."""
    count = values.shape[1]
    table = np.array([lexicographic(values, [first, *range(count)]) for first in range(count)])
    return table.min(axis=0), table.max(axis=0)


def extreme_efficient(values):
    """The corners of the lower left hull of pairs, by gift wrapping."""
    corners = [lexicographic(values, [0, 1])]
    while ahead := [row for row in values.tolist() if row[0] > corners[-1][0] and row[1] < corners[-1][1]]:
        x, y = corners[-1]
        corners.append(min(ahead, key=lambda row: ((row[1] - y) / (row[0] - x), -row[0])))
    return corners


class PlainProgramme:
    """All plans of a problem as one programme, with an expression for each objective."""

    def __init__(self, problem):
        tableaux = tableaux_of(problem)
        first, lanes = tableaux[0], problem.lanes.list_open()
        self.highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 1)
        floors = np.zeros(problem.lanes.count) if first.minimums is None else first.minimums
        ceilings = np.full(problem.lanes.count, np.inf) if first.capacities is None else first.capacities
        flows = [highs.addVariable(floors[lane], ceilings[lane]) for lane in lanes]
        priced, ample = first.shortage_costs is not None, first.supply.sum() >= first.demand.sum() - 1e-9
        penalties = []
        for ends, totals, prices, allowed in zip(
            problem.lanes.find_ends(lanes),
            (first.supply, first.demand),
            (first.surplus_costs, first.shortage_costs),
            (priced or ample, priced or not ample),
            strict=True,
        ):
            for node, total in enumerate(totals):
                rest = highs.addVariable(0, np.inf if allowed else 0)
                highs.addConstr(highs.qsum([rest, *(flows[at] for at in np.flatnonzero(ends == node))]) == total)
                penalties.append(rest * (0.0 if prices is None else prices[node]))
        self.objectives = [
            highs.qsum([*penalties, *(flow * cost for flow, cost in zip(flows, tableau.costs[lanes], strict=True))])
            for tableau in tableaux
        ]

    def least(self, expression):
        self.highs.minimize(expression)
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue()

    def least_dissatisfaction(self, ideal, worst):
        level = self.highs.addVariable(0)
        for objective, best, most in zip(self.objectives, ideal, worst, strict=True):
            self.highs.addConstr(objective - level * (most - best if most - best > 1e-9 else 0) <= best + 1e-10)
        return self.least(level * 1)

    def gain_over(self, values):
        """How much the objectives can fall in all, with none rising."""
        for objective, value in zip(self.objectives, values, strict=True):
            self.highs.addConstr(objective <= value + 1e-10)
        return sum(values) - self.least(self.highs.qsum(self.objectives))
