"""What was understood of a file, as `check` shows it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np
from rich.table import Table

from ..._files.loading import Loaded
from ..._fuzzy.array import FuzzyArray
from ..._model.input.linking import ENDS
from ..._model.network import Network
from ..._model.problem import Problem
from ..._model.schema import COLUMNS, LIMITS, TABLES, VECTORS
from ..._model.table import Table as InputTable
from ..._text import format_figure, format_points, join_names
from ..._typing import Floats, Mask
from ..terminal import make_text, out
from .tables import make_table

_ROWS_SHOWN, _COLUMNS_SHOWN = 10, 8
_SHAPES = ("crisp", "interval", "triangular", "trapezoidal", "pentagonal", "hexagonal", "heptagonal", "octagonal")


def show_input(loaded: Loaded) -> None:
    problem = loaded.problem
    if isinstance(problem, Network):
        kind = f"a network, because of {join_names(problem.features or ['--network'], most=20)}"
        facts, tables = _list_network_facts(problem), [_tabulate_rows(problem.lanes)]
    else:
        kind = "a problem, since it uses nothing that only a network has"
        tableaux = [_tabulate_costs(problem, name) for name in problem.objectives if problem.lanes.dense]
        facts, tables = _list_facts(problem), tableaux or [_tabulate_lanes(problem)]
    out.print(_tabulate_facts([("Read as", loaded.form), ("Kind", kind), *facts]))
    for table in [_tabulate([["Taken for", *dict(loaded.cells)], ["Cells", *dict(loaded.cells).values()]], "")] * bool(
        loaded.cells
    ) + tables:
        out.print()
        out.print(table)


def _tabulate_facts(facts: Iterable[tuple[str, str]]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, fact in facts:
        table.add_row(make_text(name), make_text(fact))
    return table


def _list_facts(problem: Problem) -> Iterator[tuple[str, str]]:
    (sources, destinations), lanes = problem.shape, problem.lanes
    yield "Sources", f"{sources:,}: {join_names(problem.sources)}"
    yield "Destinations", f"{destinations:,}: {join_names(problem.destinations)}"
    yield "Lanes", f"{problem.lane_count:,} open, of {sources * destinations:,} pairs"
    for name, numbers in problem.objectives.items() if problem.lane_count else ():
        open_costs = numbers if lanes.blocked is None else numbers.take(lanes.list_open())
        yield "Objective", f"{name}: {_word_spread(open_costs)}"
    yield from _list_totals(
        problem.supply, problem.demand, [float(each.values().sum()) for each in (problem.supply, problem.demand)]
    )
    for column in (*VECTORS, *LIMITS):
        if not column.required and (cells := getattr(problem, column.argument)) is not None:
            words = (
                _word_spread(_keep(cells, problem.given(column.argument)))
                if column in VECTORS
                else _word_limits(cells[cells != column.default])
            )
            yield column.argument.replace("_", " ").capitalize(), words


def _list_network_facts(network: Network) -> Iterator[tuple[str, str]]:
    named = {"Sites": network.site_names.all, "Hubs": network.hubs, "Groups": network.group_names.all}
    named |= {kind.title() + "s": getattr(network, f"{kind}_names").all for kind in ("product", "period", "mode")}
    for title, names in named.items():
        if names or title == "Hubs":
            yield title, f"{len(names):,}: {join_names(names, most=20)}" if names else "none"
    rows = len(network.lanes)
    yield "Lanes", f"{rows:,}" + f" rows, which stand for up to {network.lane_count:,}" * (network.lane_count != rows)
    supply, demand = (cast(FuzzyArray, network.tables[side].fuzzy(side)) for side in ("supply", "demand"))
    yield from _list_totals(supply, demand, [_sum_periods(network, side) for side in ("supply", "demand")])
    for column in COLUMNS:
        table = network.tables[column.table]
        if column.name in table and column.kind != "name" and not column.required:
            given = table.given(column.name)
            numbers = table.fuzzy(column.name) if column.kind == "fuzzy" else None
            words = (
                _word_spread(_keep(numbers, given)) if numbers else _word_limits(table.numbers(column.name, 0)[given])
            )
            yield f"{column.table}.{column.name}", words


def _sum_periods(network: Network, side: str) -> float:
    """A row without a period holds in each period that has no row of its own."""
    table = network.tables[side]
    _, places = np.unique(table.make_keys([ENDS[side], "product"]), return_inverse=True)
    dated = table.given("period")
    counts = np.where(dated, 1, max(len(network.period_names), 1) - np.bincount(places, dated)[places])
    return float(cast(FuzzyArray, table.fuzzy(side)).values() @ counts)


def _list_totals(supply: FuzzyArray, demand: FuzzyArray, totals: list[float]) -> Iterator[tuple[str, str]]:
    yield "Supply", f"{format_figure(totals[0])} expected in all; {_word_spread(supply)}"
    yield "Demand", f"{format_figure(totals[1])} expected in all; {_word_spread(demand)}"
    if math.isclose(*totals, rel_tol=1e-12):
        yield "Balance", "supply and demand are equal"
    else:
        larger, smaller = ("supply", "demand") if totals[0] > totals[1] else ("demand", "supply")
        yield "Balance", f"{larger} exceeds {smaller} by {format_figure(abs(totals[0] - totals[1]))}"


def _keep(numbers: FuzzyArray, given: Mask) -> FuzzyArray:
    return numbers if given.all() else numbers.take(np.flatnonzero(given))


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
    first, last = format_figure(least), format_figure(greatest)
    return f"all {first}" if least == greatest else f"from {first} to {last}"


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


def _tabulate_rows(table: InputTable) -> Table:
    """The first rows of a network's table."""
    records = table.take(np.arange(min(len(table), _ROWS_SHOWN))).to_json()
    columns = [
        [name, *(_word_cell(record.get(name)) for record in records)] for name in TABLES[table.name] if name in table
    ]
    return _tabulate(
        columns, f"the first {len(records)} of {len(table):,} rows of {table.name}" * (len(records) < len(table))
    )


def _word_cell(cell: Any) -> str:
    cell = cell["points"] if isinstance(cell, dict) else cell
    if isinstance(cell, list):
        return format_points(cell)
    return "" if cell is None else str(cell) if isinstance(cell, str | bool) else format_figure(cell)


def _tabulate(columns: list[list[str]], caption: str) -> Table:
    headings, *rows = zip(*columns, strict=True)
    return make_table(headings, rows, len(headings), caption)
