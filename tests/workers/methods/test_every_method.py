"""What holds for the whole registry."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import Cancelled, InvalidInput, Problem, Status
from fuzzyfreight._model.options import Options
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight_workers import engine, solve
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.control import Control
from tests.support.oracle import lp_optimum, read_tables
from tests.workers.methods.fuzzy_lp import fuzzy_lp
from tests.workers.methods.problems import HARD, fuzzy_problem, hard

INFO = {info.name: info for info in registry.list_methods()}
ON_ONE_OBJECTIVE = [name for name in INFO if name != "max-min"]
LAYERED = [name for name, info in INFO.items() if info.minimises == registry.FUZZY_TOTAL]
HEURISTICS = [name for name, info in INFO.items() if not info.exact]


def suitable_problem(method, seed):
    several = method == "max-min" or (method == "modern-zero-suffix" and seed % 2)
    return fuzzy_problem(
        seed,
        objectives=2 if several else 1,
        penalties="shortage-costs" in INFO[method].features,
        negative=method != "modern-zero-suffix",
        arities=[1 + seed % 4] if method in LAYERED else None,
    )


def ranked(problem):
    return {name: read_tables(problem, objective=name) for name in problem.objectives}


def oracle(method, problem):
    """HiGHS's optimum of what the method minimises."""
    if method in LAYERED:
        (costs,) = problem.objectives.values()
        (block,), lanes = costs.blocks, problem.lanes.list_open()
        table, is_open = np.zeros((*problem.shape, block.shape.arity)), np.zeros(problem.shape, bool)
        table[problem.lanes.find_ends(lanes)], is_open[problem.lanes.find_ends(lanes)] = block.points[lanes], True
        weights = {1: [1], 2: [0.5, 0.5], 3: [0.25, 0.5, 0.25], 4: [0.25] * 4}[block.shape.arity]
        return fuzzy_lp(table, problem.supply.blocks[0].points, problem.demand.blocks[0].points, weights, is_open)
    first, *others = ranked(problem).values()
    if others:
        product, total = first.costs * others[0].costs, first.costs + others[0].costs
        first = replace(first, costs=2 * product / np.where(total, total, 1))
    return lp_optimum(first)


def assert_feasible(problem, solution):
    shipped = solution.to_array()
    is_open = np.zeros(problem.shape, bool)
    is_open[problem.lanes.find_ends(problem.lanes.list_open())] = True
    assert (shipped >= 0).all()
    assert not shipped[~is_open].any()
    assert shipped.sum(axis=1) + solution.surplus.array == pytest.approx(problem.supply.values())
    assert shipped.sum(axis=0) + solution.shortage.array == pytest.approx(problem.demand.values())
    if problem.shortage_costs is None and solution.method not in LAYERED:
        assert shipped.sum() == pytest.approx(min(problem.supply.values().sum(), problem.demand.values().sum()))


def check_against_highs(method, seed):
    problem = suitable_problem(method, seed)
    best = oracle(method, problem)
    plain, improved = solve(problem, method=method), solve(problem, method=method, improve=True, trace=True)
    if best is None:
        assert plain.status is improved.status is Status.INFEASIBLE
        assert plain.message
        return
    assert_feasible(problem, plain)
    assert_feasible(problem, improved)
    assert plain.gap >= 0
    assert plain.bound == pytest.approx(best, abs=1e-7)
    assert (plain.status is Status.OPTIMAL) == (plain.gap == 0) == (plain.value == pytest.approx(best, abs=1e-7))
    assert improved.status is Status.OPTIMAL
    assert improved.value == pytest.approx(best, abs=1e-7)
    assert improved.statistics.start_value == pytest.approx(plain.value, abs=1e-7)
    assert improved.statistics.pivots > 0 or plain.gap == 0


@pytest.mark.parametrize("method", ON_ONE_OBJECTIVE)
def test_the_plan_is_feasible_the_bound_is_highs_s_and_improve_reaches_it(method):
    for seed in range(30):
        check_against_highs(method, seed)


