"""Seeded random problems with every feature, in every combination."""

import numpy as np

from fuzzyfreight import Problem


def random_problem(seed, rows=None, columns=None):
    rng = np.random.default_rng(seed)
    rows, columns = rows or int(rng.integers(1, 8)), columns or int(rng.integers(1, 8))
    unit = rng.choice([1, 1, 0.1, 1 / 3, np.pi])

    def chance(share):
        return rng.random() < share

    def prices(*shape):
        return [
            rng.integers(0, 3, shape),
            rng.integers(1, 100, shape),
            rng.integers(-50, 50, shape) / 10,
            rng.random(shape) * 100,
        ][kind].astype(float)

    kind, top = rng.integers(4), rng.choice([3, 30])
    demand = rng.integers(0, top, columns)
    total = int(demand.sum() * rng.choice([1, 1, 1, 0.7, 1.5]))
    supply = rng.multinomial(total, rng.dirichlet(np.ones(rows)))
    costs = prices(rows, columns)
    blocked = rng.random((rows, columns)) < rng.choice([0, 0, 0.2, 0.5])
    capacities = np.full((rows, columns), np.inf)
    minimums = np.zeros((rows, columns))
    if chance(0.4):
        capacities = np.where(rng.random((rows, columns)) < 0.7, rng.integers(0, top, (rows, columns)) * unit, np.inf)
    if chance(0.3):
        bound = (
            (rng.random((rows, columns)) < 0.5 / max(rows, columns)) & ~blocked & (supply[:, None] > 1) & (demand > 1)
        )
        minimums = np.minimum(bound * unit, capacities)
    common = {
        "supply": supply * unit,
        "demand": demand * unit,
        "shortage_costs": prices(columns) if chance(0.3) else None,
        "surplus_costs": prices(rows) / 2 if chance(0.3) else None,
    }
    if chance(0.7) or blocked.all():
        return Problem(costs=costs, blocked=blocked, capacities=capacities, minimums=minimums, **common)
    i, j = rng.permutation(np.argwhere(~blocked)).T
    lanes = {"cost": costs[i, j], "capacity": capacities[i, j], "minimum": minimums[i, j]}
    return Problem(lanes={"source_index": i, "destination_index": j, **lanes}, **common)
