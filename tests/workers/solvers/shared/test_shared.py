from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.formulation.program import Loads, Program, Result, SharedLimits
from fuzzyfreight_workers.solvers.linear import solve_linear
from fuzzyfreight_workers.solvers.shared import decomposition, solver
from tests.workers.solvers.flow.programs import (
    INF,
    RNGS,
    ROOT,
    check_against_textbook,
    draw_flow,
    draw_shared,
    make_flow,
    make_products,
)


def solve(flow, shared, start=None, control=None):
    return solve_linear(Program(flow, shared=shared), control or Control(), start)


def share(arcs, weights, capacity, minimum=0.0):
    loads = Loads(1, np.zeros(len(arcs), int), np.array(arcs), np.array(weights, float))
    return SharedLimits(loads, np.array([minimum]), np.array([capacity], float))


@pytest.mark.parametrize("threshold", [0, solver.WORTH_DECOMPOSING])
@settings(max_examples=30)
@given(RNGS)
def test_whole_and_decomposed_programs_agree_with_a_textbook_programme(threshold, rng):
    flow = draw_flow(rng, 20, has_shortages=rng.random() < 0.8)
    shared, count = draw_shared(rng, flow), len(flow.tails)
    start = Result("optimal", rng.random(count), prices=rng.normal(size=shared.loads.count))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "WORTH_DECOMPOSING", threshold)
        patch.setattr(decomposition, "_MOST_IN_DOUBT", 1)
        patch.setattr(solver, "_MANY_LOADS", 3)
        check_against_textbook(flow, shared, solve(flow, shared, start if rng.random() < 0.3 else None))


@settings(max_examples=2)
@given(RNGS)
def test_products_that_crowd_their_hubs_need_no_whole_programme(rng):
    flow, shared = make_products(rng, stores=300)
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(solver, "_solve_whole")
        check_against_textbook(flow, shared, solve(flow, shared))


def test_hubs_that_are_too_small_together_are_proved_so():
    flow, shared = make_products(np.random.default_rng(0), stores=300)
    shared = replace(shared, capacities=shared.capacities * 0.8)
    result = solve(flow, shared)
    assert result.stop == "infeasible"
    check_against_textbook(flow, shared, result)


@pytest.mark.parametrize(("unit", "price"), [(1, 1), (1e9, 1e-7), (1e-8, 1e11)])
def test_the_bulky_product_gives_way_in_any_units(unit, price):
    # A load on the cheap way saves 4 for the first product, and 6 / 2 for the second.
    arcs = [(ROOT, 0, price, 1e15 * unit), (ROOT, 1, price, INF), (ROOT, 0, 5 * price, INF), (ROOT, 1, 7 * price, INF)]
    result = solve(make_flow([6 * unit, 6 * unit], arcs), share([0, 1], [1, 2], 10 * unit))
    assert result.flows / unit == pytest.approx([6, 2, 0, 4], rel=1e-12, abs=0)
    assert result.prices / price == pytest.approx([3], rel=1e-12)


@pytest.mark.parametrize("capacity", [8, 1e12])
def test_a_shared_limit_bounds_a_gaining_cycle(capacity):
    result = solve(make_flow([0, 0], [(0, 1, -3, INF), (1, 0, 1, INF)]), share([0], [2], capacity))
    assert (result.flows.tolist(), result.prices.tolist()) == ([capacity / 2] * 2, [1])


def test_time_running_out_gives_no_infeasible_plan():
    flow, shared = make_products(np.random.default_rng(0), stores=300)
    result = solve(flow, shared, control=Control(time_limit=0))
    assert result.stop in ("time", "optimal")  # HiGHS may finish before it is told to stop.
    if result.flows is not None:
        loads = np.bincount(shared.loads.rows, shared.loads.weights * result.flows[shared.loads.arcs])
        assert (loads <= shared.capacities * (1 + 1e-9)).all()
