"""Finds a tableau among the titles, notes and gaps of a sheet.

Labels and words place what they can. Each way of placing the rest is then tried, and only a clear winner is taken.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._errors import InvalidInput
from .._text import quoted
from .grid import Grid
from .layout import Layout, Run
from .margins import Label, find_labels, is_turned, margins_of
from .notation import Kind
from .scanning import Scan, kinds_of
from .settings import End, Settings
from .vocabulary import LANE_COLUMNS, words

_HOW = "label them Supply and Demand, or use --supply-in and --demand-in, each with first or last"


class NoTableau(InvalidInput):
    """The sheet holds something else, or a tableau too bare to be sure of."""


@dataclass(frozen=True)
class _Placing:
    header: int | None
    names: int | None
    supply: int
    demand: int
    rows: list[int]
    columns: list[int]


class Tableau:
    def __init__(self, grid: Grid, settings: Settings) -> None:
        kinds = kinds_of(grid.cells)
        labels = find_labels(grid, kinds, settings)
        if is_turned(labels):
            grid, kinds, labels = grid.transposed(), kinds.T, [label.transposed() for label in labels]
        self.grid, self._settings, self._labels = grid, settings, labels
        self._numeric, self._worded, self._filled = kinds == Kind.NUMBER, kinds == Kind.TEXT, kinds != Kind.EMPTY
        ways = {(label.heading.role, label.heads_column) for label in labels}
        self.labelled = {("supply", True), ("demand", False)} <= ways
        self.figures = int(np.count_nonzero(self._numeric))
        self._side_by_side = {("supply", True), ("demand", True)} <= ways and not self.labelled

    def layout(self) -> Layout:
        """Raises NoTableau, or InvalidInput for a tableau with a fault in its form."""
        grid = self.grid
        if self._side_by_side or self.figures < 2:
            raise NoTableau.of(
                grid.where,
                "no tableau was found: it needs a row of costs for each source, a Supply column and a Demand row"
                + ("; if its cells run together, use --delimiter" if grid.delimiter else ""),
            )
        self._columns = margins_of(grid, self._labels, columns=True)
        self._rows = margins_of(grid, self._labels, columns=False)
        counts = self._numeric.sum(axis=0)
        self._busy = counts >= min(2, counts.max())
        header = self._header()
        rows = self._body(header)
        names = self._names(rows)
        placing = self._best(header, names, rows, self._value_columns(header, names, rows))
        self._refuse_strays(placing)
        return self._as_layout(placing)

    def _header(self) -> int | None:
        """The row of the destinations' names, if words or the supply's label show it."""
        width = int(self._busy.sum())
        numbers, filled = self._numeric[:, self._busy].sum(axis=1), self._filled[:, self._busy].sum(axis=1)
        worded = self._worded[:, self._busy].any(axis=1) & (filled > 2 * numbers)
        labelled = {label.row for labels in self._rows.values() for label in labels}
        if supply := self._columns.get("supply"):
            top = supply[0].row
            end = top + 1 + int(self._numeric[top + 1 :, supply[0].column].argmax())
            below = [row for row in range(top + 1, end) if worded[row] or self._has_no_source(row)]
            candidates = [top, *(row for row in below if row not in labelled)]
        else:
            full = [row for row in np.flatnonzero(numbers >= max(width - 1, 2))[:9].tolist() if row not in labelled]
            end = full[1] if len(full) > 1 else int(np.flatnonzero(numbers)[-1])
            wide = worded & (2 * filled >= width - 1) & (filled >= min(2, width - 1))
            candidates = [row for row in np.flatnonzero(wide[:end]).tolist() if row not in labelled]
        margins = [label.column for labels in self._columns.values() for label in labels]
        columns = np.setdiff1d(np.flatnonzero(self._busy), margins)

        def variety(row: int) -> tuple[int, int]:
            """Group names and units repeat; the names do not."""
            return len(set(self.grid.cells[row, columns].tolist()) - {""}), row if worded[row] else -row

        return max(candidates[:50], key=variety, default=None)

    def _has_no_source(self, row: int) -> bool:
        return all(_is_corner(text) for text in self.grid.cells[row, self._worded[row]])

    def _body(self, header: int | None) -> list[int]:
        """The rows of the sources and of the demand, without titles and footnotes."""
        last_column = np.flatnonzero(self._busy)[-1]
        figures = self._numeric.sum(axis=1)
        remarks = figures == 0
        if self._busy.sum() > 2:  # Such as a date, or `Week, 12`.
            filled = self._filled.sum(axis=1)
            pairs = (filled == 2) & self._worded[:, 0] & self._filled[:, 1] & ~self._filled[:, last_column]
            remarks |= ((filled == 1) & self._filled[:, 0]) | (pairs & (self._settings.supply_in != "first"))
        start = 0 if header is None else header + 1
        kept = start + np.flatnonzero(~remarks[start:])
        if not len(kept):
            raise NoTableau.of(self.grid.where, "no tableau was found: there are no rows of numbers under the names")
        if header is not None:  # Under the names, only a row of units is no source.
            kept[0] = start + int((self._filled & ~self._worded)[start:, self._busy].any(axis=1).argmax())
        rows = list(range(kept[0], kept[-1] + 1))
        if header and "demand" not in self._rows:
            above = header - 1
            if not self._worded[above].any() and figures[above] >= max(self._busy.sum() - 1, 1):
                rows.insert(0, above)
        return rows

    def _names(self, rows: list[int]) -> int | None:
        """The column of the sources' names, if words or the demand's label show it."""
        margins = {label.column for labels in self._columns.values() for label in labels}
        labelled = {label.row for labels in self._rows.values() for label in labels}
        rows = [row for row in rows if row not in labelled]
        worded = self._worded[rows].sum(axis=0) > self._numeric[rows].sum(axis=0)
        for column in np.flatnonzero(~self._numeric.any(axis=0) & ~worded)[:1]:  # X and M are names here.
            worded[column] = len(set(self.grid.cells[rows, column].tolist()) - {""}) >= max(len(rows) - 1, 1)
        label = self._rows["demand"][0].column if "demand" in self._rows else None
        if label is not None:
            worded[label] = True
        candidates = [column for column in np.flatnonzero(worded).tolist() if column not in margins]

        def variety(column: int) -> tuple[bool, int]:
            names = set(self.grid.cells[rows, column].tolist()) - {""}
            complete = len(names) >= max(len(rows) - (label is None), 1)
            return complete and column == label, len(rows) if complete else len(names)

        before = [column for column in candidates if column == label or not self._busy[:column].sum() > 1]
        return max(before or candidates, key=variety, default=None)

    def _value_columns(self, header: int | None, names: int | None, rows: list[int]) -> list[int]:
        """The columns of the destinations and of the supply, without those that only hold remarks."""
        rows = sorted({*rows, *(label.row for label in self._rows.get("demand", ()))})
        numeric, worded = self._numeric[rows].any(axis=0), self._worded[rows].any(axis=0)
        headed = np.zeros_like(numeric) if header is None else self._filled[header]
        kept = [column for column in np.flatnonzero(numeric).tolist() if column != names]
        if not kept:
            raise NoTableau.of(self.grid.where, "no tableau was found: there are no numbers beside the names")

        def is_remark(column: int) -> bool:
            if worded[column]:
                return not any(re.match(r"[(\[]?\d", str(cell)) for cell in self.grid.cells[rows, column])
            return not headed[column]

        inside = [column for column in range(kept[0], kept[-1]) if not numeric[column] and column != names]
        return sorted(kept + [column for column in inside if not is_remark(column)])

    def _best(self, header: int | None, names: int | None, rows: list[int], columns: list[int]) -> _Placing:
        scored = [(self._faults(placing), placing) for placing in self._placings(header, names, rows, columns)]
        scored = [(faults, placing) for faults, placing in scored if self._is_credible(placing, header, names)]
        sound = [placing for faults, placing in scored if not faults]
        if len(sound) > 1:
            raise NoTableau.of(self.grid.where, f"the supply and the demand could stand in more than one place; {_HOW}")
        if not scored:
            missing = [role for role, found in (("supply", self._columns), ("demand", self._rows)) if role not in found]
            if not missing:
                raise InvalidInput.of(self.grid.where, "there are no costs between the supply and the demand")
            raise NoTableau.of(self.grid.where, f"no {' and no '.join(missing)} was found beside the costs; {_HOW}")
        return min(scored, key=lambda pair: pair[0])[1]

    def _placings(
        self, header: int | None, names: int | None, rows: list[int], columns: list[int]
    ) -> Iterator[_Placing]:
        rows, columns = _unlabelled(rows, self._rows), _unlabelled(columns, self._columns)
        headers = [header] if header is not None else [None, *rows[:1]]
        for head, side in product(headers, [names] if names is not None else [None, *columns[:1]]):
            down, across = [row for row in rows if row != head], [column for column in columns if column != side]
            supplies = _margin(self._columns.get("supply"), across, self._settings.supply_in)
            for supply, demand in product(supplies, _margin(self._rows.get("demand"), down, self._settings.demand_in)):
                sources = _between(down, head, demand)
                destinations = _between(across, side, supply)
                if sources and destinations:
                    yield _Placing(head, side, supply, demand, sources, destinations)

    def _faults(self, placing: _Placing) -> int:
        """How many cells would be missing or wrong."""
        rows, columns = placing.rows, placing.columns
        faults = np.count_nonzero(~self._numeric[rows, placing.supply])
        faults += np.count_nonzero(~self._numeric[placing.demand, columns])
        faults += np.count_nonzero(self._worded[rows[0], columns]) + np.count_nonzero(self._worded[rows, columns[0]])
        if placing.header is not None and self._filled[placing.header, columns].any():
            faults += np.count_nonzero(~self._filled[placing.header, columns])
        if placing.names is not None and self._filled[rows, placing.names].any():
            faults += np.count_nonzero(~self._filled[rows, placing.names])
        return int(faults)

    def _is_credible(self, placing: _Placing, header: int | None, names: int | None) -> bool:
        head, side, supply, demand = placing.header, placing.names, placing.supply, placing.demand
        if head is not None and header is None and self._numeric[head, supply]:
            return False
        if side is not None and names is None and self._numeric[demand, side]:
            return False
        guessed = (head, side) != (header, names)
        if head is not None and header is None and side is not None and not _is_corner(self.grid.text(head, side)):
            return False
        supply_named = head is not None and self._filled[head, supply] and "supply" not in self._columns
        demand_named = side is not None and self._filled[demand, side] and "demand" not in self._rows
        supply_known = "supply" in self._columns or self._settings.supply_in or not (head is None or supply_named)
        demand_known = "demand" in self._rows or self._settings.demand_in or not (side is None or demand_named)
        if not self._numeric[demand, supply] or (supply_known and demand_known and not guessed):
            return True
        sums = [
            _adds_up(self.grid, (demand, supply), cells)
            for cells in (Run(self.grid, placing.rows, [supply]), Run(self.grid, [demand], placing.columns))
        ]
        return all(sums) if supply_named or demand_named else any(sums)

    def _refuse_strays(self, placing: _Placing) -> None:
        """Numbers outside the margins that look like part of the table must not be dropped."""
        grid, rows, columns = self.grid, placing.rows, placing.columns
        for column in _unlabelled(list(range(grid.cells.shape[1])), self._columns):
            if (column < placing.supply < columns[0] or column > placing.supply > columns[-1]) and (
                column != placing.names and self._numeric[rows, column].any()
            ):
                headed = placing.header is not None and self._filled[placing.header, column]
                if self._numeric[placing.demand, column] or not headed:
                    row = rows[int(self._numeric[rows, column].argmax())]
                    raise InvalidInput.of(
                        grid.place(row, column),
                        f"{quoted(grid.text(row, column))} lies beyond the supply, which must be first or last"
                        + ("; a cell that holds a comma needs quotes" if grid.delimiter == "," else ""),
                    )
        for row in _unlabelled(np.flatnonzero(self._numeric[:, placing.supply]).tolist(), self._rows):
            if row > placing.demand > rows[-1] and self._numeric[row, columns].any():
                raise InvalidInput.of(
                    grid.place(row, placing.supply),
                    "this row lies beyond the demand, which must be first or last; "
                    "put each table in a sheet or a file of its own",
                )

    def _as_layout(self, placing: _Placing) -> Layout:
        grid, rows, columns = self.grid, placing.rows, placing.columns
        across = {"supply": [placing.supply], **_lines(self._columns)}
        down = {"demand": [placing.demand], **_lines(self._rows)}
        values = {role: [Run(grid, rows, [line]) for line in lines] for role, lines in across.items()}
        values |= {role: [Run(grid, [line], columns) for line in lines] for role, lines in down.items()}
        sources = None if placing.names is None else Run(grid, rows, [placing.names])
        destinations = None if placing.header is None else Run(grid, [placing.header], columns)
        places = f"supply in {grid.columns_named(across['supply'])} and demand in {grid.rows_named(down['demand'])}"
        layout = Layout(
            f"a tableau with {places}",
            sources if sources and any(sources.names) else None,
            destinations if destinations and any(destinations.names) else None,
            values,
            {"cost": [Run(grid, rows, columns)]},
        )
        if not self.labelled and not (self._settings.supply_in and self._settings.demand_in):
            layout.notes.append(f"{grid.where}: for want of labels, read with {places}")
        used_rows = [*rows, *(line for lines in down.values() for line in lines)]
        used_columns = [*columns, *(line for lines in across.values() for line in lines)]
        other_rows = [row for row in np.setdiff1d(np.arange(len(grid.cells)), used_rows) if row != placing.header]
        other_columns = [
            column
            for column in np.setdiff1d(np.flatnonzero(self._filled[used_rows].any(axis=0)), used_columns).tolist()
            if column != placing.names
        ]
        skipped = [grid.rows_named(other_rows)] if other_rows else []
        skipped += [grid.columns_named(other_columns)] if other_columns else []
        if skipped:
            layout.notes.append(f"{grid.where}: ignored as outside the table: {'; '.join(skipped)}")
        return layout


def _lines(margins: dict[str, list[Label]]) -> dict[str, list[int]]:
    """By the name of Problem's argument."""
    return {
        role.replace("_cost", "_costs"): [label.line for label in labels]
        for role, labels in margins.items()
        if role != "total"
    }


