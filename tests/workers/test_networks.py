"""Networks through the whole pipeline, against the textbook's programme and answers worked by hand."""

import copy
import json
import math
from pathlib import Path

import pytest

from fuzzyfreight import Cancelled, Changes, InvalidInput, Network, Problem
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import compare, engine, solve
from fuzzyfreight_workers.control import Control
from tests.support.networks import random_network
from tests.support.textbook import Textbook

DATA = Path(__file__).parents[1] / "data" / "networks"
# Rail takes a week, so W1 goes by road: 30 x (5 + 1 + 2). For W2, rail takes its 40 at 1 + 1 + 2, and the road 10.
TWO_WEEKS = {
    "periods": ["W1", "W2"],
    "sites": [{"name": "Hub", "capacity": 60, "handling_cost": 1, "holding_cost": 0.5}],
    "supply": [{"source": "Mill", "supply": 100}],
    "demand": [
        {"destination": "Bath", "period": "W1", "demand": 30},
        {"destination": "Bath", "period": "W2", "demand": 50},
    ],
    "lanes": [
        {"source": "Mill", "destination": "Hub", "mode": "road", "cost": 5},
        {"source": "Mill", "destination": "Hub", "mode": "rail", "cost": 1, "capacity": 40, "lead_time": 1},
        {"source": "Hub", "destination": "Bath", "cost": 2},
    ],
}


def change(tables, table, row, **cells):
    changed = copy.deepcopy(tables)
    changed[table][row] |= cells
    return changed


def assert_agrees_with_textbook(tables, **options):
    wanted = Textbook(tables, **options).solve()
    if wanted == -math.inf:
        with pytest.raises(InvalidInput, match="cycle"):
            solve(Network(**tables), **options)
        return
    solution = solve(Network(**tables), **options)
    assert solution.status == ("infeasible" if wanted is None else "optimal")
    if wanted is not None:
        assert solution.value == pytest.approx(wanted, rel=2e-6, abs=1e-5)
        assert sum(solution.cost_breakdown.values()) == pytest.approx(solution.value)


@pytest.mark.parametrize("first", range(0, 240, 40))
def test_random_networks_over_all_columns_agree_with_the_textbook(first):
    for seed in range(first, first + 40):
        assert_agrees_with_textbook(random_network(seed), best_effort=seed % 4 == 0)


def test_a_cycle_that_gains_is_refused_in_a_best_effort_too():
    lanes = [*TWO_WEEKS["lanes"], {"source": "Bath", "destination": "Mill", "cost": -9}]
    with pytest.raises(InvalidInput, match="cycle"):
        solve(Network(**{**TWO_WEEKS, "lanes": lanes, "sites": [{"name": "Hub"}]}), best_effort=True)


def test_whole_units_agree_with_the_textbook():
    for seed in range(30):
        assert_agrees_with_textbook(random_network(seed), whole_units=True, best_effort=seed % 4 == 0)


@pytest.mark.parametrize(
    ("name", "value"), [("modes-and-weeks", 2239.9369), ("products-on-a-map", 2885.6141), ("too-little", 2058.9695)]
)
def test_optima_that_highs_found(name, value):
    solution = solve(Network.from_json(json.loads((DATA / f"{name}.json").read_text())))
    assert (solution.status, solution.proof, solution.value) == ("optimal", "duals", pytest.approx(value, rel=1e-7))


def test_a_plan_by_hand_with_its_breakdown_loads_and_worths():
    solution = solve(Network(**TWO_WEEKS))
    legs = {(a.destination, a.mode, a.period): a.quantity for a in solution.allocations}
    assert legs == {
        ("Hub", "road", "W1"): 30,
        ("Hub", "road", "W2"): 10,
        ("Hub", "rail", "W1"): 40,
        ("Bath", None, "W1"): 30,
        ("Bath", None, "W2"): 50,
    }
    assert {heading: cost for heading, cost in solution.cost_breakdown.items() if cost} == {
        "shipping": 400,
        "handling": 80,
    }
    assert (solution.value, dict(solution.surplus), len(solution.stock)) == (480, {"Mill": 120}, 0)
    assert [(row.period, row.worth) for row in solution.duals.demand] == [("W1", 8), ("W2", 8)]
    assert [(row.load, row.capacity, row.worth) for row in solution.lane_loads if row.mode == "rail"] == [(40, 40, -4)]
    assert [(row.load, row.worth) for row in solution.site_loads if row.site == "Hub"] == [(30, 0), (50, 0)]


