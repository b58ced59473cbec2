"""A list with a row of headings, as a database exports it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import takewhile

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._model.schema import TABLES
from ..._text import join_names, quote, suggest
from ..cells.notation import Kind
from ..cells.scanning import classify_cells, classify_row, find_distinct
from ..grid import Grid, fold_name, read_name
from ..layout import Directory, Run, order_parts
from ..settings import Settings
from ..vocabulary import HEADINGS, MARGINS, REMARKS, Heading, join_headings, parse_heading, split_words

_ROWS_SEARCHED = 30
_MOST_COLUMNS = 300
_QUANTITIES = ("quantity", "qty", "amount", "units", "value")


class HeadedList:
    """Hands out its columns by role, and can then say which were left over."""

    def __init__(self, grid: Grid, table: str, settings: Settings) -> None:
        self.grid, self._columns, self._vocabulary = grid, TABLES[table], HEADINGS[table]
        self._chosen = {role: text for role, text in settings.columns.items() if role in self._columns}
        tops = range(min(len(grid.cells), _ROWS_SEARCHED))
        options = [(row, self._parse_headings(self._read_row(row))) for row in tops]
        self.header, self.headings = max(options, key=lambda option: _rate_headings(option[1]))
        self.texts = self._read_row(self.header)
        self._join_second_header_row()
        self._name_bare_columns()
        self.rows = np.arange(self.header + 1, len(grid.cells))
        self.used: set[int] = set()
        self._skipped: list[int] = []

    def find_role(self, role: str) -> list[int]:
        return [column for column, found in enumerate(self.headings) if found.role == role]

    def has_roles(self, *roles: str) -> bool:
        return self.header >= 0 and all(map(self.find_role, roles))

    def take_names(self, role: str, known: Directory | None = None) -> int:
        """Of an id and a name, the one that the other list uses."""
        candidates = self.find_role(role)
        if not candidates and known is None:
            free = [column for column, found in enumerate(self.headings) if found.subject and not found.role]
            free = [column for column in free if self.headings[column].subject not in _QUANTITIES]
            candidates = sorted(free, key=lambda column: "name" not in self.headings[column].subject.split())[:1]
        if not candidates:
            raise self._refuse_missing(role)
        if known is not None:
            sample = self.grid.cells[self.rows[:200]]
            candidates.sort(key=lambda column: sum(known.find(cell) < 0 for cell in sample[:, column]))
        self.used.add(candidates[0])
        return candidates[0]

    def take_values(self, role: str, *, default: bool = False) -> list[int]:
        """One column, or low to high; none if there is none. Bare `low` and `high` belong to the `default` role."""
        columns = self.find_role(role)
        if len({self.headings[column].subject for column in columns}) > 1:  # `cost` goes before `price`.
            columns = [column for column in columns if self.headings[column].subject == role] or columns
        if default and len(columns) <= 1 and role not in self._chosen:
            columns += [column for column, found in enumerate(self.headings) if found.part and not found.subject]
        if default and not columns and role != "cost":
            spare = [column for column, text in enumerate(self.texts) if text and column not in self.used]
            columns = [column for column in spare if self.headings[column].subject in _QUANTITIES]
            if not columns and len(spare) == 1 and not self.headings[spare[0]].role:
                columns = spare  # Such as `pallets`, beside the names.
        if default and not columns:
            raise self._refuse_missing(role)
        return self._take(columns, role)

    def take_objective(self, name: str) -> list[int]:
        """The columns of an objective that was asked for."""
        whole = [column for column, text in enumerate(self.texts) if fold_name(text) == fold_name(name)]
        subject = parse_heading(name, self._vocabulary)
        alike = [column for column, found in enumerate(self.headings) if found.subject == subject.subject]
        if len(whole) == 1 and (subject.part or not any(self.headings[column].part for column in alike)):
            self.used.update(whole)
            return whole
        if subject.role == "cost" and (not alike or subject.subject == "cost"):
            return self.take_values("cost", default=True)
        if not alike:
            choices = suggest(name, [text for text in self.texts if text])
            raise InvalidInput.of(self.grid.where, f"there is no column for the objective {quote(name)}; {choices}")
        return self._take(alike, name)

    def make_runs(self, columns: Sequence[int]) -> list[Run]:
        return [Run(self.grid, self.rows, [column]) for column in columns]

    def trim(self, names: Sequence[int], is_known: Collection[str] = ()) -> None:
        """Drops a row of units at the top, and totals and footnotes at the bottom."""
        values = sorted(self.used - set(names))
        rows = self.rows
        while len(rows) and not any(self.grid.cells[rows[0], names]):
            if Kind.NUMBER in classify_row(self.grid.cells[rows[0], values].tolist()):
                break
            self._skipped.append(rows[0])
            rows = rows[1:]
        for _ in range(min(len(rows), _ROWS_SEARCHED)):
            cells = self.grid.cells[rows[-1]]
            named = [read_name(cell) for cell in cells[names] if cell != ""]
            labels = named or [cell for cell in cells if isinstance(cell, str) and cell][:1]
            label = labels[0] if len(labels) == 1 else ""
            total = parse_heading(label, MARGINS).role == "total" or split_words(label).startswith("total ")
            if any(fold_name(name) in is_known for name in named) or not (total or np.count_nonzero(cells != "") == 1):
                break
            if not named and not total and Kind.NUMBER in classify_row(cells.tolist()):
                break
            self._skipped.insert(0, rows[-1])
            rows = rows[:-1]
        if not len(rows):
            raise InvalidInput.of(self.grid.where, "has headings, but no rows under them")
        self.rows = rows

    def refuse_overflow(self, faults: Faults) -> None:
        """A number past the last heading, or under `Notes`, shows that the cells before it have slipped."""
        grid, first = self.grid, max(column for column, text in enumerate(self.texts) if text) + 1
        long = self.rows[(grid.cells[self.rows, first:] != "").any(axis=1)][:20]
        if grid.delimiter and len(long):
            fault = f"this row has more cells than there are headings; a cell that holds {quote(grid.delimiter)}"
            for row, column in np.argwhere(classify_cells(grid.cells[long, first:]) == Kind.NUMBER)[:20]:
                faults.add(grid.locate(long[row], first + column), f"{fault} needs quotes")
        for column, text in enumerate(self.texts if self.grid.delimiter == "," else ()):
            if split_words(text) in REMARKS and column - 1 in self.used and column not in self.used:
                rows = self.rows[self.grid.cells[self.rows, column] != ""]
                for row in [row for row in rows.tolist() if self.grid.cells[row, column].isdigit()][:20]:
                    fault = f"a bare number under {quote(text)} may have slipped; a cell that holds ',' needs quotes"
                    faults.add(self.grid.locate(row, column), fault)

    def refuse_mixed_currencies(self, faults: Faults) -> None:
        for column in [column for column, text in enumerate(self.texts) if split_words(text) in ("currency", "ccy")]:
            signs, codes = find_distinct(self.grid.cells[self.rows, column].tolist())
            named = [(fold_name(read_name(sign)), code) for code, sign in enumerate(signs) if sign != ""]
            if other := next((code for name, code in named if name != named[0][0]), None):
                fault = f"{quote(signs[other])} is not {quote(signs[named[0][1]])}, as above; use one currency"
                faults.add(self.grid.locate(self.rows[(codes == other).argmax()], column), fault)

    def word_notes(self, hint: str = "") -> list[str]:
        notes = []
        if ignored := [text for column, text in enumerate(self.texts) if text and column not in self.used]:
            notes.append(f"{self.grid.where}: ignored the column{'s' * (len(ignored) > 1)} {join_names(ignored)}{hint}")
        return notes + self.grid.word_skipped(sorted(self._skipped), [])

    def _take(self, columns: list[int], what: str) -> list[int]:
        self.used.update(columns)
        parts = [(self.headings[column].part, column) for column in columns]
        return order_parts(parts, what, [self.grid.locate(self.header, column) for column in columns])

    def _refuse_missing(self, role: str) -> InvalidInput:
        flag = "--objective HEADING" if role == "cost" else f"--column {role}=HEADING"
        return InvalidInput.of(
            f"{self.grid.where}, {self.grid.name_rows([self.header])}",
            f"there is no {role} column among the headings {join_names([text for text in self.texts if text])}; "
            f"head one '{role}', or choose one with {flag}",
        )

    def _read_row(self, row: int) -> list[str]:
        return [read_name(cell) for cell in self.grid.cells[row, :_MOST_COLUMNS]]

    def _parse_headings(self, texts: list[str]) -> list[Heading]:
        headings = [parse_heading(text, self._vocabulary) for text in texts]
        for role, chosen in self._chosen.items():
            for column, found in enumerate(headings):
                if fold_name(texts[column]) == fold_name(chosen):
                    headings[column] = Heading(role, "", role)
                elif found.part and found.subject and found.subject == parse_heading(chosen, self._vocabulary).subject:
                    headings[column] = Heading(role, found.part, role)
                elif found.role == role:
                    headings[column] = found._replace(role="")
        return headings

    def _name_bare_columns(self) -> None:
        """A list without headings is understood if it has just the names and one value."""
        roles = list(takewhile(lambda role: self._columns[role].required or role == "cost", self._columns))
        first = self.grid.cells[0].tolist()
        bare = len(first) == len(roles) and "" not in first and not any(found.role for found in self.headings)
        if bare and classify_row(first)[-1] == Kind.NUMBER:
            self.header, self.texts = -1, roles
            self.headings = self._parse_headings(self.texts)

    def _join_second_header_row(self) -> None:
        """`Cost` may be written once, over `low`, `likely` and `high`."""
        for upper in (self.header, self.header - 1):
            if not 0 <= upper < len(self.grid.cells) - 1:
                continue
            above, below = self._read_row(upper), self._read_row(upper + 1)
            bare = [bool(found.part) and not found.subject for found in self._parse_headings(below)]
            if sum(bare) < 2 or not above[bare.index(True)]:
                continue
            texts = join_headings(above, below, bare)
            if upper == self.header or any(found.role and found.part for found in self._parse_headings(texts)):
                self.header, self.texts, self.headings = upper + 1, texts, self._parse_headings(texts)
                return


def _rate_headings(headings: list[Heading]) -> tuple[int, bool]:
    """How much a row looks like the headings."""
    known = {(found.role, found.part) for found in headings if found.role or (found.part and not found.subject)}
    return len(known), sum(bool(any(found)) for found in headings) > 1
