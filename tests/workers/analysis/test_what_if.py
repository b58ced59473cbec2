from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import Changes, FuzzyNumber, InvalidInput, Problem
from fuzzyfreight._results.analysis import Move
from fuzzyfreight_workers import solve
from tests.support.oracle import lp_optimum
from tests.support.tableaux import random_problem
from tests.workers.analysis import brute

NAMES = {"sources": ["Leeds", "York"], "destinations": ["Bath", "Ely"], "supply": [10, 10], "demand": [8, 9]}
TABLE = Problem(costs=[[[3, 4, 5], [5, 6, 7]], [None, [2, 3, 4]]], **NAMES)
LISTED = Problem(
    lanes=[
        {"source": "York", "destination": "Ely", "cost": [2, 3, 4], "capacity": 50},
        {"source": "Leeds", "destination": "Bath", "cost": [3, 4, 5]},
        {"source": "Leeds", "destination": "Ely", "cost": [5, 6, 7]},
    ],
    **NAMES,
)


def lane(source="York", destination="Ely", **change):
    return {"source": source, "destination": destination, **change}


@pytest.mark.parametrize("problem", [TABLE, LISTED], ids=["table", "list"])
@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({}, 59),
        ({"demand": {"Ely": [10, 12, 14]}}, 32 + 30 + 12),
        ({"supply": {"York": 8}}, 32 + 24 + 6),
        ({"lanes": [lane(cost=1)]}, 32 + 9),
        ({"lanes": [lane(cost=[0, 1, 2, 5])]}, 32 + 18),
        ({"lanes": [lane(capacity=7)]}, 32 + 21 + 12),
        ({"lanes": [lane("Leeds", minimum=1)]}, 32 + 24 + 6),
        ({"lanes": [lane(destination="Bath", cost=2)]}, 2 + 28 + 27),
        ({"lanes": [lane(cost=None)], "supply": {"Leeds": 20}}, 32 + 54),
    ],
)
def test_each_kind_of_change(problem, changes, value):
    before = problem.to_json()
    solution = solve(Changes(**changes).apply(problem), previous=solve(problem))
    assert (solution.value, solution.previous_value) == (value, 59)
    assert problem.to_json() == before


def test_a_limit_can_be_lifted():
    assert Changes(lanes=[lane(capacity=None)]).apply(LISTED).capacities is None


def test_a_new_cost_keeps_its_own_memberships():
    cost = FuzzyNumber([1, 2, 3], [0, 0.5, 0])
    assert Changes(lanes=[lane(cost=cost)]).apply(TABLE).objectives["cost"][3] == cost


def test_one_objective_can_change_alone():
    problem = Problem(objectives={"cost": [[1]], "time": [[2]]}, supply=[1], demand=[1])
    changed = Changes(lanes=[lane("S1", "D1", objectives={"time": 7})]).apply(problem)
    assert [total.crisp_cost for total in solve(changed).objectives] == [1, 7]
    with pytest.raises(InvalidInput, match="give objectives by name"):
        Changes(lanes=[lane("S1", "D1", cost=7)]).apply(problem)


def test_what_did_not_change_is_shared():
    changed = Changes(demand={"Ely": 3}, lanes=[lane(cost=None)]).apply(LISTED)
    assert changed.objectives["cost"] is LISTED.objectives["cost"]
    assert changed.supply is LISTED.supply
    assert changed.capacities is LISTED.capacities


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"demand": {"Eli": 3}}, "demand", "did you mean 'Ely'"),
        ({"demand": {"Ely": -3}}, "demand.Ely", "negative"),
        ({"demand": {"Ely": [3, 2, 1]}}, "demand.Ely", "out of order"),
        ({"supply": 3}, "supply", "must"),
        ({"costs": []}, "changes", "cannot be changed"),
        ({"lanes": "York"}, "lanes", "must be a list"),
        ({"lanes": [3]}, "lanes[0]", "must hold source"),
        ({"lanes": [lane(price=3)]}, "lanes[0]", "not a key"),
        ({"lanes": [{"source": "York"}]}, "lanes[0].destination", "must be text"),
        ({"lanes": [lane("Hull", cost=1)]}, "lanes[0].source", "no source 'Hull'"),
        ({"lanes": [lane(cost="dear")]}, "lanes[0].cost", "dear"),
        ({"lanes": [lane(capacity=-1)]}, "lanes[0].capacity", "York to Ely"),
        ({"lanes": [lane(cost=1), lane(cost=2)]}, "lanes[1]", "listed twice"),
        ({"lanes": [lane(destination="Bath", capacity=1)]}, "lanes[0]", "no such lane"),
        ({"lanes": [lane(capacity=1, minimum=2)]}, "lanes[0]", "above the capacity"),
        ({"lanes": [lane(cost=None, minimum=2)]}, "lanes[0]", "cannot have a minimum"),
        ({"lanes": [lane(objectives={"time": 2})]}, "lanes[0]", "no objective 'time'"),
    ],
)
def test_bad_changes_are_refused_by_name(changes, field, words):
    with pytest.raises(InvalidInput) as refusal:
        Changes.from_json(changes).apply(TABLE)
    assert refusal.value.violations[0].field == field
    assert words in refusal.value.violations[0].message


