"""Random programs, a textbook linear programme for each, and the conditions that a solver's proof must meet."""

import highspy
import numpy as np
import pytest
from hypothesis import strategies as st

from fuzzyfreight_workers.formulation.program import Flow, Loads, SharedLimits

RNGS = st.integers(0, 2**32).map(np.random.default_rng)
ROOT, INF = -1, np.inf


def make_flow(demands, arcs, minimums=None):
    """Each arc is (tail, head, cost, capacity), and -1 is the root."""
    tails, heads, costs, capacities = np.array(arcs, float).reshape(-1, 4).T
    ends = (indices.astype(np.int32) % (len(demands) + 1) for indices in (tails, heads))
    return Flow(np.append(demands, -np.sum(demands, dtype=float)), *ends, costs, capacities, minimums)


def draw_flow(rng, most_nodes=12, has_shortages=False, units=(1, 0.1, 1 / 3, 1000 * np.pi)):
    """Few distinct figures, so that ties and degenerate bases are common. Some are infeasible, and some unbounded."""
    nodes = rng.integers(1, most_nodes)
    count, sources = rng.integers(0, 6 * nodes), rng.integers(1, nodes + 1)
    unit, price = rng.choice(units), rng.choice([1, 0.01, 1 / 7])
    tails = np.append(rng.integers(0, rng.choice([nodes, 1 + nodes // 3]), count), np.full(sources, nodes))
    heads = np.append(rng.integers(0, nodes + (rng.random() < 0.2), count), rng.permutation(nodes)[:sources])
    costs = rng.integers(rng.choice([0, 0, -2]), 6, len(tails)) * price
    capacities = np.where(rng.random(len(tails)) < rng.random(), np.inf, rng.integers(0, 9, len(tails)))
    minimums = np.minimum(rng.integers(0, 3, len(tails)) * (rng.random(len(tails)) < 0.1), capacities) * unit
    demands = rng.integers(rng.choice([0, 0, -1]), 4, nodes) * unit
    if has_shortages:
        arrays, extra = (tails, heads, costs, capacities, minimums), (nodes, np.arange(nodes), 20 * price, INF, 0)
        tails, heads, costs, capacities, minimums = map(np.append, arrays, np.broadcast_arrays(*extra))
    limits = capacities * unit, minimums if rng.random() < 0.3 else None
    return Flow(np.append(demands, -demands.sum()), tails, heads, costs, *limits)


def draw_shared(rng, flow):
    count, size = rng.integers(1, 5), max(flow.demands.max(), 0.1)
    rows, arcs = np.nonzero(rng.random((count, len(flow.tails))) < 0.2)
    minimums = size * (rng.random(count) < 0.15)
    capacities = minimums + size * rng.choice([0.5, 1, 2, 4, np.inf], count)
    return SharedLimits(Loads(count, rows, arcs, rng.choice([0.5, 1, 1, 3], len(arcs))), minimums, capacities)


def make_products(rng, stores, products=4, hubs=12, lanes=4):
    """Products of several sizes come to hubs that have little room to spare, and go on to stores on a map."""
    hub_places, store_places = rng.random((hubs, 1, 2)), rng.random((stores, 2))
    distances = np.linalg.norm(hub_places - store_places, axis=2).T
    near, sizes = np.argsort(distances)[:, :lanes], rng.choice([0.5, 1, 2.5], products)
    demands = np.hstack([np.zeros((products, hubs)), rng.integers(1, 50, (products, stores))])
    arcs = []
    for first in range(0, demands.size, hubs + stores):
        arcs += [(ROOT, first + hub, rng.random(), INF) for hub in range(hubs)]
        arcs += [(first + hub, first + hubs + s, distances[s, hub], INF) for s in range(stores) for hub in near[s]]
    flow = make_flow(demands.ravel(), arcs)
    supplies = np.flatnonzero(flow.tails == demands.size)
    loads = Loads(hubs, np.tile(np.arange(hubs), products), supplies, np.repeat(sizes, hubs))
    even_share = np.bincount(near.ravel(), np.repeat(sizes @ demands[:, hubs:], lanes) / lanes, hubs)
    return flow, SharedLimits(loads, np.zeros(hubs), 1.1 * even_share)


def get_minimums(flow):
    return np.zeros(len(flow.tails)) if flow.minimums is None else flow.minimums


def solve_textbook(flow, shared=None):
    """The least cost: inf if there is no plan, and -inf if there is no least."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        highs.setOptionValue(option, value)
    count = len(flow.tails)
    highs.addCols(count, flow.costs, get_minimums(flow), flow.capacities, 0, np.zeros(count, np.int32), [], [])

    def add_row(least, most, weights):
        highs.addRow(least, most, np.count_nonzero(weights), np.flatnonzero(weights), weights[weights != 0])

    for node, demand in enumerate(flow.demands[:-1]):
        add_row(demand, demand, (flow.heads == node) * 1.0 - (flow.tails == node))
    for row in range(0 if shared is None else shared.loads.count):
        weights = np.bincount(shared.loads.arcs, shared.loads.weights * (shared.loads.rows == row), count)
        add_row(shared.minimums[row], shared.capacities[row], weights)
    highs.run()
    status = highs.getModelStatus().name
    return highs.getObjectiveValue() if status == "kOptimal" else {"kInfeasible": np.inf, "kUnbounded": -np.inf}[status]


def sum_loads(shared, flows):
    return np.bincount(shared.loads.rows, shared.loads.weights * flows[shared.loads.arcs], shared.loads.count)


def find_reduced_costs(flow, shared, result, costs):
    reduced = costs + result.potentials[flow.tails] - result.potentials[flow.heads]
    if shared is None:
        return reduced
    return reduced + np.bincount(shared.loads.arcs, shared.loads.weights * result.prices[shared.loads.rows], len(costs))


def check_optimum(flow, shared, result, marginals=None):
    """Feasibility and complementary slackness. `marginals` are each arc's cost of one unit less, and of one more."""
    assert result.stop == "optimal"
    flows, slack = result.flows, 1e-9 * max(np.abs(flow.demands).max(), 1e-3)
    assert (flows >= get_minimums(flow)).all()
    assert (flows <= flow.capacities).all()
    assert not ((flows > 0) & (flows < slack / 1000)).any()
    count = len(flow.demands)
    arrived = np.bincount(flow.heads, flows, count) - np.bincount(flow.tails, flows, count)
    assert arrived == pytest.approx(flow.demands, abs=slack)
    assert result.potentials[-1] == 0
    less, more = (find_reduced_costs(flow, shared, result, costs) for costs in marginals or (flow.costs, flow.costs))
    assert (more[flows < flow.capacities - slack] >= -1e-8).all()
    assert (less[flows > get_minimums(flow) + slack] <= 1e-8).all()
    if shared is not None:
        loads = sum_loads(shared, flows)
        assert ((loads >= shared.minimums - slack) & (loads <= shared.capacities + slack)).all()
        assert (result.prices[loads < shared.capacities - slack] <= 1e-8).all()
        assert (result.prices[loads > shared.minimums + slack] >= -1e-8).all()


def check_farkas(flow, shared, result):
    assert result.stop == "infeasible"
    reduced = find_reduced_costs(flow, shared, result, np.zeros(len(flow.tails)))
    reduced[np.abs(reduced) < 1e-12] = 0
    value = flow.demands @ result.potentials + reduced @ np.where(reduced < 0, flow.capacities, get_minimums(flow))
    if shared is not None:
        value -= result.prices @ np.where(result.prices > 0, shared.capacities, shared.minimums)
    assert value > 1e-9


def check_cycle(flow, result):
    cycle = result.cycle
    assert (flow.heads[cycle] == flow.tails[np.roll(cycle, -1)]).all()
    assert np.isinf(flow.capacities[cycle]).all()
    assert flow.costs[cycle].sum() < -1e-9


def check_against_textbook(flow, shared, result):
    """Where there is a gaining cycle but no plan, either proof will do."""
    expected = solve_textbook(flow, shared)
    if result.stop == "unbounded":
        assert np.isinf(expected)
        check_cycle(flow, result)
    elif expected == np.inf:
        check_farkas(flow, shared, result)
    else:
        check_optimum(flow, shared, result)
        assert flow.costs @ result.flows == pytest.approx(expected, rel=1e-9, abs=1e-9)