@pytest.mark.parametrize("method", INFO)
def test_the_same_input_gives_the_same_plan_with_or_without_a_trace_and_over_the_wire(method):
    for seed in range(100, 108):
        problem, improve = suitable_problem(method, seed), bool(seed % 3)
        first, traced = (solve(problem, method=method, improve=improve, trace=trace) for trace in (False, True))
        assert first.allocations == traced.allocations
        assert first.trace is None
        assert traced.trace is not None
        assert solution_from_parts(solution_to_parts(traced)) == traced
        if first.has_plan:
            assert_feasible(problem, first)
            assert first.gap >= 0


@pytest.mark.parametrize("name", sorted(path.stem for path in HARD.glob("*.json")))
def test_hard_inputs_give_a_checked_result_or_a_refusal_that_names_another_method(name):
    problem = hard(name)
    best = solve(problem)
    for candidate in registry.list_candidates(problem, Options()):
        if candidate.reason:
            assert "exact" in candidate.reason
            continue
        plain, improved = (solve(problem, method=candidate.method, improve=flag) for flag in (False, True))
        assert plain.has_plan == best.has_plan
        if best.has_plan and candidate.method not in LAYERED:
            assert plain.value >= improved.value == pytest.approx(best.value, rel=1e-9)


@pytest.mark.parametrize("method", [name for name in ON_ONE_OBJECTIVE if "whole-units" in INFO[name].features])
def test_whole_units_give_a_whole_plan(method):
    problem = Problem(costs=[[4, 6, 1], [5, 3, 8]], supply=[[9, 10.5, 11], 7.9], demand=[3.2, [4, 5, 7], 2])
    shipped = solve(problem, method=method, whole_units=True, improve=method == "zero-termination").to_array()
    assert shipped.sum(axis=0).tolist() == [4, 6, 2]
    assert not (shipped % 1).any()


@pytest.mark.parametrize("method", ON_ONE_OBJECTIVE)
@pytest.mark.parametrize("unlimited", [1e9 + 0.5, 1e18, 1e30])
def test_an_unlimited_supply_leaves_room_for_small_demands(method, unlimited):
    problem = Problem(costs=[[4, 6, 1], [5, 3, 8]], supply=[unlimited, 7.9], demand=[3.2, 10.1, 0.002])
    solution = solve(problem, method=method)
    assert solution.to_array().sum(axis=0) == pytest.approx([3.2, 10.1, 0.002], rel=1e-9)
    assert solution.bound == pytest.approx(3.2 * 4 + 7.9 * 3 + 2.2 * 6 + 0.002)


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_plan_that_runs_into_a_blocked_lane_is_repaired_with_a_warning(method):
    """Only S1 can serve D3, but every rule first spends it elsewhere or must be stopped from doing so."""
    problem = Problem(costs=[[0, 9, 50], [9, 9, None], [9, 9, None]], supply=[5, 5, 5], demand=[5, 5, 5])
    solution = solve(problem, method=method)
    assert solution.to_array()[0].tolist() == [0, 0, 5]
    if method.endswith(("north-west", "least-cost")):
        assert any("blocked lane" in warning for warning in solution.warnings)


def large_problem(side=150):
    rng = np.random.default_rng(0)
    return Problem(costs=rng.integers(1, 100, (side, side)), supply=np.full(side, 3), demand=np.full(side, 3))


