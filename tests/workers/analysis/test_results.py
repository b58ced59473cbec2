"""The answers on the wire, in JSON and in words."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import Changes, InvalidInput, Problem, load
from fuzzyfreight._cli.render.analysis import show_analysis
from fuzzyfreight._model.names import ByName, Names
from fuzzyfreight._results.allocations import Allocations
from fuzzyfreight._results.analysis import Case, CostLevel, EfficientPlan, Moves
from fuzzyfreight._wire.parts.analysis import analysis_from_parts, analysis_to_parts
from fuzzyfreight._wire.parts.records import PIECE_BYTES
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight_workers import solve
from tests.workers.analysis import ROOT

SAMAN, LEEMA = load(ROOT / "examples/papers/saman.json"), load(ROOT / "examples/papers/leema.json")
LANE = Problem(costs=[[[2, 4, 6, 10]]], supply=[20], demand=[10])
TWO = Problem(objectives={"cost": [[3], [0], [4]], "time": [[3], [4], [0]]}, supply=[1, 1, 1], demand=[1])


def what_if(problem, **changes):
    return solve(Changes(**changes).apply(problem), previous=solve(problem))


ANSWERS = {
    "The best plan will cost between 74 and 199 most plausibly, and never less than 11 or more than 460.": lambda: (
        solve(SAMAN, cost_range=3)
    ),
    "There is no cost range. No case is feasible: supply never covers demand.": lambda: solve(
        Problem(costs=[[1]], supply=[1], demand=[2]), cost_range=2
    ),
    "The dearest case found costs": lambda: solve(
        Problem(costs=np.arange(100).reshape(10, 10) % 7, supply=[[1, 2, 3]] * 10, demand=[[1, 2, 3]] * 10),
        cost_range=2,
    ),
    "This plan's cost will probably stay within 90.": lambda: solve(LANE, budget=90),
    "stays within is 0.99875 (possibility 1, necessity 0.9975)": lambda: solve(LANE, budget=99.9),
    "This plan's cost is sure to exceed 0.": lambda: solve(LANE, budget=0),
    "with credibility 0.9.": lambda: solve(LANE, service_level=0.9),
    "with credibility 0.": lambda: solve(LANE, service_level=0),
    "could reach cost 65, time 66 and distance 78; this plan has cost 71, time 76 and distance 88.": lambda: solve(
        LEEMA, method="modern-zero-suffix"
    ),
    "It is dominated: another plan has cost": lambda: solve(TWO, method="north-west"),
    "There are 2 extreme efficient plans, from cost 0 and time 4 to cost 4 and time 0.": lambda: solve(
        TWO, pareto=True
    ),
    "These are a sample": lambda: solve(LEEMA, pareto=True),
    "The changes move 1 shipment, and the value rises by 11, from 55 to 66.": lambda: what_if(LANE, demand={"D1": 12}),
    "The changes move no shipment, and the value stays at 55.": lambda: what_if(LANE, supply={"S1": 30}),
}


@pytest.mark.parametrize("sentence", ANSWERS)
def test_each_answer_is_said_and_survives_the_wire(sentence, capsys):
    solution = ANSWERS[sentence]()
    received = solution_from_parts(solution_to_parts(solution))
    assert received == solution
    assert json.loads(json.dumps(received.to_json(), allow_nan=False)) == solution.to_json()
    show_analysis(received)
    assert sentence in capsys.readouterr().out


def test_a_plain_solve_has_no_answers(capsys):
    solution = solve(SAMAN)
    show_analysis(solution)
    assert not capsys.readouterr().out
    assert not list(analysis_to_parts(solution))
    assert not solution.to_json().keys() & {"cost_range", "budget", "pareto", "trade_off", "moved"}


def test_the_json_keys():
    document = solve(TWO, cost_range=2, budget=5, pareto=True, priority=["cost"]).to_json()
    assert document["cost_range"][0].items() >= {"alpha": 0, "lower": 0, "upper": 0, "exact": True}.items()
    assert document["cost_range"][0]["upper_case"] == {"supply": {"S1": 1, "S2": 1, "S3": 1}, "demand": {"D1": 1}}
    assert document["budget"].items() >= {"possibility": 1, "necessity": 1, "credibility": 1}.items()
    assert document["pareto"][1]["values"] == [4, 0]
    assert document["pareto"][1]["allocations"] == [{"source": "S3", "destination": "D1", "quantity": 1}]


def test_an_objectives_name_cannot_steer_the_terminal(capsys):
    tables = {"[red]\x1b[2J": [[1], [2]], "time": [[2], [1]]}
    show_analysis(solve(Problem(objectives=tables, supply=[1, 1], demand=[1]), pareto=True, budget=1))
    shown = capsys.readouterr().out
    assert "[red]" in shown
    assert "\x1b" not in shown


def test_large_answers_travel_in_bounded_pieces():
    count = 40_000
    sources, destinations, figures = Names("S", count), Names("D", count), np.random.default_rng(0).random(count)
    shipments = Allocations(sources, destinations, np.arange(count), np.arange(count), figures)
    case = Case(ByName(sources, figures), ByName(destinations, figures))
    level = CostLevel(alpha=0, lower=1, upper=2, exact=True, lower_case=case, upper_case=case)
    plan = EfficientPlan(values=(1, 2), objectives=(), allocations=shipments)
    parts = list(
        analysis_to_parts(replace(solve(LANE), cost_range=(level,), pareto=(plan,), moved=Moves(shipments, shipments)))
    )
    assert max(part.ByteSize() for part in parts) <= PIECE_BYTES
    fields = analysis_from_parts(parts, sources, destinations)
    for received in (
        fields["cost_range"][0].upper_case.demand.array,
        fields["pareto"][0].allocations.quantities,
        fields["moved"].before.quantities,
    ):
        np.testing.assert_array_equal(received, figures)
    with pytest.raises(InvalidInput, match="lower_case"):
        analysis_from_parts([parts[0], *parts[2:]], sources, destinations)
