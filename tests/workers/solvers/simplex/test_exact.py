"""The exact method against HiGHS, against brute force in exact fractions, and against answers worked by hand."""

import itertools
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.cases import VARIANTS, build
from benchmarks.peers import ours
from fuzzyfreight import Cancelled, Problem, load
from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import engine, solve
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.formulation.tableau import Tableau
from fuzzyfreight_workers.formulation.transport import formulate
from fuzzyfreight_workers.solvers.simplex import optimise, search
from tests.support.oracle import Tables, lp_optimum, read_tables
from tests.support.tableaux import random_problem

HARD = Path(__file__).parents[3] / "data" / "hard"
SEEDS = st.integers(0, 2**32)


@pytest.fixture(autouse=True)
def rounds_on_modest_tables(monkeypatch):
    """So that tables which HiGHS solves quickly take the paths of large ones."""
    monkeypatch.setattr(search, "SMALL", 2500)
    monkeypatch.setattr(search, "_WORTH_MERGING", 40)


def tableau_of(problem):
    return formulate(problem, Options())["cost"]


def close_to(value):
    return None if value is None else pytest.approx(value, rel=1e-8, abs=1e-8)


def assert_agrees_with_highs(problem):
    solution, wanted = solve(problem), lp_optimum(read_tables(problem))
    assert solution.status == ("infeasible" if wanted is None else "optimal")
    assert solution.value == close_to(wanted)


@given(seed=SEEDS)
def test_small_problems_with_every_feature(seed):
    for offset in range(6):
        assert_agrees_with_highs(random_problem(seed + offset * 2**33))


@pytest.mark.parametrize("shape", [(60, 60), (8, 1100), (400, 12), (250, 11), (1, 3000), (3000, 1)])
@pytest.mark.parametrize("seed", range(8))
def test_square_wide_and_tall_problems_with_every_feature(shape, seed):
    assert_agrees_with_highs(random_problem(seed, *shape))


@pytest.mark.parametrize("variant", ["plain", "sparse", *VARIANTS])
@pytest.mark.parametrize("shape", [(80, 80), (12, 900)])
def test_the_benchmark_families(shape, variant):
    case = build("cities", *shape, variant)
    blocked, capacities = (None if table is None else table.ravel() for table in (case.blocked, case.capacities))
    lanes = Lanes(*shape, *(case.lanes or (None, None)), blocked)
    wanted = lp_optimum(Tables(lanes, case.costs.ravel(), case.supply, case.demand, capacities))
    assert ours(case) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("thirds", 109 / 30),
        ("huge-cost", 265.66),
        ("negative-costs", -295),
        ("large-integers", 1.1811160077e16),
        ("all-ties", 1.2),
        ("zeros", 44),
        ("capacities", 328),
    ],
)
def test_inputs_that_break_other_solvers(name, value):
    solution = solve(load(HARD / f"{name}.json"))
    assert (solution.status, solution.gap) == ("optimal", 0)
    assert solution.value == pytest.approx(value, rel=1e-12)


@given(seed=SEEDS)
def test_costs_from_a_billionth_to_1e32(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 999, (5, 5)) * 10.0 ** rng.choice([-9, -9, -2, 7, 30], (5, 5))
    solution = solve(Problem(costs=costs, supply=np.ones(5), demand=np.ones(5)))
    exact = [[Fraction(cost) for cost in row] for row in costs]
    best = min(sum(exact[i][j] for i, j in enumerate(order)) for order in itertools.permutations(range(5)))
    chosen = [exact[i][j] for i, j in np.argwhere(solution.to_array())]
    assert solution.status == "optimal"
    assert sum(chosen) - best <= min(chosen) / 10**5  # Even beside a lane of 1e32, the cheap lanes are chosen well.


@pytest.mark.parametrize("shape", [(70, 70), (9, 1000), (300, 10)])
@pytest.mark.parametrize("vast", [1e9, 1e15, 1e32])
def test_a_vast_cost_acts_as_a_blocked_lane(shape, vast):
    case = build("plane", *shape, "blocked")
    costs = case.costs * 1e-7
    blocked = Tables(Lanes(*shape, blocked=case.blocked.ravel()), case.costs.ravel(), case.supply, case.demand)
    solution = solve(Problem(costs=np.where(case.blocked, vast, costs), supply=case.supply, demand=case.demand))
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(lp_optimum(blocked) * 1e-7, rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ({"costs": [[0.25, -1e14], [0.8, 0.1]], "supply": [0, 3], "demand": [1, 2]}, 1),
        ({"costs": [[0.7, 0.5]], "supply": [3], "demand": [1, 2], "surplus_costs": [5e19]}, 1.7),
        ({"costs": [[-1e14, 0.3], [9, 0.2575]], "supply": [1, 3e6], "demand": [1e-3, 2e6]}, -1e11 + 515_000),
        ({"costs": [[1e-10, 7e-4]], "supply": [1e30], "demand": [0.3, 0.8], "surplus_costs": [6e-10]}, 6e20),
    ],
)
def test_a_vast_figure_that_hardly_matters_does_not_spoil_the_proof(arguments, value):
    solution = solve(Problem(**arguments))
    assert (solution.status, solution.value) == ("optimal", pytest.approx(value, rel=1e-12))


