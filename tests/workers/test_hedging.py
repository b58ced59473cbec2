"""Hedged plans, risk and budgets: by hand, against a programme over many scenarios, and against sampling."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from fuzzyfreight import InvalidInput, Network, Problem
from fuzzyfreight_workers import solve
from tests.support.networks import random_network
from tests.support.textbook import Textbook, average, sample

DATA = Path(__file__).parents[1] / "data" / "hedging"
ONE_STORE = {"costs": [[5]], "supply": [200], "demand": [[50, 100, 150]]}


def read_case(name):
    document = json.loads((DATA / f"{name}.json").read_text())
    return (Network if "lanes" in document else Problem).from_json(document)


def random_problem(seed):
    """Any arity and shape: F may have jumps and flats."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        rising, falling = (np.sort(rng.choice([0, 0.25, 0.5, 0.75], rng.integers(4))) for _ in range(2))
        memberships = np.concatenate([rising, np.ones(rng.integers(1, 3)), falling[::-1]]) * rng.choice([1, 0.8])
        return {
            "points": np.sort(rng.integers(low, high, len(memberships))).tolist(),
            "memberships": memberships.tolist(),
        }

    rows, columns = rng.integers(1, 4), rng.integers(1, 5)
    supply = [{"source": f"S{i}", "supply": draw(10, 90), "surplus_cost": int(rng.integers(3))} for i in range(rows)]
    supply[0]["top_up_cost"] = int(rng.integers(1, 15))
    demand = [
        {
            "destination": f"D{j}",
            "demand": draw(0, 60),
            "shortage_cost": int(rng.integers(3, 40)),
            "overstock_cost": int(rng.integers(5)),
        }
        for j in range(columns)
    ]
    costs = rng.integers(1, 12, (rows, columns)).tolist()
    lanes = [
        {"source": f"S{i}", "destination": f"D{j}", "cost": costs[i][j]} for i in range(rows) for j in range(columns)
    ]
    vectors = {
        name + "s" * name.endswith("cost"): [row.get(name) for row in table]
        for table in (supply, demand)
        for name in list(table[0])[1:]
    }
    return Problem(costs=costs, **vectors), {"supply": supply, "demand": demand, "lanes": lanes}


def test_one_store_by_hand():
    """Demand is even over 50..150. A unit costs 5 and saves 20 when it is wanted, so 75% of that range is covered."""
    hedged, plain = (solve(Problem(**ONE_STORE), shortage_cost=20, hedge=hedge) for hedge in (True, False))
    assert (hedged.status, hedged.proof, hedged.minimises) == ("optimal", "duals", "expected cost")
    assert (hedged.value, hedged.allocations[0].quantity) == pytest.approx((687.5, 125), rel=1e-9)
    assert hedged.cost_breakdown["shortage"] == pytest.approx(62.5)
    risk = hedged.risk
    assert (risk.expected_cost, risk.fill_rate, risk.saving) == pytest.approx((687.5, 0.96875, 62.5))
    assert (risk.demand[0].credibility, risk.demand[0].expected_shortage) == pytest.approx((0.75, 3.125))
    assert (plain.value, plain.risk.expected_cost, plain.risk.fill_rate, plain.risk.saving) == (500, 750, 0.875, None)
    assert plain.risk.possible_saving == pytest.approx(62.5)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("scarce", 922.8571),
        ("unsure-supply", 540),
        ("steps", 826.1507),
        ("hubs-and-weeks", 4959.3589),
        ("products-on-a-map", 2545.0297),
        ("which-hubs", 2683.0187),
    ],
)
def test_optima_that_cutting_planes_found(name, value):
    solution = solve(read_case(name), hedge=True)
    assert (solution.status, solution.value) == ("optimal", pytest.approx(value, rel=1e-6))
    assert solution.risk.expected_cost == pytest.approx(solution.value, rel=1e-12)


def test_an_unsure_source_is_drawn_on_as_far_as_pays():
    supply = solve(read_case("unsure-supply"), hedge=True).risk.supply[0]
    assert (supply.planned, supply.credibility) == pytest.approx((80, 0.75))


