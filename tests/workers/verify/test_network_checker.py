"""Verify must catch a network that was formulated without one of its columns, and a solver that lies."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import CheckFailed, Network
from fuzzyfreight_workers import engine, solve
from fuzzyfreight_workers.formulation.network import NetworkModel
from fuzzyfreight_workers.formulation.program import Result
from fuzzyfreight_workers.methods import network as method
from tests.support.networks import random_network
from tests.support.textbook import Textbook

LINEAR = {
    "lanes": ["capacity", "minimum", "lead_time", "max_km"],
    "sites": ["capacity", "handling_cost", "storage", "holding_cost"],
    "supply": ["supply_cost", "surplus_cost", "top_up_cost"],
    "demand": ["shortage_cost"],
    "products": ["size"],
}
DESIGN = {"lanes": ["fixed_cost", "minimum_if_used", "truck_cost"], "sites": ["fixed_cost", "single_source"]}
COLUMNS = [
    (design, table, column)
    for design, group in enumerate((LINEAR, DESIGN))
    for table in group
    for column in group[table]
]
CHAIN = Network(
    supply=[{"source": "Mill", "supply": 10}],
    demand=[{"destination": "Bath", "demand": 8}],
    lanes={"source": ["Mill", "Hub", "Mill"], "destination": ["Hub", "Bath", "Bath"], "cost": [1, 1, 5]},
)


@pytest.mark.parametrize(("design", "table", "column"), COLUMNS)
def test_a_column_lost_in_translation_never_gives_a_wrong_optimum(monkeypatch, design, table, column):
    caught = 0
    for seed in range(400):
        tables = random_network(seed, design=bool(design), priced=bool(design))
        if not any(column in row for row in tables.get(table, [])):
            continue
        lost = {**tables, table: [{key: cell for key, cell in row.items() if key != column} for row in tables[table]]}
        if -np.inf in (wanted := Textbook(tables).solve(), Textbook(lost).solve()):
            continue
        monkeypatch.setattr(
            engine, "NetworkModel", lambda _, options, lost=lost: NetworkModel(Network(**lost), options)
        )
        try:
            solution = solve(Network(**tables))
        except CheckFailed:
            if (caught := caught + 1) == 2:
                return
        else:
            assert solution.status == "feasible" or solution.value == (wanted and pytest.approx(wanted, abs=1e-4))
    pytest.fail("the fault was never caught")


@pytest.mark.parametrize(
    ("lie", "words"),
    [
        (lambda r: replace(r, flows=r.flows * 0.999), "a site's goods do not add up"),
        (lambda r: replace(r, flows=np.array([0, 0, 8, 8.0])), "leave a gap of 24"),
        (lambda r: replace(r, flows=np.array([9, 9, -1, 8.0])), "negative"),
        (lambda r: replace(r, potentials=r.potentials * 3), "leave a gap"),
        (lambda r: replace(r, potentials=r.potentials * np.nan), "not a number"),
        (lambda r: Result("infeasible", potentials=np.array([1, 1, 1, 0.0])), "infeasible without proof"),
        (lambda r: Result("infeasible"), "infeasible without proof"),
        (lambda r: Result("unbounded", cycle=np.array([0, 1])), "unbounded without proof"),
    ],
)
def test_a_solver_that_lies_is_caught(monkeypatch, lie, words):
    honest = method.solve_linear
    monkeypatch.setattr(method, "solve_linear", lambda *given: lie(honest(*given)))
    with pytest.raises(CheckFailed, match=words):
        solve(CHAIN)


def test_a_search_that_ran_out_of_time_gets_an_honest_bound(monkeypatch):
    honest = method.solve_linear
    monkeypatch.setattr(
        method, "solve_linear", lambda *given: replace(honest(*given), stop="time", flows=np.array([0, 0, 8, 8.0]))
    )
    solution = solve(CHAIN)
    assert (solution.status, solution.value, solution.bound) == ("feasible", 40, pytest.approx(16))


def make_two_products(minimum):
    return Network(
        supply=[{"source": mill, "product": product, "supply": 2e6} for mill in "AB" for product in "pq"],
        demand=[{"destination": "Bath", "product": product, "demand": 1e6} for product in "pq"],
        lanes={"source": ["A", "B"], "destination": ["Bath", "Bath"], "cost": [1, 5], "minimum": [None, minimum]},
    )


def test_a_minimum_may_be_missed_only_if_it_is_below_the_rounding_of_the_total(monkeypatch):
    assert solve(make_two_products(1e-9)).value == pytest.approx(2e6)
    monkeypatch.setattr(engine, "NetworkModel", lambda _, options: NetworkModel(make_two_products(0), options))
    with pytest.raises(CheckFailed, match="a lane with a minimum is not used"):
        solve(make_two_products(1e-3))
