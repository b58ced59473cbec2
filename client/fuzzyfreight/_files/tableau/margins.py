"""Finds the labels of a tableau's margins: supply, demand and the like."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import Kinds, find_distinct
from ..grid import Grid, fold_name
from ..layout import order_parts
from ..settings import Settings
from ..words.headings import BESIDE, MARGINS, Heading, parse_heading

_MOST_LABELS = 200


@dataclass(frozen=True)
class Label:
    row: int
    column: int
    heading: Heading
    heads_column: bool

    @property
    def line(self) -> int:
        return self.column if self.heads_column else self.row

    def transpose(self) -> Label:
        return Label(self.column, self.row, self.heading, not self.heads_column)


def find_labels(grid: Grid, kinds: Kinds, settings: Settings) -> list[Label]:
    """The words of the vocabulary that have numbers below or beside them."""
    numeric, worded = kinds == Kind.NUMBER, kinds == Kind.TEXT
    rows, columns = np.nonzero(worded)
    texts, codes = find_distinct(grid.cells[rows, columns].tolist())
    headings = [_parse_label(text, settings) for text in texts]
    labels: list[Label] = []
    busy, unsure = numeric.any(axis=1), []
    for at in np.flatnonzero(np.array([bool(found.role) for found in headings], bool)[codes])[:_MOST_LABELS]:
        row, column, found = int(rows[at]), int(columns[at]), headings[codes[at]]
        below, beside = np.count_nonzero(numeric[row + 1 :, column]), np.count_nonzero(numeric[row])
        down = bool(0 < below >= np.count_nonzero((worded[:, column] & busy)[row + 1 :]))
        across = bool(0 < beside >= np.count_nonzero(worded[row]) - 1)
        if down and across and kinds[row, column + 1 :].any():
            unsure.append(len(labels))
        if down or across:
            labels.append(Label(row, column, found, down))
    for at in unsure:
        labels[at] = replace(labels[at], heads_column=_is_column_heading(labels[at], labels))
    return labels


def _is_column_heading(label: Label, labels: list[Label]) -> bool:
    """For a label among numbers that serve as names: the supply's and the demand's stand in opposite corners."""
    is_supply = label.heading.role in BESIDE["supply"]
    for other in labels:
        if other.heading.role == ("demand" if is_supply else "supply") and label.heading.role != "total":
            above, right = label.row < other.row, label.column > other.column
            if above == right and label.row != other.row and label.column != other.column:
                return above
    return is_supply


class Margins:
    """The labelled columns of a tableau, or its labelled rows."""

    def __init__(self, grid: Grid, labels: list[Label], *, columns: bool) -> None:
        main = "supply" if columns else "demand"
        found: dict[str, list[Label]] = {role: [] for role in (*BESIDE[main], "total")}
        self.lines: set[int] = set()
        for label in labels:
            if label.heads_column == columns and label.heading.role in found and label.line not in self.lines:
                found[label.heading.role].append(label)
                self.lines.add(label.line)
        self._totals = found.pop("total")
        if plain := [label for label in found[main] if not label.heading.subject.startswith("total")]:
            self._totals += [label for label in found[main] if label not in plain]
            found[main] = plain
        elif not found[main] and self._totals:
            found[main] = [self._totals.pop()]
        ordered = {role: _order_labels(grid, group) for role, group in found.items() if group}
        self.main = ordered[main][0] if main in ordered else None
        """The label of the supply, or of the demand."""
        self.labels = ordered
        """The labels of the lines that hold each of the schema's columns."""

    @property
    def is_total(self) -> bool:
        """Whether the supply or the demand has no better label than `Total`."""
        return self.main is not None and self.main.heading.role == "total"

    def drop_margins(self, lines: list[int]) -> list[int]:
        """The lines that are no margin and no total. A `Total` with costs on both sides is a name."""
        plain = [line for line in lines if line not in self.lines]
        before = [line for line in plain if self.main is None or line < self.main.line] or plain or [0]
        totals = {label.line for label in self._totals if label.heading.subject == "total"}
        return [line for line in lines if line not in self.lines or (line in totals and before[0] < line < before[-1])]


def _order_labels(grid: Grid, labels: list[Label]) -> list[Label]:
    role, places = labels[0].heading.role, [grid.locate(label.row, label.column) for label in labels]
    if len(labels) > 1 and labels[0].heading == labels[1].heading:
        raise InvalidInput.of(places[1], f"this is a second {role}; put each table in a sheet or a file of its own")
    parts = [(label.heading.part, at) for at, label in enumerate(labels)]
    return [labels[at] for at in order_parts(parts, role, places)]


def _parse_label(text: str, settings: Settings) -> Heading:
    for role, chosen in settings.columns.items():
        if fold_name(chosen) == fold_name(text):
            return Heading(role, "", role)
    found = parse_heading(text, MARGINS)
    return found._replace(role="") if found.role in settings.columns else found
