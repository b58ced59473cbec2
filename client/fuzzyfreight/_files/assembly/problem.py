"""Builds a Problem from a Layout's figures."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np

from ..._model.problem import Problem
from ..._model.schema import LIMITS, TABLES, VECTORS
from ..._text import format_name, join_names
from ..._typing import Indices
from ..layout import SIDES, Layout
from .names import match_names, note_lookalikes, refuse_unknown
from .reader import LayoutReader


def build_problem(reader: LayoutReader) -> Problem:
    layout, figures = reader.layout, reader.figures
    arguments: dict[str, Any] = {each.argument: figures[each.table].get(each.name) for each in VECTORS}
    for side, role in SIDES.items():
        names = layout.get_names(side)
        arguments[TABLES[side][role].argument] = names.names if names else None
    given = {
        column: np.asarray(figures["lanes"][column.name].values) for column in LIMITS if column.name in figures["lanes"]
    }
    limits = {column: np.where(np.isnan(cells), column.default, cells) for column, cells in given.items()}
    objectives = {name: values.numbers for name, values in reader.costs.items()}
    blocked = reader.blocked if reader.blocked.any() else None
    if layout.is_listed:
        ends = {f"{role}_index": _match_ends(reader, side) for side, role in SIDES.items()}
        if any((places < 0).any() for places in ends.values()):
            reader.faults.raise_any()
        lanes = {column.name: cells for column, cells in limits.items()}
        arguments["lanes"] = {**ends, **lanes, "objectives": objectives, "blocked": blocked}
    else:
        arguments |= {column.argument: cells.reshape(layout.shape) for column, cells in limits.items()}
        arguments |= {"objectives": objectives, "blocked": None if blocked is None else blocked.reshape(layout.shape)}
    with reader.locate_faults(partial(_locate, layout)):
        problem = Problem(**arguments, sort_points=reader.settings.sort_points)
    reader.note_blocked()
    return problem


def _match_ends(reader: LayoutReader, side: str) -> Indices:
    """Where each lane's source or destination stands in its list."""
    role, layout = SIDES[side], reader.layout
    ends, known = layout.tables["lanes"][role][0], layout.tables[side][role][0]
    note_lookalikes(known.names, known.grid.where, layout.notes)
    found = match_names(ends, known.names, layout.notes)
    refuse_unknown(ends, np.flatnonzero(found < 0), role, known, reader.faults)
    if idle := [known.names[place] for place in np.setdiff1d(np.arange(len(known)), found).tolist()]:
        layout.notes.append(f"{ends.grid.where}: no lane has the {role}{'s' * (len(idle) > 1)} {join_names(idle)}")
    return found[ends.labels[1]]


def _locate(layout: Layout, field: str) -> str | None:
    """Problem names a cell as `supply[2]`, `objectives.cost[0][1]` or `lanes[7].capacity`."""
    runs = {f"objectives.{format_name(name)}": found[0] for name, found in layout.objectives.items()}
    runs["cost"] = runs["lanes"] = next(iter(runs.values()))
    for table, columns in layout.tables.items():
        runs |= {key: found[0] for name, found in columns.items() for key in (name, TABLES[table][name].argument)}
    if match := re.fullmatch(r"lanes\[(\d+)\](?:\.(.*))?", field):
        run, position = runs.get(match[2] or "lanes"), int(match[1])
    elif match := re.fullmatch(r"(.*?)\[(\d+)\](?:\[(\d+)\])?", field):
        run = runs.get(match[1])
        position = int(match[2]) if match[3] is None else int(match[2]) * layout.shape[1] + int(match[3])
    return run.locate(position) if match and run else None
