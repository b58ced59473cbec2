"""Reads the lists of supply, demand and lanes."""

from __future__ import annotations

import numpy as np

from ..._errors import MOST_VIOLATIONS, Faults, InvalidInput
from ..._typing import Indices
from ..._wording.text import join_names, quote, suggest
from ..cells.scanning import find_distinct
from ..grid import Grid, fold_name, read_name
from ..layout import Directory, Layout, Run
from ..settings import Settings
from ..vocabulary import DEMAND_COLUMNS, LANE_COLUMNS, SUPPLY_COLUMNS, Heading, Vocabulary, split_words
from .headed import HeadedList

_SIDES: dict[str, tuple[Vocabulary, str, str]] = {
    "supply": (SUPPLY_COLUMNS, "source", "surplus_cost"),
    "demand": (DEMAND_COLUMNS, "destination", "shortage_cost"),
}


def kind_of_list(grid: Grid, settings: Settings) -> str | None:
    """`lanes`, `supply` or `demand`, if the headings show it."""
    lanes = HeadedList(grid, LANE_COLUMNS, settings)
    if (
        lanes.header >= 0
        and lanes.with_role("source")
        and lanes.with_role("destination")
        and sum(map(bool, lanes.texts)) > 2
    ):
        return "lanes"
    sides = [
        side
        for side, (vocabulary, names, _) in _SIDES.items()
        if (table := HeadedList(grid, vocabulary, settings)).header >= 0
        and table.with_role(side)
        and table.with_role(names)
    ]
    return sides[0] if len(sides) == 1 else None


def read_lists(supply: Grid, demand: Grid, lanes: Grid | None, settings: Settings) -> Layout:
    """Without `lanes`, the caller adds the objectives."""
    layout, faults = Layout("lists of supply, demand and lanes", None, None, {}, {}), Faults()
    table = None if lanes is None else HeadedList(lanes, LANE_COLUMNS, settings)
    layout.sources = _read_side("supply", supply, table, layout, settings, faults)
    layout.destinations = _read_side("demand", demand, table, layout, settings, faults)
    if table is not None:
        _read_lanes(table, layout.sources, layout.destinations, layout, settings, faults)
    faults.raise_any()
    return layout


def _read_side(
    side: str, grid: Grid, lanes: HeadedList | None, layout: Layout, settings: Settings, faults: Faults
) -> Run:
    vocabulary, role, penalty = _SIDES[side]
    table = HeadedList(grid, vocabulary, settings)
    mentioned = [] if lanes is None else _mentioned(lanes, role)
    names = table.name_column(role, Directory(mentioned) if table.with_role(role) else None)
    columns = {side: table.value_columns(side, default=True), f"{penalty}s": table.value_columns(penalty)}
    table.trim([names], set(map(fold_name, mentioned)))
    table.refuse_overflow(faults)
    for row in table.rows[grid.cells[table.rows, names] == ""].tolist():
        faults.add(grid.place(row, names), f"the {role}'s name is missing")
    faults.raise_any()
    layout.values |= {field: table.runs(found) for field, found in columns.items() if found}
    layout.notes += table.notes()
    return table.runs([names])[0]


def _mentioned(lanes: HeadedList, role: str) -> list[str]:
    """The names at this end of the lanes. A total or a footnote has no other end."""
    cells = lanes.grid.cells[lanes.header + 1 :]
    others = lanes.with_role("destination" if role == "source" else "source")
    real = (cells[:, others] != "").any(axis=1)
    return [read_name(cell) for cell in set(cells[:, lanes.with_role(role)][real].flat)]


def _read_lanes(
    table: HeadedList, sources: Run, destinations: Run, layout: Layout, settings: Settings, faults: Faults
) -> None:
    known = {"source": sources, "destination": destinations}
    ends = {role: table.name_column(role, Directory(run.names)) for role, run in known.items()}
    _tell_limits_from_points(table, settings)
    objectives = {name: table.named_columns(name) for name in settings.objectives}
    objectives = objectives or {"cost": table.value_columns("cost", default=True)}
    limits = {
        field: table.value_columns(role)
        for field, role in {"capacities": "capacity", "minimums": "minimum"}.items()
        if not table.used.intersection(table.with_role(role))
    }
    table.trim(list(ends.values()), {fold_name(name) for run in known.values() for name in run.names})
    table.refuse_overflow(faults)
    table.refuse_mixed_currencies(faults)
    layout.objectives = {name: table.runs(columns) for name, columns in objectives.items()}
    layout.values |= {field: table.runs(columns) for field, columns in limits.items() if columns}
    starts, stops = (_places(table.runs([ends[role]])[0], known[role], role, layout, faults) for role in known)
    layout.ends = starts, stops
    layout.notes += table.notes("; --objective NAME would minimise one")


def _tell_limits_from_points(table: HeadedList, settings: Settings) -> None:
    """A bare `min` or `max` is an end of the cost where the cost has no column of its own; otherwise a limit."""
    bare = {column: found.part for column, found in enumerate(table.headings) if found.part and not found.subject}
    limits = {column: part for column, part in bare.items() if table.texts[column].lower()[:3] in ("min", "max")}
    loads = {column for column in limits if " " in split_words(table.texts[column])}  # Such as max_qty.
    own = bool(table.with_role("cost") or settings.objectives) and "likely" not in bare.values()
    if not own and len(bare) == len(set(bare.values())) and not loads:
        return
    if len(limits) > 1 and len(table.with_role("cost")) == 1 and not loads:
        first, second, *_ = (table.texts[column] for column in limits)
        raise InvalidInput.of(
            table.grid.place(table.header, min(limits)),
            f"{quote(first)} and {quote(second)} may be the ends of the cost, or limits on the load; head them "
            "cost_low and cost_high, or use --column minimum=HEADING and --column capacity=HEADING",
        )
    for column, part in limits.items():
        role = "minimum" if part == "low" else "capacity"
        table.headings[column] = Heading(table.texts[column], "", "" if role in settings.columns else role)


def _places(ends: Run, known: Run, role: str, layout: Layout, faults: Faults) -> Indices:
    """Where each lane's source or destination stands in its list."""
    cells, codes = find_distinct(ends.grid.cells[ends.index].reshape(-1).tolist())
    directory = Directory(known.names)
    found = np.array([directory.find(cell) for cell in cells], np.int32)
    unknown = np.flatnonzero(found < 0)
    for code in unknown[:MOST_VIOLATIONS].tolist():
        name, uses = read_name(cells[code]), np.flatnonzero(codes == code)
        fault = f"the {role} {quote(name)} is not in {known.grid.where}; {suggest(name, known.names)}"
        again = f" (also in {len(uses) - 1:,} more rows)" if len(uses) > 1 else ""
        faults.add(ends.place(int(uses[0])), (fault if name else f"the {role} is missing") + again)
    faults.count_unlisted(len(unknown) - MOST_VIOLATIONS)
    for cell, place in zip(cells, found.tolist(), strict=True):
        if place >= 0 and read_name(cell) != known.names[place]:
            layout.notes.append(
                f"{ends.grid.where}: names match whatever their case or spacing, "
                f"so {quote(read_name(cell))} is {quote(known.names[place])}"
            )
            break
    if idle := [known.names[place] for place in np.setdiff1d(np.arange(len(known)), found).tolist()]:
        layout.notes.append(f"{ends.grid.where}: no lane has the {role}{'s' * (len(idle) > 1)} {join_names(idle)}")
    return found[codes]
