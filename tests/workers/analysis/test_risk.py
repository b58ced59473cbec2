import pytest

from fuzzyfreight import FuzzyNumber, Problem, load
from fuzzyfreight_workers import solve
from tests.workers.analysis import ROOT


def one_lane(cost, **features):
    return Problem(**{"costs": [[cost]], "supply": [10], "demand": [10], **features})


@pytest.mark.parametrize(
    ("cost", "limit", "possibility", "necessity"),
    [
        ([2, 4, 6, 10], 19, 0, 0),
        ([2, 4, 6, 10], 20, 0, 0),
        ([2, 4, 6, 10], 25, 0.25, 0),
        ([2, 4, 6, 10], 40, 1, 0),
        ([2, 4, 6, 10], 60, 1, 0),
        ([2, 4, 6, 10], 90, 1, 0.75),
        ([2, 4, 6, 10], 100, 1, 1),
        (5, 50, 1, 1),
        (5, 49.9, 0, 0),
        (0.07, 0.7, 1, 1),
        ([2, 6], 20, 1, 0),
        ([2, 6], 60, 1, 1),
        ([-3, -2, 2], 0, 1, 0.5),
        ([1, 2, 3, 4, 5, 6, 7], 25, 0.5, 0),
        ([1, 2, 3, 4, 5, 6, 7], 55, 1, 0.5),
        (FuzzyNumber([2, 4, 6], [0, 0.8, 0]), 30, 0.5, 0),
        (FuzzyNumber([2, 4, 6], [0, 0.8, 0]), 60, 1, 1),
    ],
)
def test_a_budget_against_the_cost_of_ten_units(cost, limit, possibility, necessity):
    budget = solve(one_lane(cost), budget=limit).budget
    expected = possibility, necessity, (possibility + necessity) / 2
    assert (budget.possibility, budget.necessity, budget.credibility) == pytest.approx(expected)


def test_a_budget_counts_shortage_and_surplus_costs():
    problem = Problem(costs=[[1], [99]], supply=[4, 2], demand=[10], shortage_costs=[[5, 6, 7]], surplus_costs=[0, 3])
    budget = solve(problem, budget=43).budget
    assert budget.cost.points == (4 + 30 + 6, 4 + 36 + 6, 4 + 42 + 6)
    assert budget.possibility == 0.5


def test_a_budget_is_about_cost_wherever_that_objective_stands():
    budget = solve(Problem(objectives={"time": [[9]], "cost": [[2]]}, supply=[1], demand=[1]), budget=5).budget
    assert (budget.objective, budget.necessity) == ("cost", 1)


def test_a_budget_uses_the_fuzzy_shipments_of_a_method_that_has_them():
    budget = solve(load(ROOT / "examples/papers/saman.json"), method="fully-fuzzy", budget=60).budget
    assert (budget.cost.points, budget.possibility) == ((33, 87, 204, 485), 0.5)


def test_without_a_plan_there_is_no_budget():
    assert solve(Problem(costs=[[1, None]], supply=[9], demand=[1, 1]), budget=5).budget is None


@pytest.mark.parametrize(
    ("level", "supply", "demand"), [(0, 200, 10), (0.25, 160, 15), (0.5, 100, 30), (0.8, 88, 42), (1, 80, 50)]
)
def test_a_service_level_takes_the_right_ends_of_the_cuts(level, supply, demand):
    solution = solve(one_lane(1, supply=[[80, 100, 120, 200]], demand=[[10, 20, 30, 50]]), service_level=level)
    assert (solution.value, solution.surplus["S1"]) == pytest.approx((demand, supply - demand))
    assert (solution.service_level, solution.warnings) == (level, ())


def test_a_service_level_on_a_table():
    assert solve(load(ROOT / "tests/data/hard/service-level.json"), service_level=0.8).value == pytest.approx(452.75)


def test_a_service_level_beyond_the_supply_is_warned_of():
    solution = solve(one_lane(1, supply=[[8, 12, 13]], demand=[[9, 10, 11]]), service_level=1)
    assert solution.warnings == ("The plan does not reach the service level of 1: 3 of that demand is unmet.",)
