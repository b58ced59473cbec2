from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import highspy
import numpy as np
import pytest

from fuzzyfreight import Problem, load
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.analysis import pareto
from tests.workers.analysis import ROOT, brute

LEEMA = load(ROOT / "examples/papers/leema.json")
ANEJA_NAIR = ROOT / "../shared/cases/classics/aneja-nair.json"


def close(expected):
    return pytest.approx(np.array(expected, float), abs=1e-7)


def small(seed, count, unit=1.0):
    """A problem that has plans, and the values of all its whole ones."""
    while not len(values := brute.whole_plan_values(brute.several_objectives(seed, count, 2, 3, top=3))):
        seed += 1000
    return brute.several_objectives(seed, count, 2, 3, top=3, unit=unit), values * unit


def larger(seed, count, side=7):
    rng = np.random.default_rng(seed)
    tables = {f"goal {place}": rng.random((side, side)) * 10 for place in range(count)}
    return Problem(objectives=tables, supply=rng.uniform(5, 15, side), demand=rng.uniform(5, 12, side))


def test_leema_and_sudhas_objectives_alone():
    assert solve(LEEMA, weights=[1, 0, 0]).value == 65
    assert solve(LEEMA, priority=["time"]).value == 66
    assert solve(LEEMA).trade_off.ideal == (65, 66, 78)


@pytest.mark.parametrize("seed", range(30))
def test_weights_and_priorities_match_every_plan(seed):
    _, values = small(seed, 3)
    unit = (1, 1 / 3, np.pi)[seed % 3]
    problem, _ = small(seed, 3, unit)
    weighted = solve(problem, weights=[2, 0.5, 1])
    assert weighted.status == "optimal"
    assert weighted.value == close((values @ [2, 0.5, 1]).min() * unit)
    assert (weighted.trade_off.ideal, weighted.trade_off.worst) == close(np.array(brute.payoff(values)) * unit)
    ordered = solve(problem, priority=["risk", "time"])
    assert ordered.status == "optimal"
    assert ordered.trade_off.values == close(np.array(brute.lexicographic(values, [2, 1, 0])) * unit)


def test_a_weight_of_zero_still_breaks_ties():
    problem = Problem(objectives={"cost": [[1], [1], [1]], "time": [[5], [2], [7]]}, supply=[4, 4, 4], demand=[4])
    assert solve(problem, weights=[1, 0]).trade_off.values == (4, 8)


def test_the_default_scales_by_range_and_warns():
    """Ranges 9 and 9000 make the third source best; the plain sum would choose the second."""
    tables = {"cost": [[1], [10], [4]], "grams": [[10_000], [1000], [4000]]}
    solution = solve(Problem(objectives=tables, supply=[1, 1, 1], demand=[1]))
    assert [shipment.source for shipment in solution.allocations] == ["S3"]
    assert solution.trade_off.weights == pytest.approx((1 / 9, 1 / 9000))
    assert "scaled by its range" in solution.warnings[0]
    assert not solve(LEEMA, weights=[1, 1, 1]).warnings


@pytest.mark.parametrize("seed", range(40))
def test_the_front_is_every_extreme_efficient_point(seed):
    problem, values = small(seed, 2)
    solution = solve(problem, pareto=True)
    assert solution.pareto_complete
    assert np.array([plan.values for plan in solution.pareto]) == close(brute.extreme_efficient(values))


def test_a_plan_in_the_middle_of_an_edge_is_not_extreme():
    tables = {"cost": [[0], [3], [2], [4], [9]], "time": [[9], [3], [4], [2], [0]]}
    front = solve(Problem(objectives=tables, supply=[1] * 5, demand=[1]), pareto=True).pareto
    assert [plan.values for plan in front] == [(0, 9), (2, 4), (4, 2), (9, 0)]


def test_no_weighting_beats_a_longer_front():
    problem = larger(0, 2)
    front = np.array([plan.values for plan in solve(problem, pareto=True).pareto])
    programme = brute.PlainProgramme(problem)
    assert len(front) > 10
    for left, right in pairwise(front):
        weights = abs(left - right)[::-1] / abs(left - right).sum()
        weighted = programme.objectives[0] * weights[0] + programme.objectives[1] * weights[1]
        assert programme.least(weighted) == pytest.approx(weights @ left, rel=1e-9)


@pytest.mark.skipif(not ANEJA_NAIR.exists(), reason="the classic problems are not here")
def test_aneja_and_nairs_front():
    front = solve(load(ANEJA_NAIR), pareto=True).pareto
    assert [plan.values for plan in front] == [(143, 265), (156, 200), (176, 175), (186, 171), (208, 167)]


def test_three_objectives_give_a_stated_sample_of_efficient_plans():
    solution = solve(LEEMA, pareto=True)
    assert not solution.pareto_complete
    assert "sample" in solution.pareto_message
    values = [plan.values for plan in solution.pareto]
    assert values == sorted(set(values))
    assert tuple(np.min(values, axis=0)) == (65, 66, 78)
    for plan in solution.pareto:
        assert brute.PlainProgramme(LEEMA).gain_over(plan.values) == pytest.approx(0, abs=1e-6)
        assert plan.values == tuple(total.rank for total in plan.objectives)
        cost = (plan.allocations.to_array().ravel() * LEEMA.objectives["cost"].values()).sum()
        assert plan.objectives[0].fuzzy_cost.points == (cost - 17, cost, cost + 17)