def test_a_products_own_capacity_has_its_worth():
    lanes = [
        {"source": "Mill", "destination": "Bath", "cost": 7},
        {"source": "Mill", "destination": "Bath", "mode": "rail", "product": "Oats", "cost": 2, "capacity": 4},
    ]
    supply, demand = {"source": ["Mill"], "supply": [9]}, {"destination": ["Bath"], "demand": [6]}
    solution = solve(
        Network(supply={**supply, "product": ["Oats"]}, demand={**demand, "product": ["Oats"]}, lanes=lanes)
    )
    assert [(row.mode, row.product, row.worth) for row in solution.duals.lanes] == [("rail", "Oats", -5)]


def test_stock_is_kept_where_that_is_cheaper():
    tables = {**TWO_WEEKS, "supply": [*TWO_WEEKS["supply"], {"source": "Mill", "period": "W2", "supply": 0}]}
    solution = solve(Network(**tables))
    assert (solution.value, solution.stock.to_records()) == (485, [{"site": "Hub", "period": "W1", "quantity": 10}])


def test_each_worth_lies_between_what_a_little_less_and_a_little_more_would_change():
    """The least value is convex in each figure, so any dual lies between its two slopes, which the textbook gives."""
    step, tried = 1e-3, 0
    for seed in range(1000, 1060):
        tables = random_network(seed)
        if "periods" in tables or (value := Textbook(tables).solve()) in (None, -math.inf) or Textbook(tables).unmet:
            continue
        solution = solve(Network(**tables))
        cells = [
            (t, at, t, row.worth) for t in ("supply", "demand") for at, row in enumerate(getattr(solution.duals, t))
        ]
        sites, lanes = [site["name"] for site in tables["sites"]], tables["lanes"]
        cells += [
            ("sites", sites.index(row.site), "capacity", row.worth) for row in solution.site_loads if row.capacity
        ]
        names = [
            (lane["source"], lane["destination"], lane.get("mode"), lane.get("product"), "max_km" in lane)
            for lane in lanes
        ]
        for row in solution.duals.lanes:
            if (name := (row.source, row.destination, row.get("mode"), row.get("product"), False)) in names:
                cells.append(("lanes", names.index(name), "capacity", row.worth))
        for table, at, column, worth in cells:
            if isinstance(figure := tables[table][at][column], float) and figure > step:
                less, more = (
                    Textbook(change(tables, table, at, **{column: figure + s})).solve() for s in (-step, step)
                )
                assert less is None or (value - less) / step <= worth + 1e-4, (seed, table, at)
                assert more is None or worth <= (more - value) / step + 1e-4, (seed, table, at)
                tried += worth != 0
    assert tried > 30


def test_a_bottleneck_is_named_and_a_best_effort_delivers_all_it_can():
    network = Network(**change(TWO_WEEKS, "sites", 0, capacity=45))
    refused, effort = solve(network), solve(network, best_effort=True)
    assert refused.status == "infeasible"
    assert "the demand of Bath in W2 (50). The bottleneck is the capacity of Hub in W2 (45)." in refused.message
    assert "--best-effort" in refused.message
    assert (effort.status, effort.value) == ("optimal", 480 - 5 * 8)
    assert effort.unmet.to_records() == [{"site": "Bath", "period": "W2", "quantity": 5}]
    assert effort.warnings == ("The plan leaves 5 units of the demand unmet, at Bath.",)
    # One more unit of room is delivered for 8; one more unit of demand only goes unmet.
    assert [row.worth for row in effort.site_loads if row.site == "Hub"] == [0, 8]
    assert [row.worth for row in effort.duals.demand] == [8, 0]


def test_a_best_effort_in_a_search_counts_the_demand_that_is_far_beyond_all_supply():
    tables = change(change(TWO_WEEKS, "demand", 1, demand=5000), "lanes", 0, minimum_if_used=1)
    assert_agrees_with_textbook(tables)


def test_a_closed_lane_is_named_as_the_bottleneck():
    solution = solve(Network(**change(TWO_WEEKS, "lanes", 0, capacity=0)))
    assert "the capacity of the lane from Mill to Hub by road in W1 (0)" in solution.message


