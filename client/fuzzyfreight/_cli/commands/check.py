"""The `check` command."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

import typer
from rich.table import Table

from ..._fuzzy.array import FuzzyArray
from ..._model.problem import Problem
from ..._model.schema import LIMITS, VECTORS
from ..._text import format_figure, join_names
from ..._typing import Floats
from ..reading import ProblemFile, Reading, read_file
from ..render.tables import make_table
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
    for name, fact in [("Read as", loaded.form), *_list_facts(problem)]:
        facts.add_row(make_text(name), make_text(fact))
    out.print(facts)
    tableaux = [_tabulate_costs(problem, name) for name in problem.objectives if problem.lanes.dense]
    for table in tableaux or [_tabulate_lanes(problem)]:
        out.print()
        out.print(table)


def _list_facts(problem: Problem) -> Iterator[tuple[str, str]]:
    (sources, destinations), lanes = problem.shape, problem.lanes
    yield "Sources", f"{sources:,}: {join_names(problem.sources)}"
    yield "Destinations", f"{destinations:,}: {join_names(problem.destinations)}"
    yield "Lanes", f"{problem.lane_count:,} open, of {sources * destinations:,} pairs"
    for name, numbers in problem.objectives.items() if problem.lane_count else ():
        open_costs = numbers if lanes.blocked is None else numbers.take(lanes.list_open())
        yield "Objective", f"{name}: {_word_spread(open_costs)}"
    totals = [float(numbers.values().sum()) for numbers in (problem.supply, problem.demand)]
    yield "Supply", f"{format_figure(totals[0])} expected in all; {_word_spread(problem.supply)}"
    yield "Demand", f"{format_figure(totals[1])} expected in all; {_word_spread(problem.demand)}"
    if math.isclose(*totals, rel_tol=1e-12):
        yield "Balance", "supply and demand are equal"
    else:
        larger, smaller = ("supply", "demand") if totals[0] > totals[1] else ("demand", "supply")
        yield "Balance", f"{larger} exceeds {smaller} by {format_figure(abs(totals[0] - totals[1]))}"
    for column in (*VECTORS, *LIMITS):
        if not column.required and (cells := getattr(problem, column.argument)) is not None:
            words = _word_spread(cells) if column in VECTORS else _word_limits(cells[cells != column.default])
            yield column.argument.replace("_", " ").capitalize(), words


def _word_limits(given: Floats) -> str:
    return f"{len(given):,}, {_word_range(given.min(), given.max())}"


def _word_spread(numbers: FuzzyArray) -> str:
    """The shapes, and the extremes, where a slipped decimal mark shows."""
    counts: Counter[str] = Counter()
    for block in numbers.blocks:
        arity = block.shape.arity
        counts[_SHAPES[arity - 1] if arity <= len(_SHAPES) else f"of {arity} points"] += len(block.points)
    least = min(block.points.min() for block in numbers.blocks)
    greatest = max(block.points.max() for block in numbers.blocks)
    shapes = join_names([f"{count:,} {shape}" for shape, count in counts.most_common()])
    return f"{shapes}, {_word_range(least, greatest)}"


def _word_range(least: float, greatest: float) -> str:
    return (
        f"all {format_figure(least)}"
        if least == greatest
        else f"from {format_figure(least)} to {format_figure(greatest)}"
    )


def _tabulate_costs(problem: Problem, objective: str) -> Table:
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
    return _tabulate([first, *middle, last], "" if (len(rows), len(middle)) == problem.shape else shown)


def _tabulate_lanes(problem: Problem) -> Table:
    lanes = problem.lanes.list_open()[:_ROWS_SHOWN]
    starts, ends = problem.lanes.find_ends(lanes)
    columns = [
        ["From", *(problem.source_names[source] for source in starts)],
        ["To", *(problem.destination_names[destination] for destination in ends)],
        *([name, *(str(costs[lane]) for lane in lanes.tolist())] for name, costs in problem.objectives.items()),
    ]
    for column in LIMITS:
        if (limits := getattr(problem, column.argument)) is not None:
            cells = ["" if limit == column.default else format_figure(limit) for limit in limits[lanes]]
            columns.append([column.name.capitalize(), *cells])
    shown = f"the first {len(lanes)} of {problem.lane_count:,} lanes"
    return _tabulate(columns, shown if len(lanes) < problem.lane_count else "")


def _tabulate(columns: list[list[str]], caption: str) -> Table:
    headings, *rows = zip(*columns, strict=True)
    return make_table(headings, rows, len(headings), caption)
