"""Races `solve(Network(...))` against LEMON on pure flows, and against a textbook programme on HiGHS otherwise.

Ours starts from tables of names, and checks its result. A peer starts from arcs that are already numbered and sorted.
Solvers must agree on the value. Exits with 1 if a target is missed.
"""

import math
import statistics
import sys
import tracemalloc
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyfreight import Network
from fuzzyfreight_workers import solve

from .network_instances import mesh, tiers
from .reporting import heading, row, run_parts, timed, verdict

PEER_SECONDS = 120


def sort_by_hub(tables):
    order = np.argsort(tables["lanes"]["source"], kind="stable")
    return tables | {"lanes": {column: values[order] for column, values in tables["lanes"].items()}}


def level_costs(tables):
    """Three costs in all, so that nearly every pivot is a tie."""
    return tables | {"lanes": tables["lanes"] | {"cost": 1 + tables["lanes"]["cost"] % 3}}


USUAL = {"tiers": (tiers, 0.5), "mesh": (mesh, 1)}
UNKIND = {
    "tiers, lanes listed by hub": lambda seed: sort_by_hub(tiers(seed=seed)),
    "tiers, three costs": lambda seed: level_costs(tiers(seed=seed)),
    "mesh, three costs": lambda seed: level_costs(mesh(seed=seed)),
}
LARGE = {
    "tiers, 200,000 stores": lambda seed: tiers(stores=200_000, seed=seed),
    "mesh, 163,840 sites": lambda seed: mesh(163_840, seed),
}


class Graph(NamedTuple):
    """One product's network. Its last node gives the supplies, and a hub's capacity is that of an arc through it."""

    demands: np.ndarray  # A row for each product.
    tails: np.ndarray
    heads: np.ndarray
    costs: np.ndarray
    capacities: np.ndarray  # A row for each product.
    through_hub: np.ndarray


def build_graph(tables):
    lanes, supply, demand = tables["lanes"], tables["supply"], tables["demand"]
    sites = tables.get("sites", {"name": lanes["source"][:0], "capacity": np.zeros(0)})
    names = np.unique(np.append(lanes["source"], lanes["destination"]))
    products = len(np.unique(supply.get("product", 0)))
    starts, ends, hubs = (names.searchsorted(some) for some in (lanes["source"], lanes["destination"], sites["name"]))
    plants = names.searchsorted(supply["source"].reshape(products, -1)[0])
    exits, root = np.arange(len(names)), len(names) + len(hubs)
    exits[hubs] = np.arange(len(names), root)

    demands = np.zeros((products, root + 1))
    demands[:, names.searchsorted(demand["destination"].reshape(products, -1)[0])] = demand["demand"].reshape(
        products, -1
    )
    demands[:, root] = -demands.sum(axis=1)
    tails = np.concatenate([exits[starts], hubs, np.full(len(plants), root)]).astype(np.int32)
    heads = np.concatenate([ends, exits[hubs], plants]).astype(np.int32)
    limits = np.append(lanes.get("capacity", np.full(len(starts), np.inf)), sites["capacity"])
    capacities = np.hstack([np.tile(limits, (products, 1)), supply["supply"].reshape(products, -1)])
    order, costs = np.lexsort((heads, tails)), np.pad(lanes["cost"], (0, len(hubs) + len(plants)))
    through_hub = np.flatnonzero((order >= len(starts)) & (order < len(limits)))
    return Graph(demands, tails[order], heads[order], costs[order], capacities[:, order], through_hub)


def solve_ours(tables):
    solution = solve(Network(**tables))
    assert solution.status == "optimal", solution.status
    return solution.value


def solve_on_lemon(graph):
    import pylmcf

    demands = graph.demands[0].astype(np.int64)
    solver = pylmcf.Graph(len(demands), graph.tails, graph.heads)
    solver.set_node_supply(-demands)
    solver.set_edge_costs(graph.costs.astype(np.int64))
    solver.set_edge_capacities(np.minimum(graph.capacities[0], -demands[-1]).astype(np.int64))
    solver.solve()
    return float(solver.result() @ graph.costs)


