"""`max-min` in whole units, beside a cost that HiGHS cannot hold."""

import itertools

import numpy as np
import pytest

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
from tests.workers.analysis import brute

SUPPLY, DEMAND = np.array([5, 6, 6]), np.array([4, 5, 3])


def list_whole_plans():
    splits = [[each for each in itertools.product(range(6), repeat=3) if sum(each) == total] for total in DEMAND]
    plans = np.array(list(itertools.product(*splits))).transpose(0, 2, 1)
    return plans[(plans.sum(axis=2) <= SUPPLY).all(axis=1)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dear", ["lane", "surplus", "every lane"])
def test_a_prohibitive_cost_does_not_hide_the_fairest_whole_plan(seed, dear):
    tables, plans = np.random.default_rng(seed).integers(1, 30, (2, 3, 3)).astype(float), list_whole_plans()
    is_allowed = {"lane": plans[:, 0, 0] == 0, "surplus": plans[:, 0].sum(axis=1) == SUPPLY[0]}.get(dear, slice(None))
    values = np.einsum("pij,kij->pk", plans[is_allowed], tables)
    ideal, worst = brute.payoff(values)
    tables[:, 0, 0] += 1e18 * (dear == "lane")
    tables += 1e8 * (dear == "every lane")
    surplus_costs = [1e18, 0, 0] if dear == "surplus" else None
    problem = Problem(
        objectives=dict(zip("ab", tables, strict=True)), supply=SUPPLY, demand=DEMAND, surplus_costs=surplus_costs
    )
    solution = solve(problem, method="max-min", whole_units=True)
    assert solution.value == pytest.approx(((values - ideal) / np.maximum(worst - ideal, 1e-9)).max(axis=1).min())