def test_what_doubles_cannot_resolve_is_not_called_optimal():
    solution = solve(Problem(costs=[[-2e31], [0.25]], supply=[8, 8e30], demand=[2e30]))
    assert solution.status == "feasible"
    assert solution.bound <= -16e31 + 5e29 <= solution.value
    assert "digits" in solution.message


def test_lanes_too_cheap_for_the_first_pass_are_still_chosen_well():
    """Each source has two near-free lanes that form a ring, so that all take the first or all the second."""
    size = 40
    costs, places = np.random.default_rng(0).uniform(1, 2, (size + 1, size + 1)), np.arange(size)
    costs[places, places], costs[places, (places + 1) % size] = 2e-20, 1e-20
    solution = solve(Problem(costs=costs, supply=np.ones(size + 1), demand=np.ones(size + 1)))
    assert solution.status == "optimal"
    assert solution.to_array()[places, (places + 1) % size].all()


@pytest.mark.parametrize("spare", [1, 1.2])
def test_costs_of_row_times_column_need_far_fewer_pivots_after_merging(spare, monkeypatch):
    """Such costs are least where the north-west rule starts from the last column, which is a hand calculation."""
    size = 400
    supply, costs = np.full(size, 5 * spare), np.outer(np.arange(size), np.arange(size))
    solution = solve(problem := Problem(costs=costs, supply=supply, demand=np.full(size, 5)))
    units = np.arange(5 * size)
    assert solution.value == (units // round(5 * spare)) @ (units[::-1] // 5)
    monkeypatch.setattr(search, "merge_table", lambda *_, **__: None)
    assert solution.statistics.pivots < solve(problem).statistics.pivots / 2


def test_small_differences_between_large_costs():
    case = build("uniform", 70, 70)
    wanted = lp_optimum(Tables.of_table(case.costs, case.supply, case.demand))
    plan = solve(Problem(costs=case.costs + 1e12, supply=case.supply, demand=case.demand)).to_array()
    assert (plan * case.costs).sum() == wanted


def test_an_unlimited_supply_does_not_swamp_small_demands():
    solution = solve(Problem(costs=[[1, 5], [2, 2]], supply=[1e30, 0.25], demand=[1 / 3, 1 / 7]))
    assert solution.to_array() == pytest.approx(np.array([[1 / 3, 0], [0, 1 / 7]]), rel=1e-14)
    assert solution.surplus["S2"] == pytest.approx(0.25 - 1 / 7)


def test_rounding_is_no_imbalance_but_one_unit_in_a_quadrillion_is():
    rounded = solve(Problem(costs=[[1, 2, 3]], supply=[0.6], demand=[0.1, 0.2, 0.3]))
    assert (rounded.surplus, rounded.shortage) == ({}, {})
    assert solve(Problem(costs=[[1, 2]], supply=[10**15], demand=[10**15, 1])).shortage == {"D2": 1}


def test_separate_regions_that_balance_only_up_to_rounding():
    costs = [[1, 2, 3, None], [None, None, None, 4]]
    solution = solve(Problem(costs=costs, supply=[np.pi, np.e], demand=[np.pi / 3] * 3 + [np.e]))
    assert (solution.status, solution.shortage) == ("optimal", {})
    assert solution.value == pytest.approx(2 * np.pi + 4 * np.e)


def test_whole_units_round_supply_down_and_demand_up():
    problem = Problem(
        costs=[[1, 2], [3, 3]], supply=[[4, 5, 9], 10], demand=[2.1, [3, 4, 6]], capacities=[[2.9, 9], [9, 9]]
    )
    solution = solve(problem, whole_units=True)
    assert solution.to_array().tolist() == [[2, 3], [1, 2]]
    assert solution.surplus == {"S2": 7}


def test_the_fuzzy_total_mixes_shapes_and_leaves_penalties_to_the_value():
    problem = Problem(costs=[[[4, 5, 8], [2, 3, 4, 6]]], supply=[5], demand=[2, 4], shortage_costs=[50, 9])
    solution = solve(problem)
    (total,) = solution.objectives
    assert total.fuzzy_cost.points == (14, 19, 22, 34)
    assert (total.rank, total.crisp_cost, solution.value) == (22.25, 22.25, 31.25)


@given(seed=SEEDS)
def test_a_sources_dual_is_the_worth_of_one_more_unit_there(seed):
    rng = np.random.default_rng(seed)
    costs, demand = rng.integers(1, 20, (3, 4)).astype(float), rng.integers(1, 4, 4).astype(float)
    supply = rng.multinomial(int(demand.sum()) + rng.integers(-2, 3), np.ones(3) / 3).astype(float)
    solution = solve(Problem(costs=costs, supply=supply, demand=demand))
    for source, more in zip(solution.sources, np.eye(3), strict=True):
        change = lp_optimum(Tables.of_table(costs, supply + more, demand)) - solution.value
        assert solution.duals.sources[source] == pytest.approx(change)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"costs": [[4, 6, 9], [None, None, 8]], "supply": [5, 40], "demand": [10, 10, 10]},
            "D1 and D2 need 20, but only S1 can reach them, with at most 5",
        ),
        ({"costs": [[1, None]], "supply": [9], "demand": [1, 2]}, "D2 needs 2, but no open lane leads to it"),
        (
            {"costs": [[1], [1]], "supply": [9, 9], "demand": [8], "capacities": [[3], [4]]},
            "D1 needs 8, but only S1 and S2 can reach it, with at most 7",
        ),
        (
            {"costs": [[1, None], [1, 1]], "supply": [9, 1], "demand": [4, 20]},
            "S1 holds 9, but can reach only D1, which can take at most 4",
        ),
        (
            {"costs": [[1, 1]], "supply": [5], "demand": [4, 4], "minimums": [[3, 3]]},
            "The minimums from S1 add up to 6, but the supply is 5",
        ),
    ],
)
def test_infeasibility_is_explained_by_name(arguments, words):
    solution = solve(Problem(**arguments))
    assert (solution.status, solution.value, len(solution.allocations)) == ("infeasible", None, 0)
    assert words in solution.message