def test_a_cycle_that_gains_is_named():
    lanes = [*TWO_WEEKS["lanes"], {"source": "Bath", "destination": "Mill", "cost": -9}]
    with pytest.raises(InvalidInput, match="Hub to Bath to Mill to Hub gains 2 a unit in W"):
        solve(Network(**{**TWO_WEEKS, "lanes": lanes, "sites": [{"name": "Hub"}]}))


@pytest.mark.parametrize(
    "options", [{"method": "vogel"}, {"cost_range": 3}, {"pareto": True}, {"trace": True}, {"maximise": True}]
)
def test_what_needs_a_tableau_is_refused_with_the_column_that_makes_a_network(options):
    with pytest.raises(InvalidInput, match=r"this is a network, since it has \w+\.\w+") as refusal:
        solve(Network(**TWO_WEEKS), **options)
    assert refusal.value.violations[0].field == next(iter(options))


def test_a_comparison_runs_exact_alone():
    assert [each.method for each in compare(Network(**TWO_WEEKS), methods=["exact", "vogel"]) if each.solution] == [
        "exact"
    ]


def test_a_what_if_says_what_moved_even_when_it_adds_a_mode():
    network = Network(**TWO_WEEKS)
    barge = {"source": "Mill", "destination": "Hub", "mode": "barge", "period": "W2", "cost": 3}
    after = solve(Changes(lanes=[barge]).apply(network), previous=solve(network))
    assert (after.previous_value, after.value) == (480, 460)
    assert {(m.mode, m.period, m.before, m.after) for m in after.moved} == {
        ("road", "W2", 10, 0),
        ("barge", "W2", 0, 10),
    }


def test_any_earlier_plan_is_a_sound_start():
    before = None
    for tables in map(random_network, range(60)):
        if (wanted := Textbook(tables).solve()) != -math.inf:
            solution = solve(Network(**tables), previous=before)
            assert solution.value == (None if wanted is None else pytest.approx(wanted, abs=1e-5))
            before = solution if solution.has_plan else before


def test_a_solve_can_be_cancelled():
    with pytest.raises(Cancelled):
        engine.run(Network(**TWO_WEEKS), Options(), Control(cancelled=lambda: True))


def test_a_problem_may_price_the_shortage_of_only_some_destinations():
    # The second must be met, at 9. The first is cheaper left short, at 2.
    problem = Problem(costs=[[4, 9]], supply=[20], demand=[6, 5], shortage_costs=[2, None])
    solution = solve(problem)
    assert (solution.value, dict(solution.shortage), dict(solution.duals.destinations)) == (
        57,
        {"D1": 6},
        {"D1": 2, "D2": 9},
    )
    with pytest.raises(InvalidInput, match="only some destinations"):
        solve(problem, method="vogel")


def test_a_best_effort_serves_a_problem_too():
    problem = Problem(costs=[[4, None], [1, 6]], supply=[10, 3], demand=[5, 7])
    assert "--best-effort" in solve(problem).message
    solution = solve(problem, best_effort=True)
    assert (solution.status, solution.value, dict(solution.shortage)) == ("optimal", 5 * 4 + 3 * 6, {"D2": 4})


@pytest.mark.parametrize("options", [{}, {"method": "vogel", "improve": True}, {"best_effort": True}])
def test_profits_are_maximised(options):
    # By hand: 10 x 9 and 10 x 7, less a surplus of 5 at 1 each.
    problem = Problem(costs=[[[6, 9, 12], 4], [8, 7]], supply=[10, 15], demand=[10, 10], surplus_costs=[1, 1])
    solution = solve(problem, maximise=True, **options)
    assert (solution.status, solution.value, solution.gap) == ("optimal", 155, 0)
    assert solution.objectives[0].fuzzy_cost.points == (130, 160, 190)
    assert (solution.cost_breakdown["shipping"], solution.cost_breakdown["surplus"]) == (160, -5)


def test_a_vast_supply_or_demand_leaves_the_small_figures_exact():
    tables = change(change(TWO_WEEKS, "supply", 0, supply=1e18), "demand", 0, demand=30.1)
    assert solve(Network(**tables)).value == pytest.approx(480.8, rel=1e-12)
    market = change(TWO_WEEKS, "demand", 1, demand=1e15)
    assert [a.quantity for a in solve(Network(**market)).allocations if a.destination == "Bath"] == [30, 60]
