"""The network families that the benchmarks share. Each gives tables as columns, for `Network(**tables)`."""

import math

import numpy as np

from .instances import MAP_SIDE, scatter


def label(letter, count):
    return np.char.add(letter, np.arange(1, count + 1).astype(str))


def measure(starts, ends):
    """A whole distance of at least 1, from each start to each end."""
    return 1 + np.rint(np.linalg.norm(starts[:, None] - ends[None], axis=2))


def join_all(sources, destinations):
    return {"source": sources.repeat(len(destinations)), "destination": np.tile(destinations, len(sources))}


def tiers(plants=30, hubs=200, stores=20_000, nearest=20, products=1, seed=0):
    """Every plant reaches every hub, and a store its `nearest` hubs, at three times the rate.

    Plants hold a tenth more than is wanted. A hub can handle, of all products together, a quarter more than it would
    if each store split its orders evenly.
    """
    rng = np.random.default_rng(seed)
    at_plants, at_hubs, at_stores = scatter(rng, "cities", plants, hubs, stores)
    plant_names, hub_names, store_names = label("P", plants), label("H", hubs), label("S", stores)
    served_by, lengths = [], []
    for some_stores in np.array_split(at_stores, 1 + stores // 5000):
        distances = measure(some_stores, at_hubs)
        served_by.append(distances.argsort(axis=1)[:, :nearest].copy())
        lengths.append(np.take_along_axis(distances, served_by[-1], axis=1))
    served_by, lengths = np.vstack(served_by).ravel(), np.vstack(lengths).ravel()

    orders = rng.integers(10, 200, (products, stores))
    stocks = [rng.multinomial(int(1.1 * total), rng.dirichlet(np.full(plants, 3.0))) for total in orders.sum(axis=1)]
    even_loads = np.bincount(served_by, orders.sum(axis=0).repeat(nearest) / nearest, hubs)
    trunks = join_all(plant_names, hub_names)
    supply = {"source": np.tile(plant_names, products), "supply": np.concatenate(stocks, dtype=float)}
    demand = {"destination": np.tile(store_names, products), "demand": orders.ravel().astype(float)}
    if products > 1:
        supply["product"], demand["product"] = (label("K", products).repeat(count) for count in (plants, stores))
    lanes = {
        "source": np.append(trunks["source"], hub_names[served_by]),
        "destination": np.append(trunks["destination"], store_names.repeat(nearest)),
        "cost": np.append(measure(at_plants, at_hubs), 3 * lengths),
    }
    sites = {"name": hub_names, "capacity": 1 + np.ceil(1.25 * even_loads)}
    return {"supply": supply, "demand": demand, "lanes": lanes, "sites": sites}


def mesh(sites=16_384, seed=0):
    """About eight narrow lanes at random from each site, and a wide, dear ring so that there is always a plan."""
    rng = np.random.default_rng(seed)
    names, terminals = label("N", sites), math.isqrt(sites)
    total = 1000 * terminals
    starts = np.append(np.arange(sites), rng.integers(0, sites, 7 * sites))
    ends = (starts + np.append(np.ones(sites, int), rng.integers(2, sites, 7 * sites))) % sites
    firsts = np.sort(np.unique(starts * sites + ends, return_index=True)[1])
    shuffled = names[rng.permutation(sites)]
    stocks, orders = (rng.multinomial(total, np.full(terminals, 1 / terminals)).astype(float) for _ in range(2))
    costs, capacities = (rng.integers(1, most, len(firsts)).astype(float) for most in (10_000, 1000))
    costs[:sites], capacities[:sites] = 10_000, total
    lanes = {"source": names[starts[firsts]], "destination": names[ends[firsts]], "cost": costs, "capacity": capacities}
    return {
        "supply": {"source": shuffled[:terminals], "supply": stocks},
        "demand": {"destination": shuffled[-terminals:], "demand": orders},
        "lanes": lanes,
    }


def fixed_charges(sources=50, destinations=100, seed=0):
    """A balanced table in which using a lane at all costs more than what it carries."""
    rng = np.random.default_rng(seed)
    starts, ends, count = label("S", sources), label("D", destinations), sources * destinations
    orders = rng.integers(100, 900, destinations)
    stocks = rng.multinomial(orders.sum(), rng.dirichlet(np.full(sources, 5.0)))
    costs, charges = rng.integers(3, 9, count), rng.integers(6400, 25_600, count)
    return {
        "supply": {"source": starts, "supply": stocks.astype(float)},
        "demand": {"destination": ends, "demand": orders.astype(float)},
        "lanes": join_all(starts, ends) | {"cost": costs.astype(float), "fixed_cost": charges.astype(float)},
    }


def depots(candidates=100, customers=1000, seed=0):
    """Depots that may stay shut. About a fifth of them would do, and a large one costs less for each unit."""
    rng = np.random.default_rng(seed)
    starts, ends = label("W", candidates), label("C", customers)
    orders, sizes = rng.integers(5, 36, customers), rng.uniform(10, 160, candidates)
    rents = np.rint(rng.uniform(9000, 11_000, candidates) * np.sqrt(sizes))
    costs = measure(*(MAP_SIDE * rng.random((count, 2)) for count in (candidates, customers)))
    return {
        "supply": {"source": starts, "supply": np.ceil(sizes * 5 * orders.sum() / sizes.sum())},
        "demand": {"destination": ends, "demand": orders.astype(float)},
        "lanes": join_all(starts, ends) | {"cost": costs.ravel()},
        "sites": {"name": starts, "fixed_cost": rents},
    }
