"""Builds the Problem that a Layout points at, and gives each fault the place of its cell."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput, Violation
from .._model.problem import Problem
from .._model.schema import LIMITS, VECTORS, Column
from .._text import format_name, join_names, quote
from .._typing import Floats, Mask
from .cells.conventions import Conventions
from .cells.notation import Kind, Pattern
from .grid import Line
from .layout import OWN_PROBLEMS, Layout, Run
from .settings import Settings
from .values import ValueReader, Values

_CLOSED = ("x", "blocked", "closed")


class Assembly:
    def __init__(self, layout: Layout, where: str, settings: Settings) -> None:
        self._layout, self._where, self._settings, self._faults = layout, where, settings, Faults()
        groups = [*layout.objectives.values(), *layout.values.values(), *(runs for _, runs in layout.repeats)]
        self._runs = [run for runs in groups for run in runs]
        patterns: defaultdict[str | None, list[Pattern]] = defaultdict(list)
        for run in self._runs:
            patterns[run.grid.delimiter] += run.scan.patterns
        self._conventions = {sign: Conventions(found, sign, settings) for sign, found in patterns.items()}

    def build_problem(self) -> Problem:
        layout = self._layout
        costs = {name: self._make_reader().read(runs) for name, runs in layout.objectives.items()}
        blocked = np.logical_or.reduce([values.blank for values in costs.values()])
        margins = {column: self._read_margin(column) for column in VECTORS if column.name in layout.values}
        limits = {column: self._read_limits(column, blocked) for column in LIMITS if column.name in layout.values}
        for column, values in margins.items():
            self._compare_repeats(column, values)
        for runs in layout.objectives.values():
            self._refuse_mixed_currencies(runs)

        arguments: dict[str, Any] = {column.argument: values.numbers for column, values in margins.items()}
        objectives = {name: values.numbers for name, values in costs.items()}
        if layout.ends is None:
            arguments |= {column.argument: limit.reshape(layout.shape) for column, limit in limits.items()}
            arguments |= {"objectives": objectives, "blocked": blocked.reshape(layout.shape) if blocked.any() else None}
        else:
            lanes = {"source_index": layout.ends[0], "destination_index": layout.ends[1], "objectives": objectives}
            arguments["lanes"] = lanes | {column.name: limit for column, limit in limits.items()}
            arguments["lanes"]["blocked"] = blocked if blocked.any() else None
        try:
            problem = Problem(
                sources=layout.sources.names if layout.sources else None,
                destinations=layout.destinations.names if layout.destinations else None,
                sort_points=self._settings.sort_points,
                **arguments,
            )
        except InvalidInput as error:
            for violation in error.violations:
                self._add_located(violation)
        self._faults.raise_any()
        self._note_blocked(blocked)
        self._note_assumptions()
        return problem

    def _make_reader(self, column: Column | None = None) -> ValueReader:
        def describe(position: int) -> str:
            if column:
                return f"{column.name.replace('_', ' ')} of {self._name_place(column.table == 'supply', position)}"
            ends = self._layout.ends
            source, destination = (end[position] for end in ends) if ends else divmod(position, self._layout.shape[1])
            return f"{self._name_place(True, source)} to {self._name_place(False, destination)}"

        return ValueReader(self._conventions, describe, self._faults, self._layout.notes)

    def _name_place(self, is_source: bool, place: Line) -> str:
        names = self._layout.sources if is_source else self._layout.destinations
        return format_name(names.names[place]) if names and names.names[place] else f"{'DS'[is_source]}{place + 1}"

    def _read_margin(self, column: Column) -> Values:
        reader, runs = self._make_reader(column), self._layout.values[column.name]
        values = reader.read(runs)
        reader.refuse(runs[0], np.flatnonzero(values.blank), "a number is needed here; type 0 for none")
        return values

    def _read_limits(self, column: Column, blocked: Mask) -> Floats:
        reader, (run, *others) = self._make_reader(), self._layout.values[column.name]
        if others:
            raise InvalidInput.of(run.grid.where, f"the lanes' {column.argument} must be plain numbers, in one column")
        values = reader.read([run])
        marked = np.flatnonzero((run.scan.kinds == Kind.MARK) & ~blocked)
        closed = marked[[run.scan.cells[at].lower() in _CLOSED for at in marked.tolist()]]
        reader.refuse(run, closed, "{cell} blocks a lane only in place of its cost")
        return np.where(values.blank | values.wrong, column.default, reader.read_crisp(run, values))

    def _compare_repeats(self, column: Column, first: Values) -> None:
        reader = self._make_reader(column)
        for runs in [runs for name, runs in self._layout.repeats if name == column.name]:
            again = reader.read(runs)
            for at in np.flatnonzero(~(again.blank | again.wrong | first.blank | first.wrong)).tolist():
                if again.numbers[at] != first.numbers[at]:
                    fault = f"{again.numbers[at]} differs from {first.numbers[at]} in the first tableau; {OWN_PROBLEMS}"
                    reader.refuse(runs[0], np.array([at]), fault)

    def _refuse_mixed_currencies(self, runs: list[Run]) -> None:
        first = next((each.currency for run in runs for each in run.scan.patterns if each.currency), "")
        fault = f"is not in {first}, as other costs are; use one currency"
        for run in runs:
            for cited in run.cite_pattern(lambda each: "" if each.currency in ("", first) else fault):
                self._faults.add(*cited)

    def _add_located(self, violation: Violation) -> None:
        """Problem names a cell as `supply[2]`, `objectives.cost[0][1]` or `lanes[7].capacity`."""
        if more := re.fullmatch(r"and ([\d,]+) more", str(violation)):
            self._faults.count_unlisted(int(more[1].replace(",", "")))
            return
        layout, run, position = self._layout, None, 0
        runs: dict[str, Run | None] = {"sources": layout.sources, "destinations": layout.destinations}
        runs |= {field: found[0] for field, found in layout.values.items()}
        runs |= {column.argument: runs.get(column.name) for column in (*VECTORS, *LIMITS)}
        runs |= {f"objectives.{format_name(name)}": found[0] for name, found in layout.objectives.items()}
        runs["cost"] = runs["lanes"] = next(iter(layout.objectives.values()))[0]
        if match := re.fullmatch(r"(lanes)\[(\d+)\](?:\.(.*))?", violation.field):
            run, position = runs.get(match[3] or "lanes"), int(match[2])
        elif match := re.fullmatch(r"(.*?)\[(\d+)\](?:\[(\d+)\])?", violation.field):
            run = runs.get(match[1])
            position = int(match[2]) if match[3] is None else int(match[2]) * self._layout.shape[1] + int(match[3])
        if run is None:
            self._faults.add(self._where, str(violation))
        else:
            self._faults.add(run.locate(position), violation.message)

    def _note_blocked(self, blocked: Mask) -> None:
        if count := int(np.count_nonzero(blocked)):
            runs = [run for runs in self._layout.objectives.values() for run in runs]
            marks = {cell for run in runs for cell in run.scan.cells[blocked & (run.scan.kinds <= Kind.MARK)].tolist()}
            how = join_names([quote(mark) if mark else "an empty cell" for mark in sorted(marks)])
            lanes = "1 lane was" if count == 1 else f"{count:,} lanes were"
            self._layout.notes.append(f"{self._where}: {lanes} read as blocked, from {how}")
        if count and self._layout.ends is None:
            cut = [(axis == 1, np.flatnonzero(blocked.reshape(self._layout.shape).all(axis))) for axis in (1, 0)]
            if cut_off := [self._name_place(is_source, at) for is_source, places in cut for at in places]:
                self._layout.notes.append(f"{self._where}: every lane of {join_names(cut_off)} is blocked")

    def _note_assumptions(self) -> None:
        """Says how the first cell was read that only habit, and no proof, decided."""
        for run in self._runs:
            for cited in run.cite_pattern(self._conventions[run.grid.delimiter].word_doubt):
                self._layout.notes.append(": ".join(cited))
                return