def test_a_front_too_large_to_send_is_cut_short_and_says_so(monkeypatch):
    monkeypatch.setattr(pareto, "MOST_SHIPMENTS", 50)
    solution = solve(larger(0, 2), pareto=True)
    assert not solution.pareto_complete
    assert "limit of 50 shipments" in solution.pareto_message
    assert (solution.pareto[0].values[0], solution.pareto[-1].values[1]) == solution.trade_off.ideal


@pytest.mark.parametrize("seed", range(24))
def test_max_min_matches_the_plain_programme_and_is_efficient(seed):
    problem = small(seed, 2 + seed % 3)[0] if seed < 18 else larger(seed, 2 + seed % 3)
    solution = solve(problem, method="max-min")
    standing = solution.trade_off
    assert solution.status == "optimal"
    least = brute.PlainProgramme(problem).least_dissatisfaction(standing.ideal, standing.worst)
    assert (solution.value, 1 - min(standing.satisfactions)) == close([least, least])
    assert brute.PlainProgramme(problem).gain_over(standing.values) == pytest.approx(0, abs=1e-5)


def test_max_min_improves_the_objectives_that_are_not_the_least_satisfied():
    tables = {"cost": [[0], [4], [2], [2]], "time": [[4], [0], [2], [2]], "risk": [[8], [8], [3], [1]]}
    solution = solve(Problem(objectives=tables, supply=[1] * 4, demand=[1]), method="max-min")
    assert solution.trade_off.values == close([2, 2, 1])


@pytest.mark.parametrize("seed", range(12))
def test_max_min_in_whole_units_matches_every_whole_plan(seed):
    problem, values = small(seed, 2)
    solution = solve(problem, method="max-min", whole_units=True)
    ideal, worst = brute.payoff(values)
    assert not (solution.allocations.quantities % 1).any()
    assert solution.value == close(((values - ideal) / np.maximum(worst - ideal, 1e-9)).max(axis=1).min())
    assert solution.bound == close(solve(problem, method="max-min").value)
    assert (solution.status == "optimal") == (solution.gap == 0)


@pytest.mark.parametrize(
    "method", [each.method for each in registry.list_candidates(LEEMA, Options()) if not each.reason]
)
@pytest.mark.parametrize("seed", range(2))
def test_any_methods_plan_is_called_dominated_just_when_it_is(method, seed):
    problem = larger(seed, 3, side=4) if seed else LEEMA
    standing = solve(problem, method=method).trade_off
    gain = brute.PlainProgramme(problem).gain_over(standing.values)
    assert standing.dominated is (gain > 1e-5)
    if standing.dominated:
        assert (np.array(standing.dominated_by) <= np.array(standing.values) + 1e-7).all()
        assert sum(standing.dominated_by) < sum(standing.values)


def test_a_plan_that_only_a_mix_dominates():
    tables = {"cost": [[3], [0], [4]], "time": [[3], [4], [0]]}
    problem = Problem(objectives=tables, supply=[1, 1, 1], demand=[1])
    split = solve(problem, method="north-west").trade_off
    assert (split.values, split.dominated, sum(split.dominated_by)) == ((3, 3), True, 4)
    whole = solve(problem, method="north-west", whole_units=True)
    assert whole.trade_off.dominated is None
    assert "no such plan in whole units was found" in whole.warnings[-1]


@pytest.mark.parametrize("options", [{}, {"method": "max-min"}, {"priority": ["time"]}, {"weights": [1, 0]}])
def test_an_infeasible_problem_has_no_trade_offs(options):
    problem = Problem(objectives={"cost": [[1, None]], "time": [[2, None]]}, supply=[9], demand=[1, 1])
    solution = solve(problem, pareto=True, **options)
    assert (solution.status, solution.trade_off, solution.pareto, solution.warnings) == ("infeasible", None, (), ())
    assert "D2" in solution.message


@pytest.mark.parametrize("theirs_first", [True, False])
def test_the_callers_own_use_of_highs_and_ours_leave_each_other_alone(theirs_first):
    # With t units on the diagonal, the totals are 4 - 2t and 2 + 4t: both are half satisfied at t = 0.5.
    tables = {"cost": [[1, 2], [2, 1]], "time": [[3, 1], [1, 3]]}

    def ours():
        solution = solve(Problem(objectives=tables, supply=[1, 1], demand=[1, 1]), method="max-min")
        assert (solution.status, solution.trade_off.values) == ("optimal", close([3, 4]))

    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.addVariable(lb=3, obj=1)
        assert highs.run() == highspy.HighsStatus.kOk

    with ThreadPoolExecutor(1) as fresh_thread:
        for step in (theirs, ours) if theirs_first else (ours, theirs):
            fresh_thread.submit(step).result()
