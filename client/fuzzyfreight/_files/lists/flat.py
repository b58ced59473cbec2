"""A single list of lanes that repeats the supply or the demand in each row."""

from __future__ import annotations

import numpy as np

from ..grid import fold_name
from ..layout import SIDES, Layout, Repeat
from ..settings import Settings
from ..words.headings import BESIDE, MARGINS, Heading, parse_heading
from .headed import HeadedList
from .keys import combine_labels


def take_flat(lanes: HeadedList, side: str, settings: Settings) -> dict[str, list[int]]:
    """The side's columns among the lanes', if it has any. `Capacity` is the supply only if nothing else is."""
    chosen = {fold_name(text): Heading(role, "", role) for role, text in settings.columns.items()}
    headings = [chosen.get(fold_name(text)) or parse_heading(text, MARGINS) for text in lanes.texts]
    fitting = [column for column, found in enumerate(headings) if found.role in BESIDE[side]]
    columns = [column for column in fitting if not lanes.headings[column].role or headings[column] in chosen.values()]
    if side not in {headings[column].role for column in columns}:
        columns += [
            column for column in fitting if headings[column].role == side and settings.columns.get(side) is None
        ]
    found: dict[str, list[int]] = {}
    for column in columns:
        found.setdefault(headings[column].role, []).append(column)
    if side not in found:
        return {}
    for column in columns:
        lanes.headings[column] = headings[column]._replace(role="")
    return {role: lanes.order(role, columns) for role, columns in found.items()}


def add_flat(layout: Layout, lanes: HeadedList, side: str, found: dict[str, list[int]]) -> None:
    """A place's first row with a figure gives it. Its other rows may repeat it, or be empty."""
    keys = {role: lanes.taken[role][0] for role in (SIDES[side], "product", "period") if role in lanes.taken}
    _, seen, codes = np.unique(combine_labels(lanes, list(keys.values())), return_index=True, return_inverse=True)
    codes, seen = np.argsort(np.argsort(seen))[codes], np.sort(seen)
    layout.tables[side] = {role: [lanes.make_run(column).take(seen)] for role, column in keys.items()}
    for role, columns in found.items():
        cells = lanes.grid.cells[:, columns][lanes.rows]
        filled, firsts = (cells != "").any(axis=1), seen.copy()
        places, starts = np.unique(codes[filled], return_index=True)
        firsts[places] = np.flatnonzero(filled)[starts]
        runs = [lanes.make_run(column) for column in columns]
        layout.tables[side][role] = [run.take(firsts) for run in runs]
        if len(others := np.flatnonzero(filled & (cells != cells[firsts[codes]]).any(axis=1))):
            layout.repeats.append(Repeat(side, role, [run.take(others) for run in runs], codes[others]))
