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


def tight(stores, seed=0):
    """The arguments of a Problem in which 30 depots may not cover the stores, each served by its nearest 15.

    Supply is most likely a fifth above demand. But it may fall by a tenth, and demand may rise by three tenths.
    """
    rng, depots, nearest = np.random.default_rng(seed), 30, 15
    starts, ends = 500 * rng.random((depots, 2)), 500 * rng.random((stores, 2))
    km = 5 + np.linalg.norm(ends[:, None] - starts, axis=2)
    demand, shares = rng.integers(10, 100, stores), rng.uniform(0.7, 1.3, depots)
    supply = np.ceil(1.2 * demand.sum() * shares / shares.sum())
    sources, destinations = km.argsort(axis=1)[:, :nearest].ravel(), np.arange(stores).repeat(nearest)
    rates = np.insert(rng.uniform([0.08, 0.1], [0.1, 0.15], (len(sources), 2)), 1, 0.1, axis=1)
    costs = np.round(km[destinations, sources, None] * rates, 2)
    return {
        "supply": np.outer(supply, [0.9, 1, 1.1]),
        "demand": np.outer(demand, [0.8, 1, 1.3]),
        "lanes": {"source_index": sources, "destination_index": destinations, "cost": costs},
    }