def solve_on_highs(graph):
    """A column for each product and arc, with HiGHS's own settings. None if that takes too long."""
    import highspy

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "time_limit": float(PEER_SECONDS)}.items():
        highs.setOptionValue(option, value)
    (products, nodes), count, hubs = graph.demands.shape, graph.capacities.size, graph.through_hub
    demands, firsts = graph.demands.ravel(), np.arange(products)[:, None]
    highs.addRows(len(demands), demands, demands, 0, np.zeros(len(demands), np.int32), [], [])
    ends = (np.column_stack([graph.tails, graph.heads]).ravel() + nodes * firsts).ravel().astype(np.int32)
    matrix = 2 * count, 2 * np.arange(count, dtype=np.int32), ends, np.tile([-1.0, 1.0], count)
    highs.addCols(count, np.tile(graph.costs, products), np.zeros(count), graph.capacities.ravel(), *matrix)
    for hub in hubs:
        columns = (hub + len(graph.tails) * firsts).ravel().astype(np.int32)
        highs.addRow(-np.inf, graph.capacities[0, hub], products, columns, np.ones(products))
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def race(name, make, peer, seeds, target=None):
    ours, theirs, was_stopped = [], [], False
    for seed in range(seeds):
        tables = make(seed=seed)
        (value, seconds), (expected, peer_seconds) = timed(solve_ours, tables), timed(peer, build_graph(tables))
        assert expected is None or math.isclose(value, expected, rel_tol=1e-9), (name, value, expected)
        ours.append(seconds)
        theirs.append(peer_seconds)
        was_stopped |= expected is None
    ratios = [mine / other for mine, other in zip(ours, theirs, strict=True)]
    ratio = statistics.median(ratios)
    shown = f"{statistics.median(ours):.3g}", "stopped at " * was_stopped + f"{statistics.median(theirs):.3g}"
    row(name, *shown, f"{ratio:.2f}", f"{max(ratios):.2f}", verdict(name, ratio, target))


def measure_memory(name, tables):
    """The kernels allocate nothing, so Python's tracer sees it all."""
    tracemalloc.start()
    solve_ours(tables)
    peak, count = tracemalloc.get_traced_memory()[1], len(tables["lanes"]["cost"])
    tracemalloc.stop()
    row(name, f"{count:,}", f"{peak / 1e6:.0f}", f"{peak / count:.0f}", verdict(f"memory of {name}", peak / count, 200))


def race_flows(quick):
    heading("Pure flows, in seconds", "network", "ours", "LEMON", "ours / LEMON", "worst seed", "target")
    for name, (make, target) in USUAL.items():
        race(name, make, solve_on_lemon, 3, target)
    for name, make in (UNKIND if quick else UNKIND | LARGE).items():
        race(name, make, solve_on_lemon, 1)


def race_products(quick):
    heading("Products that share hubs, in seconds", "network", "ours", "HiGHS", "ours / HiGHS", "worst seed", "target")
    for stores, target in [(2000, 0.5)] + [(20_000, None)] * (not quick):
        race(f"tiers, 20 products, {stores:,} stores", partial(tiers, 10, 30, stores, 5, 20), solve_on_highs, 1, target)


def measure_memories(quick):
    heading("Peak memory above the tables given", "network", "lanes", "MB", "bytes a lane", "target")
    for name, make in ({"tiers": tiers, "mesh": mesh} | ({} if quick else LARGE)).items():
        measure_memory(name, make(seed=0))


if __name__ == "__main__":
    solve_ours(mesh(1000))  # Loads the kernels.
    sys.exit(run_parts(__doc__, {"flows": race_flows, "products": race_products, "memory": measure_memories}))
