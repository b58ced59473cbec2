"""The `check` command."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

import numpy as np
import typer
from rich import box
from rich.table import Table

from ..._fuzzy.array import FuzzyArray
from ..._model.problem import Problem
from ..._wording.text import format_figure, join_names
from ..reading import ProblemFile, Reading, read_file
from ..terminal import make_text, out, print_json

_ROWS_SHOWN, _COLUMNS_SHOWN = 10, 8
_SHAPES = ("crisp", "interval", "triangular", "trapezoidal", "pentagonal", "hexagonal", "heptagonal", "octagonal")


def check(
    file: ProblemFile,
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print all of it, as a JSON problem file.")] = False,
) -> None:
    """Show what is understood of a problem file, without solving it."""
    loaded = read_file(file, reading)
    problem = loaded.problem
    if as_json:
        print_json(problem.to_json())
        return
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold", no_wrap=True)
    facts.add_column(overflow="fold")
    for name, fact in [("Read as", loaded.form), *_facts(problem)]:
        facts.add_row(make_text(name), make_text(fact))
    out.print(facts)
    tables = [_tableau(problem, name) for name in problem.objectives] if problem.lanes.dense else [_lanes(problem)]
    for table in tables:
        out.print()
        out.print(table)


def _facts(problem: Problem) -> Iterator[tuple[str, str]]:
    (sources, destinations), lanes = problem.shape, problem.lanes
    yield "Sources", f"{sources:,}: {join_names(problem.sources)}"
    yield "Destinations", f"{destinations:,}: {join_names(problem.destinations)}"
    yield "Lanes", f"{problem.lane_count:,} open, of {sources * destinations:,} pairs"
    for name, numbers in problem.objectives.items():
        if problem.lane_count:
            yield "Objective", f"{name}: {_spread(numbers if lanes.blocked is None else numbers.take(lanes.open()))}"
    totals = [float(numbers.values().sum()) for numbers in (problem.supply, problem.demand)]
    yield "Supply", f"{format_figure(totals[0])} expected in all; {_spread(problem.supply)}"
    yield "Demand", f"{format_figure(totals[1])} expected in all; {_spread(problem.demand)}"
    if math.isclose(*totals, rel_tol=1e-12):
        yield "Balance", "supply and demand are equal"
    else:
        larger, smaller = ("supply", "demand") if totals[0] > totals[1] else ("demand", "supply")
        yield "Balance", f"{larger} exceeds {smaller} by {format_figure(abs(totals[0] - totals[1]))}"
    for name, costs in (("Shortage costs", problem.shortage_costs), ("Surplus costs", problem.surplus_costs)):
        if costs is not None:
            yield name, _spread(costs)
    for name, limits, absent in (("Capacities", problem.capacities, np.inf), ("Minimums", problem.minimums, 0)):
        if limits is not None:
            given = limits[limits != absent]
            yield name, f"{len(given):,}, {_range(given.min(), given.max())}"


def _spread(numbers: FuzzyArray) -> str:
    """The shapes, and the extremes, where a slipped decimal mark shows."""
    counts: Counter[str] = Counter()
    for block in numbers.blocks:
        arity = block.shape.arity
        counts[_SHAPES[arity - 1] if arity <= len(_SHAPES) else f"of {arity} points"] += len(block.points)
    least = min(block.points.min() for block in numbers.blocks)
    greatest = max(block.points.max() for block in numbers.blocks)
    return f"{join_names([f'{count:,} {shape}' for shape, count in counts.most_common()])}, {_range(least, greatest)}"


def _range(least: float, greatest: float) -> str:
    return (
        f"all {format_figure(least)}"
        if least == greatest
        else f"from {format_figure(least)} to {format_figure(greatest)}"
    )


def _tableau(problem: Problem, objective: str) -> Table:
    """The top left corner, as much of it as fits the terminal."""
    (sources, destinations), blocked = problem.shape, problem.lanes.blocked
    costs, rows = problem.objectives[objective], range(min(sources, _ROWS_SHOWN))
    first = [objective, *problem.sources[: len(rows)], "Demand"]
    last = ["Supply", *(str(problem.supply[row]) for row in rows), ""]
    middle: list[list[str]] = []
    for column in range(min(destinations, _COLUMNS_SHOWN)):
        lanes = [row * destinations + column for row in rows]
        cells = ["blocked" if blocked is not None and blocked[lane] else str(costs[lane]) for lane in lanes]
        cells = [problem.destination_names[column], *cells, str(problem.demand[column])]
        if middle and sum(max(map(len, each)) + 2 for each in (first, *middle, cells, last)) - 2 > out.width:
            break
        middle.append(cells)
    shown = f"the first {len(rows)} of {sources:,} sources and {len(middle)} of {destinations:,} destinations"
    return _table([first, *middle, last], "" if (len(rows), len(middle)) == problem.shape else shown)


def _lanes(problem: Problem) -> Table:
    lanes = problem.lanes.open()[:_ROWS_SHOWN]
    starts, ends = problem.lanes.ends(lanes)
    columns = [
        ["From", *(problem.source_names[source] for source in starts)],
        ["To", *(problem.destination_names[destination] for destination in ends)],
        *([name, *(str(costs[lane]) for lane in lanes.tolist())] for name, costs in problem.objectives.items()),
    ]
    for name, limits, absent in (("Capacity", problem.capacities, np.inf), ("Minimum", problem.minimums, 0)):
        if limits is not None:
            columns.append([name, *("" if limit == absent else format_figure(limit) for limit in limits[lanes])])
    return _table(
        columns, f"the first {len(lanes)} of {problem.lane_count:,} lanes" * (len(lanes) < problem.lane_count)
    )


def _table(columns: list[list[str]], caption: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, caption=caption or None, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in columns:
        table.add_column(make_text(column[0]), overflow="fold")
    for row in zip(*(column[1:] for column in columns), strict=True):
        table.add_row(*map(make_text, row))
    return table