def _unlabelled(lines: list[int], margins: dict[str, list[Label]]) -> list[int]:
    """A `Total` with sources or destinations on both sides is one of them."""
    taken = {label.line for role, labels in margins.items() if role != "total" for label in labels}
    lines = [line for line in lines if line not in taken]
    totals = {label.line for label in margins.get("total", ())}
    last = max(taken, default=np.inf)
    plain = [line for line in lines if line not in totals and (line < last or lines[0] > last)] or [0]
    return [line for line in lines if line not in totals or plain[0] < line < plain[-1]]


def _margin(labels: list[Label] | None, lines: list[int], end: End | None) -> list[int]:
    """Where the supply or the demand may be."""
    if labels:
        return [labels[0].line]
    return {"first": lines[:1], "last": lines[-1:], None: list(dict.fromkeys(lines[-1:] + lines[:1]))}[end]


def _between(lines: list[int], names: int | None, margin: int) -> list[int]:
    """The lines that hold costs: those on the inner side of both the names and the margin."""
    lines = [line for line in lines if line != margin]
    forwards = names is None or 2 * sum(line > names for line in lines) >= len(lines)
    if names is not None:
        lines = [line for line in lines if (line > names) == forwards]
    return [line for line in lines if (line < margin) == forwards] or lines


def _is_corner(text: str) -> bool:
    """Whether this may stand where the two lines of names meet."""
    return all(word in LANE_COLUMNS for word in words(text).split())


def _adds_up(grid: Grid, corner: tuple[int, int], margin: Run) -> bool:
    """Whether the corner is the grand total of this margin, under either decimal mark."""
    total = Run(grid, [corner[0]], [corner[1]])
    for mark in ("point", "comma"):
        sums = [_middles(run.scan, mark) for run in (total, margin)]
        if None not in sums and np.isclose(sums[0] or 0, sums[1] or 0, rtol=1e-6):
            return True
    return False


def _middles(scan: Scan, mark: str) -> float | None:
    """The sum of the cells' middle points."""
    readings = [next((r for r in p.readings if r.decimal in (None, mark)), None) for p in scan.patterns]
    found = [reading for reading in readings if reading]
    if len(found) < len(readings):
        return None
    numbers = scan.numbers(np.arange(len(scan.cells)), [reading.numbers for reading in found])
    counts = np.array([reading.count for reading in found])[scan.codes]
    return float(numbers[np.cumsum(counts) - 1 - counts // 2].sum())
