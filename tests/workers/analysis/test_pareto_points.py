"""Fronts that are thinned to a few points, or given without their plans."""

import numpy as np
import pytest

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.analysis import pareto


def offers(*columns):
    """One unit from any one source, so each source is a plan with that row's values."""
    tables = {f"goal{number}": np.array(column, float)[:, None] for number, column in enumerate(columns)}
    return Problem(objectives=tables, supply=np.ones(len(columns[0])), demand=[1])


ANGLES = np.radians(np.arange(91))
QUARTER_CIRCLE = offers(1 - np.cos(ANGLES), 1 - np.sin(ANGLES))


def degrees(solution):
    return [round(np.degrees(np.arctan2(1 - plan.values[1], 1 - plan.values[0]))) for plan in solution.pareto]


@pytest.mark.parametrize("count", [2, 3, 4, 7])
def test_points_lie_at_equal_distances_along_the_front(count):
    solution = solve(QUARTER_CIRCLE, pareto_points=count)
    assert degrees(solution) == pytest.approx(np.linspace(0, 90, count), abs=3)
    assert not solution.pareto_complete
    assert f"These {count} are spread" in solution.pareto_message


@pytest.mark.parametrize(("count", "complete"), [(90, False), (91, True), (500, True)])
def test_a_front_with_no_more_points_than_wanted_is_complete(count, complete):
    solution = solve(QUARTER_CIRCLE, pareto_points=count)
    assert (len(set(degrees(solution))), solution.pareto_complete) == (min(count, 91), complete)


def test_values_alone_are_not_held_to_the_limit_on_shipments(monkeypatch):
    monkeypatch.setattr(pareto, "MOST_SHIPMENTS", 5)
    solution = solve(QUARTER_CIRCLE, pareto_values=True)
    assert (degrees(solution), solution.pareto_complete) == (list(range(91)), True)
    assert not any(len(plan.allocations) for plan in solution.pareto)


def test_with_three_objectives_the_best_for_each_come_first_and_then_the_farthest():
    problem = offers([0, 9, 9, 4, 0.5], [9, 0, 9, 4, 7.5], [9, 9, 0, 4, 7.5])
    assert len(solve(problem, pareto=True).pareto) == 5
    values = [plan.values for plan in solve(problem, pareto_points=4).pareto]
    assert values == [(0, 9, 9), (4, 4, 4), (9, 0, 9), (9, 9, 0)]
