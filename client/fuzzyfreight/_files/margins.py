"""Finds the labels of a tableau's margins: supply, demand and the like."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import InvalidInput
from .grid import Grid, loosely
from .layout import in_order
from .notation import Kind
from .scanning import distinct
from .settings import Settings
from .vocabulary import MARGINS, Heading, heading

_COLUMN_ROLES = ("supply", "surplus_cost")
_ROW_ROLES = ("demand", "shortage_cost")


@dataclass(frozen=True)
class Label:
    row: int
    column: int
    heading: Heading
    heads_column: bool

    @property
    def line(self) -> int:
        return self.column if self.heads_column else self.row

    def transposed(self) -> Label:
        return Label(self.column, self.row, self.heading, not self.heads_column)


def find_labels(grid: Grid, kinds: NDArray[np.uint8], settings: Settings) -> list[Label]:
    """The words of the vocabulary that have numbers below or beside them."""
    numeric, worded = kinds == Kind.NUMBER, kinds == Kind.TEXT
    rows, columns = np.nonzero(worded)
    texts, codes = distinct(grid.cells[rows, columns].tolist())
    headings = [_heading(text, settings) for text in texts]
    busy, labels = numeric.any(axis=1), []
    for at in np.flatnonzero(np.array([bool(found.role) for found in headings], bool)[codes])[:200]:
        row, column, found = int(rows[at]), int(columns[at]), headings[codes[at]]
        below = np.count_nonzero(numeric[row + 1 :, column])
        down = bool(0 < below >= np.count_nonzero((worded[:, column] & busy)[row + 1 :]))
        across = 0 < np.count_nonzero(numeric[row]) >= np.count_nonzero(worded[row]) - 1
        if down and across:  # Numbers serve as names.
            down = found.role in _COLUMN_ROLES or not kinds[row, column + 1 :].any()
        if down or across:
            labels.append(Label(row, column, found, down))
    return labels


def is_turned(labels: list[Label]) -> bool:
    """Whether the destinations run down the side, with the supply in a row."""
    ways = {(label.heading.role, label.heads_column) for label in labels}
    return bool(ways & {("supply", False), ("demand", True)}) and not ways & {("supply", True), ("demand", False)}


def margins_of(grid: Grid, labels: list[Label], *, columns: bool) -> dict[str, list[Label]]:
    """The labelled columns or rows by role, each role's from low to high."""
    main, _ = roles = _COLUMN_ROLES if columns else _ROW_ROLES
    margins: defaultdict[str, list[Label]] = defaultdict(list)
    for label in {label.line: label for label in reversed(labels) if label.heads_column == columns}.values():
        if label.heading.role in (*roles, "total"):
            margins[label.heading.role].insert(0, label)
    if plain := [label for label in margins[main] if not label.heading.subject.startswith("total")]:
        margins["total"] += [label for label in margins[main] if label not in plain]
        margins[main] = plain
    elif not margins[main] and margins["total"]:
        margins[main] = [margins["total"].pop()]
    for role in roles:
        if found := margins[role]:
            places = [grid.place(label.row, label.column) for label in found]
            _refuse_second_table(found, places)
            order = in_order([(label.heading.part, at) for at, label in enumerate(found)], role, places)
            margins[role] = [found[at] for at in order]
    return {role: found for role, found in margins.items() if found}


def _refuse_second_table(labels: list[Label], places: list[str]) -> None:
    if len(labels) > 1 and labels[0].heading == labels[1].heading:
        raise InvalidInput.of(
            places[1], f"this is a second {labels[1].heading.role}; put each table in a sheet or a file of its own"
        )


def _heading(text: str, settings: Settings) -> Heading:
    for role, chosen in settings.columns.items():
        if loosely(chosen) == loosely(text):
            return Heading(role, "", role)
    found = heading(text, MARGINS)
    return found._replace(role="") if found.role in settings.columns else found