class RunsOut(Control):
    """Time is up after so many looks at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def must_stop(self, iterations=0):
        self.looks -= 1
        if self.looks < 0:
            self.limit(0)
        return super().must_stop(iterations)


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("looks", [0, 4, 9, 60])
def test_a_time_limit_still_gives_a_plan_and_a_true_bound(method, looks):
    problem = large_problem(40)
    solution = engine.run(problem, Options(method=method, improve=True, trace=True), RunsOut(looks))
    assert_feasible(problem, solution)
    assert solution.bound <= solve(problem).value + 1e-6 <= solution.value + 2e-6
    if not looks:
        assert any("time limit" in warning for warning in solution.warnings)


@pytest.mark.parametrize("method", HEURISTICS)
def test_with_no_plan_at_the_time_limit_nothing_is_said_to_be_shipped(method):
    blocked = np.add.outer(np.arange(60), np.arange(60)) > 59  # Only the diagonal from the north-east is feasible.
    problem = Problem(costs=np.tile(np.arange(60), (60, 1)), blocked=blocked, supply=np.ones(60), demand=np.ones(60))
    solution = engine.run(problem, Options(method=method), RunsOut(0))
    assert (solution.status, solution.warnings) == ("no_solution", ())


@pytest.mark.parametrize("method", [*HEURISTICS, "fully-fuzzy"])
def test_an_infeasible_problem_gets_advice_that_can_be_followed(method):
    tables = {"costs": [[1, None]], "supply": [9], "demand": [1, 2]}
    message = solve(Problem(**tables), method=method).message
    assert "shortage costs" in message
    advised = "exact" if "use exact" in message else method
    assert solve(Problem(**tables, shortage_costs=[5, 5]), method=advised).has_plan


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_cancel_is_noticed_while_the_method_runs(method):
    answers = iter([False] * 4)
    with pytest.raises(Cancelled):
        engine.run(large_problem(), Options(method=method), Control(cancelled=lambda: next(answers, True)))


@pytest.mark.parametrize("method", [*HEURISTICS, "fully-fuzzy"])
@pytest.mark.parametrize("feature", ["capacities", "minimums"])
def test_limits_on_lanes_are_refused_in_favour_of_exact(method, feature):
    problem = Problem(costs=[[1, 2]], supply=[9], demand=[4, 5], **{feature: [[4, None]]})
    with pytest.raises(InvalidInput, match=f"{method} cannot honour {feature}; exact can"):
        registry.admit(problem, Options(method=method))


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_very_sparse_tableau_is_not_blown_up_into_a_table(method):
    side = np.arange(5000)
    lanes = {"source_index": side, "destination_index": side, "cost": np.ones(5000)}
    with pytest.raises(InvalidInput, match="25,000,000 cells"):
        registry.admit(Problem(lanes=lanes, supply=np.ones(5000), demand=np.ones(5000)), Options(method=method))


@pytest.mark.parametrize("method", ["vogel", "asm", "zero-termination", "absolute-point"])
def test_several_objectives_take_weights_but_no_priority(method):
    problem = fuzzy_problem(3, objectives=2)
    cost, time = ranked(problem).values()
    best = lp_optimum(replace(cost, costs=2 * cost.costs + time.costs))
    assert solve(problem, method=method, weights=[2, 1], improve=True, trace=True).value == pytest.approx(best)
    with pytest.raises(InvalidInput, match="priority"):
        registry.admit(problem, Options(method=method, priority=["time"]))


@pytest.mark.parametrize(
    ("costs", "supply", "demand", "value"),
    [
        ([[3]], [2], [2], 6),
        ([[0, 0], [0, 0]], [1, 2], [2, 1], 0),
        ([[1, 2]], [0], [0, 0], 0),
        ([[1, 2]], [[0, 0, 0]], [3, [1, 2, 4]], 0),
        ([[1], [2]], [4.5, 1], [0], 0),
        ([[None, None]], [0], [0, 0], 0),
        ([[None, None]], [3], [1, 2], None),
        ([[1e100, 1e-300], [5e-324, 1e100]], [1, 1], [1, 1], 1e-300),
        ([[1, 2], [2, 1]], [1e-200, 1e-200], [1e-200, 1e-200], 2e-200),
        ([[1, 2], [2, 1]], [1e12, 1e-3], [1e12, 1e-3], 1e12),
    ],
)
@pytest.mark.filterwarnings("error")
def test_tables_with_next_to_nothing_in_them(costs, supply, demand, value):
    problem = Problem(costs=costs, supply=supply, demand=demand)
    for method in ON_ONE_OBJECTIVE:
        solution = solve(problem, method=method, improve=True, trace=True)
        assert solution.value == (value and pytest.approx(value, rel=1e-9, abs=0)), method
        assert solution_from_parts(solution_to_parts(solution)) == solution
