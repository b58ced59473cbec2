"""Weights, consistency and the order of lanes."""

import numpy as np
import pytest

from fuzzyfreight import InvalidInput, Problem
from fuzzyfreight._model.options import Options
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.methods.layered.lane_order import rank_lanes
from tests.workers.methods.problems import paper

EQUAL = np.ones((3, 3)).tolist()


def judged(sources, destinations=EQUAL):
    return paper("saman", judgements={"sources": sources, "destinations": destinations})


def places(problem):
    return rank_lanes(problem, Control()).reshape(problem.shape).tolist()


def test_weights_and_consistency_by_hand():
    """The columns add up to 23/15, 13/3 and 9."""
    solution = solve(judged([[1, 3, 5], [1 / 3, 1, 3], [1 / 5, 1 / 3, 1]]), method="ahp-vogel")
    found = solution.ahp.sources
    weights = [(15 / 23 + 9 / 13 + 5 / 9) / 3, (5 / 23 + 3 / 13 + 3 / 9) / 3, (3 / 23 + 1 / 13 + 1 / 9) / 3]
    assert list(found.weights.values()) == pytest.approx(weights)
    figures = found.lambda_max, found.consistency_index, found.consistency_ratio
    assert figures == pytest.approx((3.0387, 0.0194, 0.0334), abs=1e-4)
    assert solution.to_json()["ahp"]["destinations"]["weights"] == pytest.approx(
        dict.fromkeys(["D1", "D2", "D3"], 1 / 3)
    )
    assert solution_from_parts(solution_to_parts(solution)) == solution
    assert not solution.warnings


@pytest.mark.parametrize("size", [1, 2, 20])
def test_ratios_of_true_weights_are_perfectly_consistent(size):
    truth = np.arange(1.0, size + 1)
    judgements = {"sources": truth[:, None] / truth, "destinations": [[1]]}
    problem = Problem(costs=np.ones((size, 1)), supply=truth, demand=[1], judgements=judgements)
    found = solve(problem, method="ahp-least-cost").ahp.sources
    assert list(found.weights.values()) == pytest.approx(truth / truth.sum())
    assert (found.lambda_max, found.consistency_ratio) == pytest.approx((size, 0))


def test_the_paper_s_judgements_are_refused_unless_allowed():
    with pytest.raises(InvalidInput, match=r"D2 against D3 is 0.2, and D3 against D2 is 2.*not reciprocal") as refusal:
        registry.admit(paper("saman-judged"), Options(method="ahp-least-cost"))
    assert [fault.field for fault in refusal.value.violations] == ["judgements.destinations[1][2]"]
    solution = solve(paper("saman-judged"), method="ahp-least-cost", allow_inconsistent=True)
    assert solution.objectives[0].fuzzy_cost.points == (39, 100, 219, 534)
    assert "not reciprocal" in solution.warnings[0]
    assert solve(paper("saman-judged"), method="fully-fuzzy").ahp is None


@pytest.mark.parametrize(
    ("large", "small", "sound"), [(3, 0.3, True), (7, 0.14, True), (6, 0.2, True), (3, 0.4, False)]
)
def test_reciprocals_may_be_rounded(large, small, sound):
    problem = judged([[1, large, large], [small, 1, 1], [small, 1, 1]])
    (candidate,) = registry.list_candidates(problem, Options(), ["ahp-vogel"])
    assert ("reciprocal" not in candidate.reason) == sound


def test_contradictions_name_the_worst_pair():
    truth = np.array([8.0, 4, 2, 1])
    matrix = truth[:, None] / truth
    matrix[1, 3], matrix[3, 1] = 1 / 4, 4
    problem = Problem(
        costs=np.ones((4, 1)), supply=truth, demand=[1], judgements={"sources": matrix, "destinations": [[1]]}
    )
    with pytest.raises(InvalidInput, match=r"sources\[1\]\[3\].*consistency ratio.*S2 against S4"):
        registry.admit(problem, Options(method="ahp-north-west"))


def test_without_judgements_the_paper_s_three_ties_are_broken():
    """S1's two of rank 8.25 and S2's two of 13.75 share their cores' middles, as do the two of 7: width decides."""
    assert places(paper("saman")) == [[6, 1, 5], [8, 3, 7], [9, 4, 2]]


def test_the_core_s_middle_comes_before_the_width():
    assert places(Problem(costs=[[[4, 5, 6], [0, 4, 12], None, 4]], supply=[1], demand=[1] * 4)) == [[3, 2, 0, 1]]


def test_judgements_order_lanes_by_the_product_of_weights():
    rising, falling = np.array([1.0, 2, 4]), np.array([9.0, 3, 1])
    problem = judged((rising[:, None] / rising).tolist(), (falling[:, None] / falling).tolist())
    assert places(problem) == [[4, 7, 9], [2, 5, 8], [1, 3, 6]]


def test_a_given_order_comes_first():
    problem = paper("saman", lane_order=[["S3", "D1"], ["S2", "D1"]])
    assert places(problem) == [[8, 3, 7], [2, 5, 9], [1, 6, 4]]
    first = solve(problem, method="ahp-least-cost", trace=True).trace[0]
    assert (first.source, first.destination, first.score, first.layer) == ("S3", "D1", 1, 1)


def test_a_large_table_is_ordered_as_one():
    costs = np.random.default_rng(0).integers(0, 500, (400, 500))
    found = rank_lanes(Problem(costs=costs, supply=np.ones(400), demand=np.ones(500)), Control())
    assert np.array_equal(found.argsort(), costs.ravel().argsort(kind="stable"))