@pytest.mark.parametrize("shape", [(6, 7), (60, 60), (8, 700), (400, 12)])
@pytest.mark.parametrize("seed", range(4))
def test_any_start_leads_to_the_optimum(shape, seed):
    problem = random_problem(seed + 20, *shape)
    tableau = tableau_of(problem)
    other = optimise(replace(tableau, costs=-tableau.costs, demand=tableau.demand * 1.1))
    found = optimise(tableau, start=other.plan, hint=other.potentials)
    assert (found.plan and tableau.price(found.plan)) == close_to(lp_optimum(read_tables(problem)))


def test_a_start_at_the_optimum_needs_next_to_no_pivots():
    case = build("cities", 100, 100, "fractional")
    tableau = Tableau(Lanes(100, 100), case.costs.ravel(), case.supply, case.demand)
    cold = optimise(tableau)
    assert optimise(tableau, start=cold.plan, hint=cold.potentials).pivots < 5 < 100 < cold.pivots


@pytest.mark.parametrize("variant", ["plain", "surplus", "shortage"])
@pytest.mark.parametrize("shape", [(120, 120), (10, 1500), (400, 20)])
def test_a_time_limit_gives_a_feasible_plan_and_a_true_bound(shape, variant):
    case = build("cities", *shape, variant)
    solution = solve(Problem(costs=case.costs, supply=case.supply, demand=case.demand), time_limit=1e-9)
    best = lp_optimum(Tables.of_table(case.costs, case.supply, case.demand))
    assert solution.bound <= best * (1 + 1e-9)
    assert solution.value >= best * (1 - 1e-9)
    assert solution.to_array().sum() == min(case.supply.sum(), case.demand.sum())
    assert solution.status == "feasible" if variant == "plain" else solution.has_plan


def test_a_time_limit_before_any_feasible_plan_gives_no_solution():
    case = build("cities", 300, 3000, "sparse")
    lanes = {"source_index": case.lanes[0], "destination_index": case.lanes[1], "cost": case.costs}
    solution = solve(Problem(lanes=lanes, supply=case.supply, demand=case.demand), time_limit=1e-9)
    assert (solution.status, len(solution.allocations)) == ("no_solution", 0)


def test_cancel_stops_a_solve_in_mid_search():
    case, polls = build("cities", 300, 300), itertools.count()
    problem = Problem(costs=case.costs, supply=case.supply, demand=case.demand)
    with pytest.raises(Cancelled):
        engine.run(problem, Options(), Control(cancelled=lambda: next(polls) == 3))
    assert next(polls) == 4
