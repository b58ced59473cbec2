"""Time limits and cancels, made to strike at each poll in turn rather than by the clock."""

import numpy as np
import pytest

from fuzzyfreight import Cancelled, Problem
from fuzzyfreight._model.options import Options
from fuzzyfreight._wording.analyses import describe_front, describe_range
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.engine import run
from fuzzyfreight_workers.solvers.highs import Programme, minimise

_rng = np.random.default_rng(3)
PROBLEM = Problem(
    objectives={name: _rng.integers(1, 30, (4, 5)) for name in ("cost", "time")},
    supply=[[10, 14, 19]] * 4,
    demand=[[7, 11, 15]] * 5,
)
QUESTIONS = [
    {"cost_range": 2, "priority": ["cost"]},
    {"cost_range": 3, "priority": ["cost"], "time_limit": 3600},
    {"pareto": True},
    {"method": "max-min"},
    {"method": "max-min", "whole_units": True},
    {"method": "north-west", "weights": [1, 1]},
]


class Fuse(Control):
    """After so many polls, time is up or the solve is cancelled."""

    def __init__(self, polls=10**9, cancels=False, report=None):
        super().__init__(cancelled=lambda: cancels and self.polls > polls, report=report)
        self.polls, self._allowed = 0, polls

    def must_stop(self, iterations=0):
        self.polls += 1
        return super().must_stop(iterations) or self.polls > self._allowed


def moments(options):
    full = run(PROBLEM, options, counter := Fuse())
    return full, np.unique(np.linspace(0, counter.polls - 1, 14).astype(int)).tolist()


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_what_is_said_at_a_time_limit_is_true(question):
    options = Options.of(**question)
    full, polls = moments(options)
    cut_short = [run(PROBLEM, options, Fuse(allowed)) for allowed in polls]
    assert cut_short[0] != full
    for solution in cut_short:
        said = [solution.message, *solution.warnings, *describe_front(solution), *describe_range(solution)]
        if options.method == "max-min" and solution.has_plan:
            assert solution.bound - 1e-9 <= full.bound <= full.value <= solution.value + 1e-9
            assert solution.status != "optimal" or solution.value == pytest.approx(full.value)
        if solution.trade_off is None or solution.trade_off.dominated is None:
            assert "time limit" in " ".join(said) or options.whole_units
        else:
            assert solution.trade_off.ideal == full.trade_off.ideal
        assert not solution.pareto_complete or solution.pareto == full.pareto
        assert solution.pareto_complete or not options.pareto or "time limit" in solution.pareto_message
        for level, truth in zip(solution.cost_range, full.cost_range, strict=True):
            assert level.lower in (None, truth.lower)
            assert (level.upper or 0) - 1e-9 <= truth.upper <= (level.upper_bound or np.inf) + 1e-9
            assert level.upper == pytest.approx(truth.upper) if level.exact else "time limit" in level.message


def test_under_a_time_limit_the_plan_comes_first_and_then_every_levels_cheap_end_and_bound():
    options, reports = Options(cost_range=3, priority=["cost"], time_limit=3600), []
    fuse = Fuse(report=lambda progress: reports.append((progress, fuse.polls)))
    full = run(PROBLEM, options, fuse)
    plan, *levels = [(progress, polls) for progress, polls in reports if progress.solution or progress.cost_level]
    assert plan[0].solution.value == full.value
    first = [(progress.cost_level.alpha, progress.cost_level.upper) for progress, _ in levels[:3]]
    assert first == [(1, None), (0.5, None), (0, None)]
    cut_short = run(PROBLEM, options, Fuse(levels[2][1])).cost_range
    for level, truth in zip(cut_short, solve(PROBLEM, cost_range=3, priority=["cost"]).cost_range, strict=True):
        assert level.lower == pytest.approx(truth.lower)
        assert truth.upper <= level.upper_bound < np.inf


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_a_cancel_is_heeded_at_any_moment(question):
    options = Options.of(**question)
    for allowed in moments(options)[1][:-1:2]:
        with pytest.raises(Cancelled):
            run(PROBLEM, options, Fuse(allowed, cancels=True))


def market_split():
    """Cornuejols and Dawande's kind of integer programme, which no search finishes soon."""
    matrix = np.random.default_rng(0).integers(1, 100, (6, 50)).astype(float)
    rows, columns = np.nonzero(matrix)
    halves, limits = matrix.sum(axis=1) // 2, (np.zeros(50), np.ones(50))
    return Programme(np.zeros(50), limits, (halves, halves), (rows, columns, matrix.ravel()), np.ones(50, bool))


def test_highs_stops_at_the_time_limit():
    assert minimise(market_split(), fuse := Fuse(3)) is None
    assert 3 < fuse.polls < 50


def test_highs_stops_at_a_cancel():
    with pytest.raises(Cancelled):
        minimise(market_split(), fuse := Fuse(3, cancels=True))
    assert fuse.polls < 50
