"""Records a method's steps, up to a bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight._fuzzy.number import FuzzyNumber
from fuzzyfreight._results.explanation import Cell, Figures, Step, StepTable
from fuzzyfreight._typing import Floats, Indices

from ..plans import Proposal
from .cells import DUMMY, Shipments
from .task import Task

MOST_STEPS = 5000
MOST_TABLES = 200
LONGEST_SIDE = 12


class Tracer:
    """Does nothing unless a trace was asked for. The layered methods set `layer` as they go."""

    def __init__(self, task: Task) -> None:
        self.enabled = task.options.trace
        self.layer: int | None = None
        self._sources, self._destinations = task.problem.source_names, task.problem.destination_names
        self._steps: list[Step] = []
        self._omitted = self._tables = 0
        self._tables_cut = False

    @property
    def room(self) -> int:
        return MOST_STEPS - len(self._steps) if self.enabled else 0

    def has_room_for_table(self, shape: tuple[int, int]) -> bool:
        if not self.room or max(shape) > LONGEST_SIDE:
            return False
        self._tables_cut |= self._tables >= MOST_TABLES
        return not self._tables_cut

    def name_cell(self, row: int, column: int) -> Cell:
        return Cell(
            None if row == DUMMY else self._sources[row], None if column == DUMMY else self._destinations[column]
        )

    def draw_table(
        self, title: str, rows: Indices, columns: Indices, entries: Any, row_margin: Any, column_margin: Any
    ) -> StepTable:
        self._tables += 1
        return StepTable(
            title=title,
            sources=tuple(self.name_cell(row, DUMMY).source for row in rows),
            destinations=tuple(self.name_cell(DUMMY, column).destination for column in columns),
            entries=tuple(map(list_figures, entries)),
            source_margin=list_figures(row_margin),
            destination_margin=list_figures(column_margin),
        )

    def add(self, step: Step) -> None:
        if self.room:
            self._steps.append(replace(step, layer=self.layer))
        else:
            self.omit(1)

    def omit(self, count: int) -> None:
        self._omitted += count

    def add_shipments(
        self,
        shipments: Shipments,
        scores: Floats,
        score_name: str,
        tables: Sequence[StepTable] = (),
        fuzzy: Iterable[FuzzyNumber] = (),
    ) -> None:
        """`scores` and `tables` may end early."""
        count, numbers = min(len(shipments.amounts), self.room), iter(fuzzy)
        for place in range(count):
            scored = bool(score_name) and place < len(scores) and math.isfinite(scores[place])
            cell = self.name_cell(shipments.rows[place], shipments.columns[place])
            step = Step(
                kind="ship",
                source=cell.source,
                destination=cell.destination,
                quantity=float(shipments.amounts[place]),
                fuzzy_quantity=next(numbers, None),
                score=float(scores[place]) if scored else None,
                score_name=score_name if scored else "",
                table=tables[place] if place < len(tables) else None,
            )
            self.add(step)
        self.omit(len(shipments.amounts) - count)

    def attach(self, proposal: Proposal) -> Proposal:
        """The proposal with the trace, and a warning if that was cut."""
        if not self.enabled:
            return proposal
        warnings = list(proposal.warnings)
        if self._omitted:
            warnings.append(f"The trace is cut: it holds {len(self._steps):,} steps, and omits {self._omitted:,}.")
        if self._tables_cut:
            warnings.append(f"The trace is cut: only its first {MOST_TABLES} tables are drawn.")
        extras = {**proposal.extras, "trace": tuple(self._steps), "trace_omitted": self._omitted}
        return replace(proposal, warnings=tuple(warnings), extras=extras)


def list_figures(values: Iterable[Any]) -> Figures:
    """Infinity, which stands for a blocked lane, becomes None."""
    return tuple(
        value if value is None or isinstance(value, FuzzyNumber) else float(value) + 0.0 if np.isfinite(value) else None
        for value in values
    )
