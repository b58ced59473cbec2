"""The analyses' answers: a table where there is one, then plain sentences."""

from __future__ import annotations

import numpy as np
from rich.table import Table

from ..._results.solution import Solution
from ..._wording import analyses as words
from ..._wording.figures import format_amount
from ..._wording.tables import Column
from ..._wording.tables.plan import list_lanes
from ..terminal import out, print_line
from .tables import make_table

_MOST_ROWS = 21


def show_analysis(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
    for table, sentences in (
        (_tabulate_moves(solution), words.describe_what_if(solution)),
        (_tabulate_objectives(solution), words.describe_trade_off(solution)),
        (_tabulate_front(solution), words.describe_front(solution)),
        (_tabulate_levels(solution), words.describe_range(solution)),
        (None, [*words.describe_service(solution), *words.describe_budget(solution)]),
    ):
        if table is not None:
            out.print("", table)
        for line in ["", *sentences] if sentences else []:
            print_line(line)


def _tabulate_evenly(headings: list[str], rows: list[list[str]]) -> Table:
    """At most a screenful, evenly spaced."""
    if len(rows) <= _MOST_ROWS:
        return make_table(headings, rows)
    shown = [rows[place] for place in np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int).tolist()]
    return make_table(headings, shown, caption=f"{_MOST_ROWS} of {len(rows):,}; --json gives all")


def _tabulate_moves(solution: Solution) -> Table | None:
    if not solution.moved:
        return None
    before, after = (
        side.take(np.arange(min(len(side), _MOST_ROWS))) for side in (solution.moved.before, solution.moved.after)
    )
    lanes = list_lanes(after)
    columns = [*lanes, Column("before", "Before", before.quantities), Column("after", "After", after.quantities)]
    rows = zip(*(column.format_cells(precise=True) for column in columns), strict=True)
    caption = f"The {_MOST_ROWS} largest; --json gives all" if len(solution.moved) > _MOST_ROWS else ""
    return make_table([column.heading for column in columns], rows, len(lanes), caption)


def _tabulate_objectives(solution: Solution) -> Table | None:
    if (standing := solution.trade_off) is None:
        return None
    columns = solution.objectives, standing.satisfactions, standing.values, standing.ideal, standing.worst
    rows = (
        [total.name, *map(format_amount, figures), f"{satisfaction:.3f}"]
        for total, satisfaction, *figures in zip(*columns, strict=True)
    )
    return make_table(["Objective", "This plan", "Ideal", "Worst", "Satisfaction"], rows)


def _tabulate_front(solution: Solution) -> Table | None:
    if len(solution.pareto) < 2:
        return None
    rows = [[str(number), *map(format_amount, plan.values)] for number, plan in enumerate(solution.pareto, 1)]
    return _tabulate_evenly(["Plan", *(total.name for total in solution.pareto[0].objectives)], rows)


def _tabulate_levels(solution: Solution) -> Table | None:
    levels = solution.cost_range
    if all(level.lower is None for level in levels):
        return None
    bounded = any(not level.exact and level.upper_bound is not None for level in levels)
    rows = []
    for level in levels[::-1]:
        figures = [level.lower, level.upper, *[level.upper_bound] * bounded]
        missing = "none" if level.exact else "unknown"
        rows.append([f"{level.alpha:.3g}", *(missing if value is None else format_amount(value) for value in figures)])
    greatest = ["Greatest found", "Proved bound"] if bounded else ["Greatest cost"]
    return _tabulate_evenly(["Level", "Least cost", *greatest], rows)
