"""The problem families that the benchmarks share. All figures are whole numbers, which every peer accepts."""

import numpy as np

SQUARE = [("uniform", 1000, 1000), ("plane", 1000, 1000), ("cities", 1000, 1000), ("cities", 3000, 3000)]
WIDE = [("cities", 100, 10_000), ("cities", 50, 50_000)]

MAP_SIDE = 1000
CITY_COUNT = 25
CITY_RADIUS = 40


def make(family, sources, destinations, seed=0):
    """Costs, supply and demand with equal totals.

    `uniform` draws each cost from 1..9999. `plane` scatters places evenly over a square map, and `cities` around a
    few centres; there, a lane costs 1 plus its length in tenths.
    """
    rng = np.random.default_rng(seed)
    if family == "uniform":
        costs = rng.integers(1, 10_000, (sources, destinations)).astype(float)
    else:
        starts, ends = scatter(rng, family, sources, destinations)
        costs = lane_costs(starts[:, None], ends[None])
    demand = rng.integers(10, 200, destinations)
    shares = rng.dirichlet(np.full(sources, 3.0))
    supply = 1 + rng.multinomial(demand.sum() - sources, shares)
    return costs, supply.astype(float), demand.astype(float)


def scatter(rng, family, *counts):
    centres = MAP_SIDE * rng.random((CITY_COUNT, 2))
    if family == "plane":
        return [MAP_SIDE * rng.random((count, 2)) for count in counts]
    return [centres[rng.integers(0, CITY_COUNT, count)] + rng.normal(0, CITY_RADIUS, (count, 2)) for count in counts]


def lane_costs(starts, ends):
    return 1 + np.rint(10 * np.hypot(starts[..., 0] - ends[..., 0], starts[..., 1] - ends[..., 1]))


def triangular(values, spread=0.2, seed=0):
    """Triangles whose expected values are `values`, each up to `spread` wide on either side."""
    reach = np.floor(values * spread * np.random.default_rng(seed).random(values.shape))
    return np.stack([values - reach, values, values + reach], axis=-1)