@pytest.mark.parametrize("seed", range(20))
def test_problems_of_any_shape_agree_with_the_scenarios_and_with_sampling(seed):
    problem, tables = random_problem(seed)
    hedged = solve(problem, hedge=True)
    assert (hedged.status, hedged.value) == ("optimal", pytest.approx(Textbook(tables, hedge=True).solve(), rel=2e-4))
    for solution in (hedged, solve(problem)):
        shipped = solution.to_array()
        cost, served = shipped.ravel() @ [lane["cost"] for lane in tables["lanes"]], 0.0
        for row, drawn in zip(tables["supply"], shipped.sum(axis=1), strict=True):
            left = sample(row["supply"], 24_000) - drawn
            cost += np.where(left > 0, row["surplus_cost"] * left, -row.get("top_up_cost", 0) * left).mean()
        for row, delivered in zip(tables["demand"], shipped.sum(axis=0), strict=True):
            short = sample(row["demand"], 24_000) - delivered
            cost += np.where(short > 0, row["shortage_cost"] * short, -row["overstock_cost"] * short).mean()
            served += delivered + short.clip(max=0).mean()
        wanted = sum(average(row["demand"]) for row in tables["demand"])
        assert (solution.risk.expected_cost, solution.risk.fill_rate) == pytest.approx(
            (cost, served / wanted), rel=1e-6
        )
    assert hedged.risk.saving == pytest.approx(solution.risk.expected_cost - hedged.value, abs=1e-5)


@pytest.mark.parametrize("whole_units", [False, True])
def test_random_networks_agree_with_the_scenarios(whole_units):
    for seed in range(12 if whole_units else 40):
        tables = random_network(seed, priced=True)
        if (wanted := Textbook(tables, hedge=True, whole_units=whole_units).solve()) != -math.inf:
            solution = solve(Network(**tables), hedge=True, whole_units=whole_units)
            assert solution.value == (None if wanted is None else pytest.approx(wanted, rel=2e-4)), seed
            assert solution.status == ("infeasible" if wanted is None else "optimal")


@pytest.mark.parametrize("method", ["exact", "vogel", "zero-termination", "fully-fuzzy"])
def test_every_method_gives_risk_and_no_expected_cost_without_prices(method):
    risk = solve(Problem(**ONE_STORE), method=method).risk
    assert (risk.expected_cost, risk.fill_rate, risk.demand[0].credibility) == (None, 0.875, pytest.approx(0.5))


def test_plain_quantities_have_no_risk_and_nothing_to_hedge():
    solution = solve(Problem(costs=[[[4, 5, 8]]], supply=[9], demand=[7]), hedge=True)
    assert (solution.risk, solution.value) == (None, 38.5)
    assert "nothing to hedge" in solution.warnings[0]


@pytest.mark.parametrize(
    ("penalties", "options", "words"),
    [
        ({}, {}, r"shortage_costs\[0\]: the demand of D1 .* --shortage-cost"),
        ({"shortage_costs": [3], "overstock_costs": [-4]}, {}, "add up to -1"),
        ({"shortage_costs": [3]}, {"service_level": 0.9}, "one or the other"),
        ({"shortage_costs": [3]}, {"method": "vogel"}, "--hedge"),
    ],
)
def test_what_cannot_be_hedged_is_refused(penalties, options, words):
    with pytest.raises(InvalidInput, match=words):
        solve(Problem(**ONE_STORE, **penalties), hedge=True, **options)


def test_a_budget_counts_uncertain_demand():
    """100 are sent for 500. At level a, demand reaches 150 - 50a, so the cost reaches 1,500 - 1,000a."""
    budget = solve(Problem(**ONE_STORE, shortage_costs=[20]), budget=750).budget
    assert (budget.possibility, budget.necessity, budget.coverage) == (1, 0.25, None)
    assert (budget.cost.points[0], budget.cost.points[-1]) == (500, 1500)


def test_a_budget_follows_a_fuzzy_price_times_a_fuzzy_shortage():
    """The top is 500 + (30 - 10a)(50 - 50a), which at a = 0.6 is 500 + 24 x 20."""
    budget = solve(Problem(**ONE_STORE, shortage_costs=[[10, 20, 30]]), budget=980).budget
    assert budget.necessity == pytest.approx(0.4)


def test_a_budget_says_how_credible_it_is_that_unpriced_demand_is_covered():
    problem = Problem(costs=[[5, 1]], supply=[300], demand=[[50, 100, 150], [0, 10, 50]])
    budget = solve(problem, budget=600).budget
    assert (budget.necessity, budget.coverage) == (1, pytest.approx(0.5))
