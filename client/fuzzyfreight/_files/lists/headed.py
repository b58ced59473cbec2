"""A list with a row of headings, as a database exports it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names, quote, suggest
from ..._typing import Indices
from ..cells.notation import Kind
from ..cells.scanning import Kinds, classify_cells
from ..grid import Grid, fold_name
from ..layout import SIDES, Columns, Directory, NoReading, Run, order_parts
from ..settings import Settings
from ..words.headings import HEADINGS, QUANTITIES, UNIT_HEADINGS, parse_heading
from .header import Header

_ROWS_SAMPLED = 200


class HeadedList:
    """Hands out its columns by role, and can then say which were left over."""

    def __init__(self, grid: Grid, table: str, settings: Settings) -> None:
        self.grid, self.table, self.header = grid, table, Header(grid, table, settings)
        self.texts, self.headings = self.header.texts, self.header.headings
        self.rows: Indices = np.arange(self.header.row + 1, len(grid.cells))
        self.taken: dict[str, list[int]] = {}
        """The columns that hold each of the schema's."""
        self.used: set[int] = set()
        self.skipped: list[int] = []
        self.notes: list[str] = []
        self._runs: dict[int, Run] = {}

    @cached_property
    def _kinds(self) -> Kinds:
        return classify_cells(self.grid.cells[self.rows[:_ROWS_SAMPLED], : len(self.texts)])

    def is_numeric(self, column: int) -> bool:
        kinds = self._kinds[:, column]
        return bool(np.count_nonzero(kinds == Kind.NUMBER) > np.count_nonzero(kinds == Kind.TEXT))

    def is_worded(self, column: int) -> bool:
        return not self.is_numeric(column) and Kind.TEXT in self._kinds[:, column]

    def list_free(self) -> list[int]:
        """The columns that are not taken, and whose headings mean nothing here."""
        unknown = (at for at, found in enumerate(self.headings) if not found.role and (found.subject or not found.part))
        return [column for column in unknown if column not in self.used]

    def find_role(self, role: str) -> list[int]:
        return [column for column, found in enumerate(self.headings) if found.role == role and column not in self.used]

    def has_roles(self, *roles: str) -> bool:
        return self.header.is_written and all(map(self.find_role, roles))

    def list_cells(self, columns: Sequence[int]) -> set[object]:
        return set(self.grid.cells[self.header.row + 1 :, columns].reshape(-1).tolist()) - {""}

    def find_names(self, role: str, known: Directory | None) -> int | None:
        """The column whose names the other list uses; failing that, the one that its heading suggests."""
        headed, free = self.find_role(role), self.list_free()
        free = [column for column in free if self.headings[column].subject not in (*QUANTITIES, *UNIT_HEADINGS)]
        free.sort(key=lambda at: ("name" not in self.headings[at].subject.split(), not self.is_worded(at)))
        if known is not None and (headed or free) and role not in self.header.chosen:
            sample = self.grid.cells[self.rows[:_ROWS_SAMPLED]]

            def rate(column: int) -> float:
                names = set(sample[:, column].tolist()) - {""}
                return known.count_known(list(names)) / max(len(names), 1)

            others = [at for at, found in enumerate(self.headings) if found.role in SIDES.values() and not headed]
            for candidates in (headed, [column for column in (*others, *free) if column not in self.used]):
                if candidates and rate(best := max(candidates, key=rate)) > (0 if candidates is headed else 0.5):
                    return best
        return next(iter(headed or [column for column in free if self.texts[column] or self.is_worded(column)]), None)

    def take_names(self, role: str, known: Directory | None = None) -> None:
        if (column := self.find_names(role, known)) is None:
            raise self.refuse_missing(role)
        self.take(role, [column])

    def find_values(self, role: str, *, main: bool = False) -> list[int]:
        """The columns of one value. Bare `low` and `high` belong to the list's `main` value."""
        columns = self.find_role(role)
        if len({self.headings[column].subject for column in columns}) > 1:  # `cost` goes before `price`.
            columns = [at for at in columns if self.headings[at].subject == role.replace("_", " ")] or columns
        if main and len(columns) <= 1 and role not in self.header.chosen:
            columns += [column for column, found in enumerate(self.headings) if found.part and not found.subject]
        return columns

    def take_values(self, role: str) -> None:
        """An optional value. A column with nothing in it, as a template has, is as good as none."""
        columns = self.find_values(role)
        if columns and (self.grid.cells[self.header.row + 1 :, columns] != "").any():
            self.take(role, columns)
        self.used.update(columns)

    def find_objective(self, name: str) -> list[int]:
        """The columns of an objective that was asked for."""
        whole = [column for column, text in enumerate(self.texts) if fold_name(text) == fold_name(name)]
        subject = parse_heading(name, HEADINGS[self.table])
        alike = [column for column, found in enumerate(self.headings) if found.subject == subject.subject]
        if len(whole) == 1 and (subject.part or not any(self.headings[column].part for column in alike)):
            self.headings[whole[0]] = self.headings[whole[0]]._replace(part="")
            return whole
        if subject.role == "cost" and (not alike or subject.subject == "cost"):
            alike = self.find_values("cost", main=True)
        if not alike:
            choices = suggest(name, [text for text in self.texts if text])
            raise InvalidInput.of(self.grid.where, f"there is no column for the objective {quote(name)}; {choices}")
        return alike

    def order(self, what: str, columns: list[int]) -> list[int]:
        """Marks the columns of one value as used, and gives them from low to high."""
        self.used.update(columns)
        parts = [(self.headings[column].part, column) for column in columns]
        return order_parts(parts, what, [self.locate(column) for column in columns])

    def take(self, role: str, columns: list[int]) -> None:
        self.taken[role] = self.order(role, columns)

    def keep_rows(self, rows: Indices, grid: Grid | None = None) -> None:
        self.rows, self.grid, self._runs = rows, grid or self.grid, {}

    def make_run(self, column: int) -> Run:
        if column not in self._runs:
            label = self.grid.read_label(self.header.row, column) if self.header.is_written else ""
            self._runs[column] = Run(self.grid, self.rows, [column], label)
        return self._runs[column]

    def make_columns(self) -> Columns:
        return {role: list(map(self.make_run, columns)) for role, columns in self.taken.items()}

    def locate(self, column: int) -> str:
        """A column's heading, as a message names it."""
        return self.grid.locate(max(self.header.row, 0), column)

    def word_notes(self, hint: str = "") -> list[str]:
        notes = list(self.notes)
        if ignored := [text for column, text in enumerate(self.texts) if text and column not in self.used]:
            notes.append(f"{self.grid.where}: ignored the column{'s' * (len(ignored) > 1)} {join_names(ignored)}{hint}")
        return notes + self.grid.word_skipped(sorted(self.skipped), [])

    def refuse_missing(self, role: str) -> InvalidInput:
        flag = "--objective HEADING" if (self.table, role) == ("lanes", "cost") else f"--column {role}=HEADING"
        return (InvalidInput if self.table == "lanes" else NoReading).of(
            f"{self.grid.where}, {self.grid.name_rows([max(self.header.row, 0)])}",
            f"there is no {role} column among the headings {join_names([text for text in self.texts if text])}; "
            f"head one '{role}', or choose one with {flag}",
        )
