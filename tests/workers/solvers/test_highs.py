from dataclasses import replace

import numpy as np
import psutil
import pytest

from fuzzyfreight import Cancelled
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.solvers.highs import HighsError, Model, Programme, search


def make_programme(costs, matrix, lower, upper, most=np.inf, whole=False):
    matrix, count = np.array(matrix, float), len(costs)
    rows, columns = np.nonzero(matrix)
    limits = (np.zeros(count), np.full(count, most)), (np.array(lower, float), np.array(upper, float))
    entries = rows, columns, matrix[rows, columns]
    return Programme(np.array(costs, float), *limits, entries, np.ones(count, bool) if whole else None)


def make_market_split(columns):
    """Cornuejols and Dawande's kind of programme, which no search finishes soon. Missing a half costs 1 a unit."""
    matrix = np.random.default_rng(0).integers(1, 100, (8, columns))
    halves = matrix.sum(axis=1) // 2
    return make_programme(-matrix.sum(axis=0), matrix, 0 * halves, halves, most=1, whole=True)


def find_searches():
    commands = {child: child.as_dict(["cmdline"])["cmdline"] or () for child in psutil.Process().children()}
    return [child for child, command in commands.items() if "import _serve" in " ".join(command)]


WYNDOR = make_programme([-3, -5], [[1, 0], [0, 2], [3, 2]], [-np.inf] * 3, [4, 12, 18])


def test_a_linear_programme_gives_hillier_and_liebermans_point_and_duals():
    answer = Model(WYNDOR).solve(Control())
    assert (answer.stop, answer.value, answer.bound) == ("optimal", -36, -36)
    assert answer.columns == pytest.approx([2, 6])
    assert answer.row_duals == pytest.approx([0, -1.5, -1])


def test_a_changed_model_is_solved_from_its_last_basis():
    model, first, one = Model(WYNDOR), np.array([0]), np.ones(1)
    model.solve(Control())
    assert model.solve(Control()).pivots == 0
    model.add_rows((0 * one, 5 * one), (first, first + 1, one))
    assert model.solve(Control()).columns == pytest.approx([8 / 3, 5])
    model.add_columns(-2 * one, (0 * one, one), (first + 2, first, one))
    assert model.solve(Control()).columns == pytest.approx([7 / 3, 5, 1])
    model.change_limits(first, (0 * one, one))
    model.change_costs(first + 1, one)
    assert model.solve(Control()).columns == pytest.approx([1, 0, 1])


def test_rays_prove_that_there_is_no_optimum():
    infeasible = Model(make_programme([1, 1], [[1, 1], [1, 1]], [3, -np.inf], [np.inf, 2])).solve(Control())
    assert (infeasible.stop, len(infeasible.columns)) == ("infeasible", 0)
    assert infeasible.ray / infeasible.ray.max() == pytest.approx([1, -1])
    unbounded = Model(make_programme([-1, 0], [[1, -1]], [0], [0])).solve(Control())
    assert unbounded.stop == "unbounded"
    assert unbounded.ray / unbounded.ray.max() == pytest.approx([1, 1])


def test_a_refused_call_is_an_error():
    with pytest.raises(HighsError, match="addCols"):
        Model(make_programme([1], [[1e18]], [0], [1]))
    with pytest.raises(HighsError, match="setOptionValue"):
        Model(WYNDOR, no_such_option=1)


def test_a_large_search_gives_its_optimum_from_another_process():
    pairs = np.kron(np.eye(400), [2, 2])
    answer = search(make_programme([-1, -2] * 400, pairs, [0] * 400, [3] * 400, whole=True), Control())
    assert (answer.stop, answer.value, answer.bound) == ("optimal", -800, -800)
    assert answer.columns.tolist() == [0, 1] * 400


@pytest.mark.parametrize("columns", [70, 90], ids=["thread", "process"])
def test_a_search_streams_points_and_bounds_until_it_is_told_to_end(columns):
    programme, seen = make_market_split(columns), []

    def watch(event):
        seen.append(event)
        return min(each.value for each in seen) < 0 and event.bound > -np.inf

    answer = search(programme, Control(), watch=watch)
    assert answer.stop == "limit"
    assert -np.inf < answer.bound < answer.value < 0
    assert answer.value == pytest.approx(programme.costs @ answer.columns)
    assert not find_searches()


def test_a_cancel_kills_the_search():
    with pytest.raises(Cancelled):
        search(make_market_split(90), Control(cancelled=lambda: bool(find_searches())))
    assert not find_searches()


def test_a_search_that_dies_has_failed_and_keeps_its_best_point():
    def kill(event):
        for child in find_searches() if len(event.columns) else ():
            child.kill()
        return False

    answer = search(make_market_split(90), Control(), watch=kill)
    assert (answer.stop, len(answer.columns)) == ("failed", 90)


def test_a_search_can_prove_that_no_point_is_whole():
    programme = make_programme([1], [[2]], [1], [1], whole=True)
    assert search(programme, Control()).stop == "infeasible"
    assert search(replace(programme, whole=None), Control()).value == 0.5
