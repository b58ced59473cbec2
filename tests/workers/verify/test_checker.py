"""The checker must refuse each kind of wrong result. The tableau's optimum, 41, is worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import CheckFailed, Problem
from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers.plans import Blockage, Optimum, Plan, Potentials, Proposal
from fuzzyfreight_workers.verify.tableau import TableauChecker
from fuzzyfreight_workers.verify.verdict import verify

COSTS, SUPPLY, DEMAND = np.array([[1.0, 4], [3, 5]]), np.array([10.0, 10]), np.array([8.0, 7])
CHECKER = TableauChecker(Lanes(2, 2), COSTS.ravel(), SUPPLY, DEMAND)
LISTED = {"source_index": [0, 0, 1, 1], "destination_index": [0, 1, 0, 1], "cost": COSTS.ravel()}
BEST, DUALS = [8, 2, 0, 5], Potentials(np.array([-1.0, 0]), np.array([2.0, 5]))


def plan(quantities, surplus=None, shortage=(0, 0)):
    quantities = np.array(quantities, float)
    surplus = SUPPLY - quantities.reshape(2, 2).sum(axis=1) if surplus is None else surplus
    lanes = np.flatnonzero(quantities)
    return Plan(lanes, quantities[lanes], np.array(surplus, float), np.array(shortage, float))


def test_the_optimum_passes_with_no_gap():
    CHECKER.check_plan(plan(BEST))
    assert (CHECKER.price(plan(BEST)), CHECKER.prove(plan(BEST), DUALS).gap) == (41, 0)


@pytest.mark.parametrize(
    ("change", "wrong", "words"),
    [
        ({}, plan([8, 2, 0, 4.999]), "a demand does not add up"),
        ({}, plan([8, 2, 0, 4], shortage=[0, 1]), "some demand is left"),
        ({}, plan([8, 7, 0, 0], surplus=[0, 10]), "a supply does not add up"),
        ({}, plan([9, 1, -1, 6]), "negative"),
        ({}, plan([8, 2, 0, np.nan]), "not a number"),
        ({}, replace(plan(BEST), lanes=np.array([0, 0, 3])), "comes twice"),
        ({"lanes": Lanes(2, 2, blocked=np.arange(4) == 1)}, plan(BEST), "a blocked lane"),
        ({"capacities": np.full(4, 7.9)}, plan(BEST), "a capacity"),
        ({"minimums": np.array([0, 3.0, 0, 0])}, plan(BEST), "a minimum is not met"),
        ({"minimums": np.array([0, 0, 1.0, 0])}, plan(BEST), "a lane with a minimum"),
    ],
)
def test_an_infeasible_plan_is_refused(change, wrong, words):
    with pytest.raises(CheckFailed, match=words):
        replace(CHECKER, **change).check_plan(wrong)


def test_a_worse_plan_shows_its_true_gap():
    assert CHECKER.prove(plan([3, 7, 5, 0]), DUALS).gap == 46 - 41


@pytest.mark.parametrize("lanes", [{"costs": COSTS}, {"lanes": LISTED}])
@pytest.mark.parametrize(
    ("quantities", "sources", "destinations"),
    [
        ([3, 7, 5, 0], [-2, 0], [3, 6]),
        ([0, 7, 8, 0], [0, 0], [3, 4]),
        ([8, 0, 0, 7], [0, 0], [1, 5]),
        (BEST, [0, 1], [1, 4]),
    ],
)
def test_duals_that_fit_the_plan_but_not_the_problem_prove_nothing(lanes, quantities, sources, destinations):
    claim = Optimum(True, plan(quantities), Potentials(np.array(sources, float), np.array(destinations, float)))
    with pytest.raises(CheckFailed, match="leave a gap"):
        verify(Problem(supply=SUPPLY, demand=DEMAND, **lanes), Options(), Proposal.from_optimum(claim))


@pytest.mark.parametrize("kind", ["unreachable", "stranded", "source-minimums", "destination-minimums", "lane-limits"])
def test_a_false_claim_of_infeasibility_is_refused(kind):
    with pytest.raises(CheckFailed):
        CHECKER.check_blockage(Blockage(kind, np.array([0, 1])))
