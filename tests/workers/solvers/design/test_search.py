"""What the search does before and without HiGHS, and how it stops."""

import itertools

import numpy as np
import psutil
import pytest

from fuzzyfreight import Cancelled, Network
from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import engine, solve
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.solvers.design import branching, solver
from fuzzyfreight_workers.solvers.highs import Answer
from tests.support.textbook import Textbook


def make_table(seed, sources, destinations, kind):
    """Fixed costs on `lanes` or on `sites`, `single` sourcing from such sites, or two products in `trucks`."""
    rng = np.random.default_rng(seed)
    starts, ends = [f"S{n}" for n in range(sources)], [f"D{n}" for n in range(destinations)]
    orders = rng.integers(5, 40, destinations)
    stocks = 1 + rng.multinomial(orders.sum() * (1 if kind == "lanes" else 3) - sources, np.ones(sources) / sources)
    lanes = [
        {"source": a, "destination": b, "cost": int(rng.integers(1, 20))} for a, b in itertools.product(starts, ends)
    ]
    tables = {
        "supply": [{"source": name, "supply": int(stock)} for name, stock in zip(starts, stocks, strict=True)],
        "demand": [{"destination": name, "demand": int(order)} for name, order in zip(ends, orders, strict=True)],
        "lanes": lanes,
    }
    if kind in ("sites", "single"):
        tables["sites"] = [{"name": name, "fixed_cost": int(rng.integers(300, 900))} for name in starts]
        tables["sites"] += [{"name": name, "single_source": kind == "single"} for name in ends]
    for lane in lanes if kind == "lanes" else ():
        lane["fixed_cost"] = int(rng.integers(200, 800))
    if kind == "trucks":
        tables["products"] = [{"name": "light"}, {"name": "heavy", "size": 2}]
        for name in ("supply", "demand"):
            tables[name] = [row | {"product": product} for row in tables[name] for product in ("light", "heavy")]
        for lane in lanes:
            lane |= {"truck_size": 50, "truck_cost": int(rng.integers(200, 800))}
    return tables


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("kind", "shape", "gap"),
    [("lanes", (4, 6), 0.1), ("sites", (7, 14), 0.04), ("single", (6, 12), 0.15), ("trucks", (3, 6), 0.04)],
)
def test_without_highs_the_plan_is_near_the_optimum_and_the_bound_is_true(monkeypatch, seed, kind, shape, gap):
    monkeypatch.setattr(solver, "FEW_LINKS", 0)
    monkeypatch.setattr(solver, "MOST_IDLE_ROUNDS", 3)
    monkeypatch.setattr(branching, "search", lambda *_, **__: Answer("failed"))
    tables = make_table(seed, *shape, kind)
    least, solution = Textbook(tables).solve(), solve(Network(**tables))
    assert least * (1 - gap) <= solution.bound <= least * (1 + 1e-9)
    assert least * (1 - 1e-9) <= solution.value <= least * 1.01


@pytest.mark.parametrize("seed", [1, 5, 7, 20])
def test_single_sourcing_may_want_other_sites_than_split_deliveries_do(monkeypatch, seed):
    tables = make_table(seed, 6, 12, "single")
    split = solve(Network(**tables | {"sites": tables["sites"][:6]}))
    monkeypatch.setattr(solver, "FEW_LINKS", 0)
    monkeypatch.setattr(solver, "MOST_IDLE_ROUNDS", 0)
    monkeypatch.setattr(solver, "anneal", lambda *_: None)
    monkeypatch.setattr(branching.Branching, "prove", lambda *_, **__: None)
    single = solve(Network(**tables))
    assert single.value == pytest.approx(Textbook(tables).solve())
    assert {leg.source for leg in single.allocations} != {leg.source for leg in split.allocations}


HARD = Network(**make_table(0, 25, 50, "lanes"))


def test_a_time_limit_gives_the_best_plan_and_bound_that_were_reported():
    reports = []
    solution = solve(HARD, time_limit=1, on_progress=reports.append)
    values, bounds = ([each for report in reports if (each := getattr(report, name))] for name in ("value", "bound"))
    assert (solution.status, solution.proof) == ("feasible", "branch-and-bound")
    assert "time limit" in solution.message
    assert (values, bounds) == (sorted(values, reverse=True), sorted(bounds))
    assert bounds[-1] <= solution.bound * (1 + 1e-9) < solution.value == pytest.approx(values[-1])
    assert values[-1] < values[0]


def test_the_search_stops_at_the_gap_that_was_asked_for():
    solution = solve(HARD, gap=0.2)
    assert solution.status == "feasible"
    assert 0 < solution.gap <= 0.2 * solution.value
    assert "gap" in solution.message


def test_a_cancel_stops_highs_and_leaves_no_process(monkeypatch):
    monkeypatch.setattr(solver, "MOST_IDLE_ROUNDS", 0)
    monkeypatch.setattr(solver, "FEW_ENTRIES", 0)
    monkeypatch.setattr(solver, "relax_demands", lambda *_: None)
    before = set(psutil.Process().children())
    with pytest.raises(Cancelled):
        engine.run(HARD, Options(), Control(cancelled=lambda: bool(set(psutil.Process().children()) - before)))
    assert set(psutil.Process().children()) <= before


def test_whole_units_of_several_products_are_found_by_rounding(monkeypatch):
    monkeypatch.setattr(branching, "search", lambda *_, **__: Answer("failed"))
    tables = make_table(0, 4, 12, "trucks")
    tables["products"] = [{"name": "light", "size": 0.7}, {"name": "heavy", "size": 1.3}]
    tables["lanes"] = [{name: lane[name] for name in ("source", "destination", "cost")} for lane in tables["lanes"]]
    tables["sites"] = [{"name": row["source"], "capacity": 0.75 * row["supply"]} for row in tables["supply"][::2]]
    solution, least = solve(Network(**tables), whole_units=True), Textbook(tables, whole_units=True).solve()
    assert Textbook(tables).solve() < least
    assert solution.bound <= least <= solution.value <= 1.01 * least
