"""The analyses' answers: a table where there is one, then plain sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from rich.table import Table

from ..._results.solution import Solution
from ..._wording import analyses as words
from ..terminal import out
from .formats import add_row, format_amount, make_line, make_table

_MOST_ROWS = 21
_Row = TypeVar("_Row")


def show_analysis(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
    _show(_moves(solution), words.what_if_sentences(solution))
    _show(_objectives(solution), words.trade_off_sentences(solution))
    _show(_front(solution), words.describe_front(solution))
    _show(_levels(solution), words.describe_range(solution))
    _show(None, [*words.service_sentences(solution), *words.budget_sentences(solution)])


def _show(figures: Table | None, sentences: Sequence[str]) -> None:
    if sentences:
        make_line()
    if figures is not None:
        out.print(figures)
        make_line()
    for sentence in sentences:
        make_line(sentence)


def _spread(rows: Sequence[_Row], target: Table) -> list[_Row]:
    """At most a screenful, evenly spaced."""
    if len(rows) <= _MOST_ROWS:
        return list(rows)
    target.caption = f"{_MOST_ROWS} of {len(rows):,}; --json gives all"
    return [rows[place] for place in np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int).tolist()]


def _moves(solution: Solution) -> Table | None:
    if not solution.moved:
        return None
    moves = make_table("From", "To", "Before", "After", names=2)
    for move in solution.moved[:_MOST_ROWS]:
        add_row(moves, move.source, move.destination, format_amount(move.before), format_amount(move.after))
    if len(solution.moved) > _MOST_ROWS:
        moves.caption = f"The {_MOST_ROWS} largest; --json gives all"
    return moves


def _objectives(solution: Solution) -> Table | None:
    if (standing := solution.trade_off) is None:
        return None
    objectives = make_table("Objective", "This plan", "Ideal", "Worst", "Satisfaction")
    columns = standing.values, standing.ideal, standing.worst
    for total, satisfaction, *figures in zip(solution.objectives, standing.satisfactions, *columns, strict=True):
        add_row(objectives, total.name, *map(format_amount, figures), f"{satisfaction:.3f}")
    return objectives


def _front(solution: Solution) -> Table | None:
    if len(solution.pareto) < 2:
        return None
    front = make_table("Plan", *(total.name for total in solution.pareto[0].objectives))
    for number, plan in _spread(list(enumerate(solution.pareto, 1)), front):
        add_row(front, number, *map(format_amount, plan.values))
    return front


def _levels(solution: Solution) -> Table | None:
    levels = solution.cost_range
    if all(level.lower is None for level in levels):
        return None
    bounded = any(not level.exact and level.upper_bound is not None for level in levels)
    costs = make_table("Level", "Least cost", *(["Greatest found", "Proved bound"] if bounded else ["Greatest cost"]))
    for level in _spread(levels[::-1], costs):
        figures = [level.lower, level.upper, *[level.upper_bound] * bounded]
        missing = "none" if level.exact else "unknown"
        add_row(costs, f"{level.alpha:.3g}", *(missing if value is None else format_amount(value) for value in figures))
    return costs
