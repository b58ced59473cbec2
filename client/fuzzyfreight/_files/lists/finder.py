"""Reads the lists of supply, demand and lanes."""

from __future__ import annotations

import numpy as np

from ..._errors import MOST_VIOLATIONS, Faults, InvalidInput
from ..._model.schema import LIMITS, VECTORS
from ..._text import join_names, quote, suggest
from ..._typing import Indices
from ..cells.scanning import find_distinct
from ..grid import Grid, fold_name, read_name
from ..layout import Directory, Layout, Run
from ..settings import Settings
from ..vocabulary import Heading, split_words
from .headed import HeadedList

_SIDES = {"supply": "source", "demand": "destination"}


def classify_list(grid: Grid, settings: Settings) -> str | None:
    """`lanes`, `supply` or `demand`, if the headings show it."""
    lanes = HeadedList(grid, "lanes", settings)
    if lanes.has_roles(*_SIDES.values()) and sum(map(bool, lanes.texts)) > 2:
        return "lanes"
    sides = [side for side, names in _SIDES.items() if HeadedList(grid, side, settings).has_roles(side, names)]
    return sides[0] if len(sides) == 1 else None


def read_lists(supply: Grid, demand: Grid, lanes: Grid | None, settings: Settings) -> Layout:
    """Without `lanes`, the caller adds the objectives."""
    layout = Layout("lists of supply, demand and lanes", None, None, {}, {})
    table = None if lanes is None else HeadedList(lanes, "lanes", settings)
    grids = {"supply": supply, "demand": demand}
    known = {role: _read_side(side, grids[side], table, layout, settings) for side, role in _SIDES.items()}
    layout.sources, layout.destinations = known.values()
    if table is not None:
        _read_lanes(table, known, layout, settings)
    return layout


def _read_side(side: str, grid: Grid, lanes: HeadedList | None, layout: Layout, settings: Settings) -> Run:
    role, table, faults = _SIDES[side], HeadedList(grid, side, settings), Faults()
    mentioned = [] if lanes is None else _list_ends(lanes, role)
    names = table.take_names(role, Directory(mentioned) if table.find_role(role) else None)
    columns = {each.name: table.take_values(each.name, default=each.required) for each in VECTORS if each.table == side}
    table.trim([names], set(map(fold_name, mentioned)))
    table.refuse_overflow(faults)
    for row in table.rows[grid.cells[table.rows, names] == ""].tolist():
        faults.add(grid.locate(row, names), f"the {role}'s name is missing")
    faults.raise_any()
    layout.values |= {field: table.make_runs(found) for field, found in columns.items() if found}
    layout.notes += table.word_notes()
    return table.make_runs([names])[0]


def _list_ends(lanes: HeadedList, role: str) -> list[str]:
    """The names at this end of the lanes. A total or a footnote has no other end."""
    cells = lanes.grid.cells[lanes.header + 1 :]
    others = lanes.find_role("destination" if role == "source" else "source")
    real = (cells[:, others] != "").any(axis=1)
    return [read_name(cell) for cell in set(cells[:, lanes.find_role(role)][real].flat)]


def _read_lanes(table: HeadedList, known: dict[str, Run], layout: Layout, settings: Settings) -> None:
    faults = Faults()
    ends = {role: table.take_names(role, Directory(run.names)) for role, run in known.items()}
    _tell_limits_from_points(table, settings)
    objectives = {name: table.take_objective(name) for name in settings.objectives}
    objectives = objectives or {"cost": table.take_values("cost", default=True)}
    free = [each.name for each in LIMITS if table.used.isdisjoint(table.find_role(each.name))]
    limits = {role: table.take_values(role) for role in free}
    table.trim(list(ends.values()), {fold_name(name) for run in known.values() for name in run.names})
    table.refuse_overflow(faults)
    table.refuse_mixed_currencies(faults)
    layout.objectives = {name: table.make_runs(columns) for name, columns in objectives.items()}
    layout.values |= {field: table.make_runs(columns) for field, columns in limits.items() if columns}
    starts, stops = (_match_ends(table.make_runs([ends[role]])[0], known[role], role, layout, faults) for role in known)
    layout.ends = starts, stops
    faults.raise_any()
    layout.notes += table.word_notes("; --objective NAME would minimise one")


def _tell_limits_from_points(table: HeadedList, settings: Settings) -> None:
    """A bare `min` or `max` is an end of the cost where the cost has no column of its own; otherwise a limit."""
    bare = {column: found.part for column, found in enumerate(table.headings) if found.part and not found.subject}
    limits = {column: part for column, part in bare.items() if table.texts[column].lower()[:3] in ("min", "max")}
    loads = {column for column in limits if " " in split_words(table.texts[column])}  # Such as max_qty.
    own = bool(table.find_role("cost") or settings.objectives) and "likely" not in bare.values()
    if not own and len(bare) == len(set(bare.values())) and not loads:
        return
    if len(limits) > 1 and len(table.find_role("cost")) == 1 and not loads:
        first, second, *_ = (table.texts[column] for column in limits)
        raise InvalidInput.of(
            table.grid.locate(table.header, min(limits)),
            f"{quote(first)} and {quote(second)} may be the ends of the cost, or limits on the load; head them "
            "cost_low and cost_high, or use --column minimum=HEADING and --column capacity=HEADING",
        )
    for column, part in limits.items():
        role = "minimum" if part == "low" else "capacity"
        table.headings[column] = Heading(table.texts[column], "", "" if role in settings.columns else role)


def _match_ends(ends: Run, known: Run, role: str, layout: Layout, faults: Faults) -> Indices:
    """Where each lane's source or destination stands in its list."""
    cells, codes = find_distinct(ends.grid.cells[ends.index].reshape(-1).tolist())
    directory = Directory(known.names)
    found = np.array([directory.find(cell) for cell in cells], np.int32)
    unknown = np.flatnonzero(found < 0)
    for code in unknown[:MOST_VIOLATIONS].tolist():
        name, uses = read_name(cells[code]), np.flatnonzero(codes == code)
        fault = f"the {role} {quote(name)} is not in {known.grid.where}; {suggest(name, known.names)}"
        again = f" (also in {len(uses) - 1:,} more rows)" if len(uses) > 1 else ""
        faults.add(ends.locate(int(uses[0])), (fault if name else f"the {role} is missing") + again)
    faults.count_unlisted(len(unknown) - MOST_VIOLATIONS)
    loose = [(read_name(cell), known.names[at]) for cell, at in zip(cells, found.tolist(), strict=True) if at >= 0]
    for typed, name in [map(quote, pair) for pair in loose if pair[0] != pair[1]][:1]:
        layout.notes.append(f"{ends.grid.where}: names match whatever their case or spacing, so {typed} is {name}")
    if idle := [known.names[place] for place in np.setdiff1d(np.arange(len(known)), found).tolist()]:
        layout.notes.append(f"{ends.grid.where}: no lane has the {role}{'s' * (len(idle) > 1)} {join_names(idle)}")
    return found[codes]
