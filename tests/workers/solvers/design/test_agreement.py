"""Designs against answers that share nothing with the solver: every plan, the textbook's programme, and the papers."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

from fuzzyfreight import InvalidInput, Network
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.solvers.design import solver
from fuzzyfreight_workers.solvers.design.heuristics import annealing, regions
from tests.support.networks import random_network
from tests.support.textbook import Textbook

PUBLISHED = Path(__file__).parents[5] / "shared/cases/design"
ROUTES = ["AH", "BH", "AX", "BX", "BY", "HX", "HY"]
MOST = 3


@pytest.fixture(params=["HiGHS alone", "every step"])
def steps(request, monkeypatch):
    """Networks small enough to check would otherwise never reach the heuristics and the Lagrangian bounds."""
    if request.param == "every step":
        for name, value in {"FEW_LINKS": 0, "FEW_ENTRIES": 0, "MOST_IDLE_ROUNDS": 1}.items():
            monkeypatch.setattr(solver, name, value)
        monkeypatch.setattr(annealing, "FIRST_SWEEPS", 20)
        monkeypatch.setattr(regions, "FIRST_ARCS", 6)


def make_tiny(seed):
    """Plants A and B, a hub H, and stores X and Y. No lane can carry more than MOST."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    def pick(**columns):
        return {name: value for name, value in columns.items() if rng.random() < 0.4}

    lanes = [{"source": start, "destination": end, "cost": draw(0, 5), "capacity": MOST} for start, end in ROUTES]
    for lane in lanes:
        lane |= pick(fixed_cost=draw(1, 9), minimum_if_used=2) | (
            {"truck_size": 2, "truck_cost": draw(1, 5)} if draw(0, 1) else {}
        )
    return {
        "sites": [{"name": name, "fixed_cost": draw(0, 9)} for name in "ABH"]
        + [{"name": name, **pick(single_source=True)} for name in "XY"],
        "supply": [{"source": name, "supply": draw(3, 6)} for name in "AB"],
        "demand": [{"destination": name, "demand": draw(1, 3), **pick(shortage_cost=draw(3, 12))} for name in "XY"],
        "lanes": lanes,
    }


def enumerate_plans(tables, max_open):
    """The least cost. With whole figures and one product, some best plan is whole."""
    plans = np.array(list(itertools.product(range(MOST + 1), repeat=len(ROUTES))))
    leaving, arriving = (
        {name: plans[:, [route[end] == name for route in ROUTES]] for name in "ABHXY"} for end in (0, 1)
    )
    costs, is_allowed, opened = np.zeros(len(plans)), leaving["H"].sum(axis=1) == arriving["H"].sum(axis=1), 0
    for lane, units in zip(tables["lanes"], plans.T, strict=True):
        costs += (
            lane["cost"] * units
            + lane.get("fixed_cost", 0) * (units > 0)
            + lane.get("truck_cost", 0) * np.ceil(units / 2)
        )
        is_allowed &= (units == 0) | (units >= lane.get("minimum_if_used", 0))
    for site in tables["sites"]:
        is_open = leaving[site["name"]].any(axis=1)
        costs, opened = costs + site.get("fixed_cost", 0) * is_open, opened + is_open
        is_allowed &= (arriving[site["name"]] > 0).sum(axis=1) <= (1 if site.get("single_source") else 9)
    for row in tables["supply"]:
        is_allowed &= leaving[row["source"]].sum(axis=1) <= row["supply"]
    for row in tables["demand"]:
        short = row["demand"] - arriving[row["destination"]].sum(axis=1)
        costs += row.get("shortage_cost", 0) * short
        is_allowed &= short >= 0 if "shortage_cost" in row else short == 0
    return costs[is_allowed & (opened <= max_open)].min(initial=math.inf)


@pytest.mark.usefixtures("steps")
@pytest.mark.parametrize("seed", range(15))
def test_tiny_networks_cost_the_least_of_all_their_plans(seed):
    tables, max_open = make_tiny(seed), 1 + seed % 3
    solution, least = solve(Network(**tables), max_open=max_open), enumerate_plans(tables, max_open)
    assert (solution.status, solution.value) == (
        ("optimal", pytest.approx(least)) if least < math.inf else ("infeasible", None)
    )


def check_against_textbook(seed, option):
    tables, options = random_network(seed, design=True, priced=option == "hedge"), {option: True}
    if seed % 3 == 0 and any("fixed_cost" in site for site in tables["sites"]):
        options["max_open"] = 1
    least = Textbook(tables, **options).solve()
    if least == -math.inf:
        with pytest.raises(InvalidInput, match="cycle"):
            solve(Network(**tables), **options)
        return
    reports = []
    solution = solve(Network(**tables), on_progress=reports.append, **options)
    assert solution.status == ("infeasible" if least is None else "optimal")
    if least is not None:
        error = (2e-4 if option == "hedge" else 2e-6) * abs(least) + 1e-4  # The textbook's hedge is a sample.
        assert solution.value == pytest.approx(least, abs=error)
        assert all(report.bound <= least + error for report in reports if report.bound is not None)


@pytest.mark.usefixtures("steps")
@pytest.mark.parametrize(
    ("seed", "option"),
    [
        (seed, option)
        for option, count in (("best_effort", 14), ("whole_units", 8), ("hedge", 3))
        for seed in range(count)
    ],
)
def test_small_networks_match_the_textbook(seed, option):
    check_against_textbook(seed, option)


@pytest.mark.slow
@pytest.mark.usefixtures("steps")
def test_many_more_networks_match_the_textbook():
    for seed in range(20, 44):
        check_against_textbook(seed, ("best_effort", "whole_units", "best_effort", "hedge")[seed % 4])


def list_published():
    cases = json.loads((PUBLISHED / "expected.json").read_text()) if PUBLISHED.exists() else []
    return [case for case in cases if not case["args"] and case["file"] != "ran12x12.json"]  # It takes longest by far.


@pytest.mark.slow
@pytest.mark.parametrize("case", list_published(), ids=lambda case: case["file"])
def test_published_optima(case):
    solution = solve(Network(**json.loads((PUBLISHED / case["file"]).read_text())))
    assert (solution.status, solution.value) == ("optimal", pytest.approx(case["expect"]["value"]))
