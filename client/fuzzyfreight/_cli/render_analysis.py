"""The analyses' answers: a table where there is one, then plain sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from rich.table import Table

from .._solution import Solution
from . import analysis_words as words
from .formats import add_row, amount, line, table
from .terminal import out

_MOST_ROWS = 21
_Row = TypeVar("_Row")


def show_analysis(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
    _show(_moves(solution), words.what_if_sentences(solution))
    _show(_objectives(solution), words.trade_off_sentences(solution))
    _show(_front(solution), words.pareto_sentences(solution))
    _show(_levels(solution), words.range_sentences(solution))
    _show(None, [*words.service_sentences(solution), *words.budget_sentences(solution)])


def _show(figures: Table | None, sentences: Sequence[str]) -> None:
    if sentences:
        line()
    if figures is not None:
        out.print(figures)
        line()
    for sentence in sentences:
        line(sentence)


def _spread(rows: Sequence[_Row], target: Table) -> list[_Row]:
    """At most a screenful, evenly spaced."""
    if len(rows) <= _MOST_ROWS:
        return list(rows)
    target.caption = f"{_MOST_ROWS} of {len(rows):,}; --json gives all"
    return [rows[place] for place in np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int).tolist()]


def _moves(solution: Solution) -> Table | None:
    if not solution.moved:
        return None
    moves = table("From", "To", "Before", "After", names=2)
    for move in solution.moved[:_MOST_ROWS]:
        add_row(moves, move.source, move.destination, amount(move.before), amount(move.after))
    if len(solution.moved) > _MOST_ROWS:
        moves.caption = f"The {_MOST_ROWS} largest; --json gives all"
    return moves


def _objectives(solution: Solution) -> Table | None:
    if (standing := solution.trade_off) is None:
        return None
    objectives = table("Objective", "This plan", "Ideal", "Worst", "Satisfaction")
    columns = standing.values, standing.ideal, standing.worst
    for total, satisfaction, *figures in zip(solution.objectives, standing.satisfactions, *columns, strict=True):
        add_row(objectives, total.name, *map(amount, figures), f"{satisfaction:.3f}")
    return objectives


def _front(solution: Solution) -> Table | None:
    if len(solution.pareto) < 2:
        return None
    front = table("Plan", *(total.name for total in solution.pareto[0].objectives))
    for number, plan in _spread(list(enumerate(solution.pareto, 1)), front):
        add_row(front, number, *map(amount, plan.values))
    return front


def _levels(solution: Solution) -> Table | None:
    levels = solution.cost_range
    if all(level.lower is None for level in levels):
        return None
    bounded = any(not level.exact and level.upper_bound is not None for level in levels)
    costs = table("Level", "Least cost", *(["Greatest found", "Proved bound"] if bounded else ["Greatest cost"]))
    for level in _spread(levels[::-1], costs):
        figures = [level.lower, level.upper, *[level.upper_bound] * bounded]
        missing = "none" if level.exact else "unknown"
        add_row(costs, f"{level.alpha:.3g}", *(missing if value is None else amount(value) for value in figures))
    return costs
