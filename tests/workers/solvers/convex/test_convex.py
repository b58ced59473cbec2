from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.formulation.program import ConvexCosts, Flow, Loads, Program, Result
from fuzzyfreight_workers.solvers.convex import find_marginals, integrate_costs
from fuzzyfreight_workers.solvers.linear import solve_linear
from tests.workers.solvers.flow.programs import (
    INF,
    RNGS,
    ROOT,
    check_cycle,
    check_farkas,
    check_optimum,
    draw_flow,
    draw_shared,
    get_minimums,
    make_flow,
    make_products,
    solve_textbook,
)


def make_convex(corners):
    """From each arc's list of (flow, marginal cost)."""
    points = np.array([point for points in corners.values() for point in points], float).reshape(-1, 2)
    return ConvexCosts(np.array(list(corners), int), np.cumsum([0, *map(len, corners.values())]), *points.T)


def draw_corners(rng, flow, arcs):
    """With level stretches and jumps."""
    unit, price = max(flow.demands.max(), 0.1) / 3, max(flow.costs.max(), 0.01) / 5
    steps = (rng.choice([0, 0.7, 1, 2], (rng.integers(1, 6), 2)) for _ in arcs)
    return {arc: (np.cumsum(next(steps), axis=0) - [0, rng.integers(3)]) * [unit, price] for arc in arcs}


def read_marginal(points, flow):
    flows, marginals = np.transpose(points)
    return np.interp(flow, flows, marginals)


def check_conditions(flow, shared, corners, result):
    """The marginal costs within 1e-9 of each flow enclose its price, so that no flow is off by more."""
    marginals = flow.costs.copy(), flow.costs.copy()
    for costs, side in zip(marginals, (-1e-9, 1e-9), strict=True):
        for arc, points in corners.items():
            costs[arc] += read_marginal(points, result.flows[arc] + side * max(flow.demands.max(), 1))
    check_optimum(flow, shared, result, marginals)


def cut_finely(flow, shared, corners, pieces=40):
    """A linear program whose pieces cost what their middles do."""
    arcs = []
    for arc, (least, most) in enumerate(zip(get_minimums(flow), flow.capacities, strict=True)):
        points = np.array(corners.get(arc, [(0, 0)]))
        cuts = np.unique(np.clip([0, least, *points[:, 0], *np.linspace(0, points[-1, 0], pieces), INF], 0, most))
        for start, stop in pairwise(cuts):
            cost = flow.costs[arc] + read_marginal(points, (start + stop) / 2)
            arcs.append((arc, cost, stop - start, stop - start if stop <= least else 0))
    owners, costs, widths, minimums = np.array([*arcs, (0, 0, 0, 0)]).T
    owners = owners.astype(int)
    if shared is not None:
        entries, copies = np.nonzero(shared.loads.arcs[:, None] == owners)
        loads = Loads(shared.loads.count, shared.loads.rows[entries], copies, shared.loads.weights[entries])
        shared = replace(shared, loads=loads)
    return Flow(flow.demands, flow.tails[owners], flow.heads[owners], costs, widths, minimums), shared


@pytest.mark.parametrize("is_shared", [False, True])
@settings(max_examples=40)
@given(RNGS)
def test_convex_costs_agree_with_a_finely_cut_programme(is_shared, rng):
    flow = draw_flow(rng, has_shortages=rng.random() < 0.8)
    shared, count = draw_shared(rng, flow) if is_shared else None, len(flow.tails)
    is_convex = (rng.random(count) < 0.7) & ((flow.tails == len(flow.demands) - 1) | (rng.random() < 0.3))
    corners = draw_corners(rng, flow, np.flatnonzero(is_convex))
    convex, start = make_convex(corners), Result("optimal", rng.random(count), rng.random(len(flow.demands)))
    result = solve_linear(Program(flow, 0, shared, convex), Control(), start if rng.random() < 0.5 else None)
    expected = solve_textbook(*cut_finely(flow, shared, corners))
    if result.stop == "unbounded":
        last_marginals = [read_marginal(corners.get(arc, [(0, 0)]), INF) for arc in range(count)]
        check_cycle(replace(flow, costs=flow.costs + last_marginals), result)
    elif expected == INF:
        check_farkas(flow, shared, result)
    else:
        check_conditions(flow, shared, corners, result)
        value = flow.costs @ result.flows + integrate_costs(convex, result.flows[convex.arcs]).sum()
        size = max(flow.demands.max(), 0.1) * max(flow.costs.max(), 0.01)
        assert expected - 0.01 * size <= value <= expected + 1e-8 * size


def test_one_store_orders_up_to_the_critical_fractile():
    # Demand is (50, 60, 80), a unit costs 2 and a shortage 8: F(y) = 3/4 at y = 70, which is 10 short of the greatest.
    flow = make_flow([80], [(ROOT, 0, 2, INF), (ROOT, 0, 0, 80)])
    convex = make_convex({1: [(0, 0), (20, 4), (30, 8)]})
    result = solve_linear(Program(flow, convex=convex), Control())
    assert result.flows == pytest.approx([70, 10], abs=1e-12)
    assert result.potentials.tolist() == [2, 0]
    assert integrate_costs(convex, np.array([10.0])) == pytest.approx([8 * 1.25])
    assert [find_marginals(convex, np.array([x]))[0] for x in (0.0, 25.0, 99.0)] == pytest.approx([0, 6, 8])


@pytest.mark.parametrize("is_shared", [False, True])
@settings(max_examples=1)
@given(RNGS)
def test_many_stores_are_hedged_from_the_plan_for_their_greatest_demands(is_shared, rng):
    flow, shared = make_products(rng, stores=150, lanes=12)
    stores = np.flatnonzero(flow.demands > 0)
    shortages = np.full(len(stores), len(flow.demands) - 1), stores, 0.0 * stores, flow.demands[stores]
    arrays = flow.tails, flow.heads, flow.costs, flow.capacities
    corners = {
        len(flow.tails) + place: [(0, -0.2), (demand / 4, 1.5), (demand / 3, 4)]
        for place, demand in enumerate(flow.demands[stores])
    }
    hedged = Flow(flow.demands, *map(np.append, arrays, shortages))
    plain = solve_linear(Program(flow), Control())
    start = replace(plain, flows=np.append(plain.flows, np.zeros(len(stores))))
    shared = replace(shared, capacities=shared.capacities * 0.8) if is_shared else None
    result = solve_linear(Program(hedged, 0, shared, make_convex(corners)), Control(), start)
    check_conditions(hedged, shared, corners, result)
