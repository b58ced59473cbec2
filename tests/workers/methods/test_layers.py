"""Fuzzy shipments that are never negative. test_every_method.py holds their bound against the plain LP."""

import numpy as np
import pytest

from fuzzyfreight import FuzzyNumber, InvalidInput, Problem, Status
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from tests.workers.methods.fuzzy_lp import fuzzy_lp
from tests.workers.methods.problems import fuzzy_problem, paper

LAYERED = ["fully-fuzzy", "ahp-north-west", "ahp-least-cost", "ahp-vogel"]


@pytest.mark.parametrize("method", LAYERED)
def test_shipments_are_ordered_and_meet_each_cut_of_the_smaller_side_in_any_mix_of_shapes(method):
    for seed in range(20):
        problem = fuzzy_problem(seed)
        if not (solution := solve(problem, method=method)).has_plan:
            continue
        assert solution.value == pytest.approx(solution.objectives[0].rank, abs=1e-9)
        assert all((np.diff([0, *a.fuzzy_quantity.points]) >= 0).all() for a in solution.allocations)
        for alpha, end in [(0, 0), (0, 1), (1, 0), (1, 1)]:
            shipped = np.zeros(problem.shape)
            cells = solution.allocations.source_indices, solution.allocations.destination_indices
            shipped[cells] = [a.fuzzy_quantity.alpha_cut(alpha)[end] for a in solution.allocations]
            supply, demand = ([q.alpha_cut(alpha)[end] for q in side] for side in (problem.supply, problem.demand))
            assert (shipped.sum(axis=1) <= np.array(supply) + 1e-9).all()
            assert (shipped.sum(axis=0) <= np.array(demand) + 1e-9).all()
            assert shipped.sum() == pytest.approx(min(sum(supply), sum(demand)))


@pytest.mark.parametrize(
    ("options", "weights"),
    [({"ranking": "graded-mean"}, [1 / 6, 4 / 6, 1 / 6]), ({"ranking": "integral", "gamma": 0.8}, [0.1, 0.5, 0.4])],
)
def test_other_linear_rankings(options, weights):
    rng = np.random.default_rng(1)
    costs, supply, demand = (np.sort(rng.integers(1, 40, (*shape, 3))) * 1.0 for shape in [(5, 4), (5,), (4,)])
    solution = solve(Problem(costs=costs, supply=supply, demand=demand), method="fully-fuzzy", **options)
    assert solution.value == pytest.approx(fuzzy_lp(costs, supply, demand, weights))
    assert solution.value == pytest.approx(solution.objectives[0].rank)


@pytest.mark.parametrize("method", LAYERED)
def test_lopsided_shapes_of_different_heights(method):
    low, lopsided = FuzzyNumber([1, 2, 4, 5], [0, 0.8, 0.8, 0]), FuzzyNumber([2, 3, 7, 9], [0, 1, 0.3, 0])
    problem = Problem(costs=[[low, 3], [lopsided, [-2, 1, 2]]], supply=[lopsided, 9], demand=[low, [4, 5, 8]])
    solution = solve(problem, method=method)
    assert solution.objectives[0].fuzzy_cost.height == 0.8
    assert solution.value == pytest.approx(solution.objectives[0].rank)


def test_stock_that_a_layer_leaves_carries_up():
    """S1 has no step of its own, yet the cheap lane takes all the growth of demand."""
    problem = Problem(costs=[[1], [9]], supply=[10, [0, 5, 20]], demand=[[2, 6, 12]])
    solution = solve(problem, method="fully-fuzzy")
    assert [a.fuzzy_quantity.points for a in solution.allocations] == [(2, 6, 10), (0, 0, 2)]
    assert solution.objectives[0].fuzzy_cost.points == (2, 6, 28)


def test_totals_that_cross_leave_both_a_surplus_and_a_shortage():
    solution = solve(Problem(costs=[[1]], supply=[[1, 5, 9]], demand=[[3, 5, 7]]), method="fully-fuzzy")
    assert solution.allocations[0].fuzzy_quantity.points == (1, 5, 7)
    assert (dict(solution.surplus), dict(solution.shortage)) == ({"S1": 0.5}, {"D1": 0.5})
    assert "both a surplus and a shortage" in solution.warnings[0]


@pytest.mark.parametrize("method", LAYERED)
def test_small_steps_between_large_points(method):
    supply, demand = (
        [[1e9 + 0.1, 1e9 + 0.2, 1e9 + 0.4], [0.2, 0.4, 0.7]],
        [[0.3, 0.4, 0.6], [1e9, 1e9 + 0.2, 1e9 + 0.5]],
    )
    solution = solve(Problem(costs=[[1, 2], [4, 3]], supply=supply, demand=demand), method=method, improve=True)
    assert solution.status is Status.OPTIMAL
    assert solution.value == pytest.approx(2e9)


@pytest.mark.parametrize("method", LAYERED)
def test_an_unreachable_point_is_named(method):
    problem = Problem(costs=[[1, 1], [1, None]], supply=[5, 20], demand=[3, [2, 4, 7]], destinations=["Bath", "Ely"])
    solution = solve(problem, method=method)
    assert solution.status is Status.INFEASIBLE
    assert solution.message.startswith("At point 3 of the supplies and demands: Ely needs 7, but only S1")


def test_points_that_can_each_be_met_but_not_in_order():
    """The first points force 1 on S1 to D1; the second ones force 0."""
    problem = Problem(costs=[[1, 1], [1, None]], supply=[[2, 2], [0, 1]], demand=[[1, 1], [1, 2]])
    solution = solve(problem, method="fully-fuzzy")
    assert solution.status is Status.INFEASIBLE
    assert "grow from point to point" in solution.message


def test_fully_fuzzy_keeps_a_sparse_tableau_sparse():
    side = np.arange(5000)
    lanes = {"source_index": side, "destination_index": side, "cost": np.ones(5000)}
    problem = Problem(lanes=lanes, supply=np.tile([2.0, 3, 4], (5000, 1)), demand=np.tile([1.0, 2, 4], (5000, 1)))
    assert solve(problem, method="fully-fuzzy").objectives[0].fuzzy_cost.points == (5000, 10_000, 20_000)


@pytest.mark.parametrize("method", LAYERED)
@pytest.mark.parametrize(("option", "value"), [("ranking", "centroid"), ("service_level", 0.9)])
def test_options_that_do_not_split_into_layers_are_refused(method, option, value):
    with pytest.raises(InvalidInput, match=f"^{option}: .*exact can"):
        registry.admit(paper("saman"), Options(method=method, **{option: value}))


@pytest.mark.parametrize("method", LAYERED)
@pytest.mark.parametrize("turned", [False, True])
def test_carrying_a_vast_stock_or_demand_does_not_blur_the_small_ones(method, turned):
    vast, small = [[1e15 / 3, 1e15, 1e16], [0.01, 0.02, 0.03]], [[0.1, 0.2, 0.4]]
    sides = {"costs": [[5, 1]], "supply": small, "demand": vast} if turned else {}
    problem = Problem(**(sides or {"costs": [[5], [1]], "supply": vast, "demand": small}))
    solution = solve(problem, method=method, improve=True)
    assert solution.objectives[0].fuzzy_cost.points == pytest.approx((0.46, 0.92, 1.88), rel=1e-9)
    assert not any("digits" in warning for warning in solution.warnings)
