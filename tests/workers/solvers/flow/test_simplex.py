from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from fuzzyfreight import Cancelled
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.formulation.program import Flow
from fuzzyfreight_workers.solvers.flow import NetworkSimplex
from tests.workers.solvers.flow.programs import (
    INF,
    RNGS,
    ROOT,
    check_against_textbook,
    check_optimum,
    draw_flow,
    get_minimums,
    make_flow,
    solve_textbook,
)


def solve(flow, start=None):
    return NetworkSimplex(flow, start).solve(Control())


def make_mesh(nodes, seed=0):
    rng = np.random.default_rng(seed)
    ring, demands = np.arange(nodes), rng.integers(0, 20, nodes) * 1.0
    tails = np.concatenate([ring, rng.integers(0, nodes, 5 * nodes), np.full(nodes // 50, nodes)])
    heads = np.concatenate([np.roll(ring, 1), rng.integers(0, nodes, 5 * nodes), ring[::50]])
    capacities = np.concatenate([np.full(nodes, INF), rng.integers(1, 200, 5 * nodes), np.full(nodes // 50, 500)])
    return Flow(np.append(demands, -demands.sum()), tails, heads, rng.random(len(tails)), capacities)


@given(RNGS)
def test_flows_agree_with_a_textbook_programme(rng):
    for most_nodes in (4, 12, 40):
        flow = draw_flow(rng, most_nodes)
        check_against_textbook(flow, None, solve(flow))


@given(RNGS)
def test_any_start_leads_to_the_optimum(rng):
    flow = draw_flow(rng, 30)
    start = rng.choice([-1, 0, 0.5, 2, 1e30], len(flow.tails))
    check_against_textbook(flow, None, solve(flow, start))


@given(RNGS)
def test_each_change_is_solved_from_the_last_basis(rng):
    simplex = NetworkSimplex(draw_flow(rng, 20))
    for _ in range(5):
        flow = simplex.flow
        check_against_textbook(flow, None, simplex.solve(Control()))
        count, minimums = len(flow.tails), get_minimums(flow)
        changes = {
            "costs": flow.costs + rng.choice([0, 0, 1, -0.3], count),
            "capacities": np.where(
                rng.random(count) < 0.2, minimums + rng.choice([0, 2.5, INF], count), flow.capacities
            ),
            "minimums": np.minimum(minimums, flow.capacities) * rng.choice([0, 1], count),
        }
        simplex.update(**{name: array for name, array in changes.items() if rng.random() < 0.5})


@given(RNGS)
def test_a_potential_is_the_cost_of_one_more_unit_or_of_the_last_if_no_more_can_come(rng):
    flow = draw_flow(rng, 8, units=(1, 0.1, 1 / 3))
    if (result := solve(flow)).stop != "optimal":
        return
    value, potentials = solve_textbook(flow), result.potentials[:-1]
    changes = np.eye(len(flow.demands))[:-1] / 64

    def find_rates(sign):
        values = [solve_textbook(replace(flow, demands=flow.demands + sign * change)) for change in changes]
        return sign * 64 * (np.array(values) - value)

    rates = find_rates(1)
    rates = find_rates(-1) if np.isinf(rates).all() else rates
    assert potentials[np.isfinite(rates)] == pytest.approx(rates[np.isfinite(rates)], abs=1e-6)


@given(RNGS)
def test_no_cycle_gains_however_far_apart_the_costs_are(rng):
    flow = draw_flow(rng)
    flow = replace(flow, costs=rng.choice([0, 0.01, 0.03, 7, 1e12, 3e12, 1e30], len(flow.tails)))
    if (result := solve(flow)).stop != "optimal":
        return
    arcs = list(zip(flow.tails, flow.heads, map(Fraction, flow.costs), strict=True))
    moves = [arcs[arc] for arc in np.flatnonzero(result.flows < flow.capacities)]
    moves += [(arcs[arc][1], arcs[arc][0], -arcs[arc][2]) for arc in np.flatnonzero(result.flows > get_minimums(flow))]
    distances = [Fraction(0)] * len(flow.demands)
    for _ in flow.demands:
        for start, end, cost in moves:
            distances[end] = min(distances[end], distances[start] + cost + Fraction(1, 10**6))
    assert all(distances[end] <= distances[start] + cost + Fraction(1, 10**6) for start, end, cost in moves)


def test_a_vast_idle_cost_does_not_blur_the_proof():
    flow = make_flow([0, 3, 4], [(ROOT, 0, 0, 7), (0, 1, 0.01, INF), (0, 2, 0.02, INF), (ROOT, 1, 1e12, INF)])
    result = solve(flow)
    assert result.flows.tolist() == [7, 3, 4, 0]
    assert result.potentials[1:3] - result.potentials[0] == pytest.approx([0.01, 0.02], abs=1e-15)


def test_decimals_and_thirds_meet_their_totals_exactly():
    arcs = [(ROOT, 0, 1, 0.1), (ROOT, 0, 1, 0.2), (ROOT, 0, 9, INF)]
    assert solve(make_flow([0.3], arcs)).flows.tolist() == [0.1, 0.2, 0]
    thirds = [(ROOT, 0, 1, 1 / 3)] * 3
    assert solve(make_flow([1], thirds)).flows.tolist() == [1 / 3] * 3
    assert solve(make_flow([1], [*thirds, (ROOT, 0, 9, INF)])).flows.tolist() == [1 / 3] * 3 + [0]
    assert solve(make_flow([1 + 1e-11], thirds)).stop == "infeasible"


def test_a_small_quantity_keeps_its_digits_beside_a_vast_one():
    flow = make_flow([0, 1e12, 0.01 / 3], [(ROOT, 0, 0, 1e15), (0, 1, 1, INF), (0, 2, 1, INF)])
    assert solve(flow).flows[2] == pytest.approx(0.01 / 3, rel=1e-14)


@pytest.mark.parametrize("limit", [5, 1e6 / 3, 1e15, 1e40])
def test_a_gaining_cycle_runs_at_its_limit(limit):
    flow = make_flow([0, 0, 1 / 3], [(0, 1, -2, INF), (1, 0, 1, limit), (ROOT, 2, 1, INF)])
    assert solve(flow).flows == pytest.approx([limit, limit, 1 / 3], rel=1e-14)


@pytest.mark.parametrize("limit", [1e15, INF])
def test_a_cycle_that_gains_only_by_rounding_stays_empty(limit):
    flow = make_flow([0, 0, 0], [(0, 1, -0.1, limit), (1, 2, -0.2, limit), (2, 0, 0.3, limit)])
    result = solve(flow)
    assert (result.stop, result.flows.tolist()) == ("optimal", [0, 0, 0])


def test_the_cut_holds_only_the_starved_nodes():
    arcs = [(ROOT, 0, 0, 100), (0, 1, 1, 5), (1, 2, 1, INF), (0, 3, 1, INF), (2, 4, 1, INF)]
    result = solve(make_flow([0, 0, 6, 50, 0, 0], arcs))
    assert (result.stop, result.potentials.tolist()) == ("infeasible", [0, 1, 1, 0, 0, 0, 0])


def test_a_minimum_above_its_capacity_is_infeasible():
    assert solve(make_flow([2], [(ROOT, 0, 1, 1), (ROOT, 0, 1, 9)], np.array([2.0, 0]))).stop == "infeasible"


def test_a_flow_without_arcs():
    assert solve(make_flow([0], [])).stop == "optimal"
    assert solve(make_flow([1], [])).stop == "infeasible"


def test_the_optimum_as_a_start_spares_most_pivots():
    flow = make_mesh(3000)
    cold = solve(flow)
    check_optimum(flow, None, cold)
    assert solve(flow, cold.flows).pivots < cold.pivots / 10


def test_a_long_solve_can_be_stopped_resumed_and_cancelled():
    simplex = NetworkSimplex(make_mesh(20_000))
    assert simplex.solve(Control(time_limit=0)).stop == "time"
    with pytest.raises(Cancelled):
        simplex.solve(Control(cancelled=lambda: True))
    check_optimum(simplex.flow, None, simplex.solve(Control()))