def test_moves_come_largest_first():
    changed = Changes(demand={"Bath": 5, "Ely": 12}).apply(TABLE)
    moved = solve(changed, previous=solve(TABLE)).moved
    assert moved == [Move("Leeds", "Bath", 8, 5), Move("Leeds", "Ely", 0, 2), Move("York", "Ely", 9, 10)]
    assert moved[1:] == list(moved)[1:]


def test_values_under_different_scales_are_not_compared():
    problem = Problem(objectives={"cost": [[1], [2]], "time": [[2], [1]]}, supply=[9, 9], demand=[4])
    changed = Changes(demand={"D1": 8}).apply(problem)
    assert solve(changed, previous=solve(problem)).previous_value is None
    assert solve(changed, previous=solve(problem, weights=[1, 1]), weights=[1, 1]).previous_value == 12


@pytest.mark.parametrize("side", [5, 80])
@pytest.mark.parametrize("spare", [0, 2])
@pytest.mark.parametrize("options", [{"weights": [1, 1]}, {"priority": ["time"]}], ids=str)
def test_among_equal_plans_nothing_moves(side, spare, options):
    rng = np.random.default_rng(0)
    demand = rng.integers(1, 9, side)
    quantities = {"supply": rng.permutation(demand) + spare, "demand": demand}
    problem = Problem(objectives=dict.fromkeys(["cost", "time"], np.ones((side, side))), **quantities)
    elsewhere = solve(Problem(costs=rng.random((side, side)), **quantities))
    previous = replace(elsewhere, duals=solve(problem, **options).duals)
    assert solve(problem, previous=previous, **options).moved == []


def test_a_what_if_may_gain_or_lose_its_plan():
    cut_off = Changes(lanes=[lane("Leeds", "Bath", cost=None)]).apply(TABLE)
    lost = solve(cut_off, previous=solve(TABLE))
    assert (lost.status, lost.moved, lost.previous_value) == ("infeasible", None, 59)
    regained = solve(TABLE, previous=lost)
    assert ([move.before for move in regained.moved], regained.previous_value) == ([0, 0], None)


@pytest.mark.parametrize("previous", ["job-1", solve(Problem(costs=[[1]], supply=[1], demand=[1]))], ids=repr)
def test_the_solution_of_another_problem_is_refused(previous):
    with pytest.raises(InvalidInput, match=r"^previous: "):
        solve(TABLE, previous=previous)


@pytest.mark.parametrize("seed", range(60))
def test_any_change_ends_at_the_optimum_and_lists_its_moves(seed):
    problem = random_problem(seed, *((60, 60) if seed % 10 == 0 else ()))
    rng, before = np.random.default_rng(seed), solve(problem)
    source, destination = rng.choice(problem.sources), rng.choice(problem.destinations)
    if before.allocations and seed % 2:
        source, destination = before.allocations[0].source, before.allocations[0].destination
    changed = Changes(
        supply={rng.choice(problem.sources): int(rng.integers(30))},
        demand={rng.choice(problem.destinations): int(rng.integers(30))},
        lanes=[lane(source, destination, cost=[None, 0, 50][seed % 3], minimum=0)],
    ).apply(problem)
    after = solve(changed, previous=before)
    assert after.value == pytest.approx(lp_optimum(brute.tableaux_of(changed)[0]), abs=1e-7)
    if after.has_plan:
        table = before.to_array()
        for move in after.moved:
            cell = problem.sources.index(move.source), problem.destinations.index(move.destination)
            assert table[cell] == move.before != move.after
            table[cell] = move.after
        np.testing.assert_allclose(table, after.to_array(), atol=1e-9)


def test_a_small_change_takes_few_pivots():
    rng = np.random.default_rng(0)
    problem = Problem(costs=rng.random((200, 200)), supply=rng.integers(50, 60, 200), demand=rng.integers(45, 60, 200))
    changed = Changes(demand={"D7": 40, "D99": 65}).apply(problem)
    assert solve(changed, previous=solve(problem)).statistics.pivots < solve(changed).statistics.pivots / 4
