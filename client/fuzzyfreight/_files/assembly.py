"""Builds the Problem that a Layout points at, and gives each fault the place of its cell."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput, Violation
from .._model.problem import Problem
from .._typing import Floats, Mask
from .._wording.text import format_name, join_names, quote
from .cells.conventions import Conventions
from .cells.notation import Kind, Pattern
from .cells.values import ValueReader, Values
from .grid import Line
from .layout import Layout, Run
from .settings import Settings

_BY_SOURCE, _BY_DESTINATION = ("supply", "surplus_costs"), ("demand", "shortage_costs")
_LIMITS = {"capacities": ("capacity", np.inf), "minimums": ("minimum", 0.0)}
_CLOSED = ("x", "blocked", "closed")


class Assembly:
    def __init__(self, layout: Layout, where: str, settings: Settings) -> None:
        self._layout, self._where, self._settings, self._faults = layout, where, settings, Faults()
        self._shape = len(layout.values["supply"][0]), len(layout.values["demand"][0])
        groups = [*layout.objectives.values(), *layout.values.values(), *(runs for _, runs in layout.repeats)]
        self._runs = [run for runs in groups for run in runs]
        patterns: defaultdict[str | None, list[Pattern]] = defaultdict(list)
        for run in self._runs:
            patterns[run.grid.delimiter] += run.scan.patterns
        self._conventions = {sign: Conventions(found, sign, settings) for sign, found in patterns.items()}

    def problem(self) -> Problem:
        layout = self._layout
        costs = {name: self._reader(None).read(runs) for name, runs in layout.objectives.items()}
        blocked = np.logical_or.reduce([values.blank for values in costs.values()])
        margins = {field: self._margin(field) for field in (*_BY_SOURCE, *_BY_DESTINATION) if field in layout.values}
        limits = {field: self._limits(field, blocked) for field in _LIMITS if field in layout.values}
        self._compare_repeats(margins)
        self._refuse_mixed_currencies()

        arguments: dict[str, Any] = {field: values.numbers for field, values in margins.items()}
        objectives = {name: values.numbers for name, values in costs.items()}
        if layout.ends is None:
            arguments |= {field: limit.reshape(self._shape) for field, limit in limits.items()}
            arguments |= {"objectives": objectives, "blocked": blocked.reshape(self._shape) if blocked.any() else None}
        else:
            lanes = {"source_index": layout.ends[0], "destination_index": layout.ends[1], "objectives": objectives}
            arguments["lanes"] = lanes | {_LIMITS[field][0]: limit for field, limit in limits.items()}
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

    def _reader(self, field: str | None) -> ValueReader:
        def describe(position: int) -> str:
            if field in _BY_SOURCE or field in _BY_DESTINATION:
                return f"{field.replace('_costs', ' cost')} of {self._name(field in _BY_SOURCE, position)}"
            ends = self._layout.ends
            source, destination = divmod(position, self._shape[1]) if ends is None else (e[position] for e in ends)
            return f"{self._name(True, source)} to {self._name(False, destination)}"

        return ValueReader(
            lambda run: self._conventions[run.grid.delimiter], describe, self._faults, self._layout.notes
        )

    def _name(self, is_source: bool, place: Line) -> str:
        names = self._layout.sources if is_source else self._layout.destinations
        return format_name(names.names[place]) if names and names.names[place] else f"{'DS'[is_source]}{place + 1}"

    def _margin(self, field: str) -> Values:
        reader, runs = self._reader(field), self._layout.values[field]
        values = reader.read(runs)
        reader.refuse(runs[0], np.flatnonzero(values.blank), lambda _: "a number is needed here; type 0 for none")
        return values

    def _limits(self, field: str, blocked: Mask) -> Floats:
        reader, (run, *others) = self._reader(None), self._layout.values[field]
        if others:
            raise InvalidInput.of(run.grid.where, f"the lanes' {field} must be plain numbers, in one column")
        values = reader.read([run])
        marked = np.flatnonzero((run.scan.kinds == Kind.MARK) & ~blocked)
        closed = marked[[run.scan.cells[at].lower() in _CLOSED for at in marked.tolist()]]
        reader.refuse(run, closed, lambda at: f"{quote(run.text(at))} blocks a lane only in place of its cost")
        return np.where(values.blank | values.wrong, _LIMITS[field][1], reader.plain_numbers(run, values))

    def _compare_repeats(self, margins: dict[str, Values]) -> None:
        for field, runs in self._layout.repeats:
            reader, first = self._reader(field), margins[field]
            again = reader.read(runs)
            for at in np.flatnonzero(~(again.blank | again.wrong | first.blank | first.wrong)).tolist():
                if again.numbers[at] != first.numbers[at]:
                    self._faults.add(
                        runs[0].place(at),
                        f"{reader.describe(at)}: {again.numbers[at]} differs from {first.numbers[at]} in the "
                        "first tableau; if each sheet is a problem of its own, choose one with --sheet",
                    )

    def _refuse_mixed_currencies(self) -> None:
        for runs in self._layout.objectives.values():
            first = ""
            for run in runs:
                for code, pattern in enumerate(run.scan.patterns):
                    first = first or pattern.currency
                    if pattern.currency not in ("", first):
                        at = int((run.scan.codes == code).argmax())
                        fault = f"{quote(run.text(at))} is not in {first}, as other costs are; use one currency"
                        self._faults.add(run.place(at), fault)

    def _add_located(self, violation: Violation) -> None:
        """Problem names a cell as `supply[2]`, `objectives.cost[0][1]` or `lanes[7].capacity`."""
        if more := re.fullmatch(r"and ([\d,]+) more", str(violation)):
            self._faults.count_unlisted(int(more[1].replace(",", "")))
            return
        layout, run, position = self._layout, None, 0
        runs: dict[str, Run | None] = {"sources": layout.sources, "destinations": layout.destinations}
        runs |= {field: found[0] for field, found in layout.values.items()}
        runs |= {f"objectives.{format_name(name)}": found[0] for name, found in layout.objectives.items()}
        runs |= {key: runs.get(field) for field, (key, _) in _LIMITS.items()}
        runs["cost"] = runs["lanes"] = next(iter(layout.objectives.values()))[0]
        if match := re.fullmatch(r"(lanes)\[(\d+)\](?:\.(.*))?", violation.field):
            run, position = runs.get(match[3] or "lanes"), int(match[2])
        elif match := re.fullmatch(r"(.*?)\[(\d+)\](?:\[(\d+)\])?", violation.field):
            run = runs.get(match[1])
            position = int(match[2]) if match[3] is None else int(match[2]) * self._shape[1] + int(match[3])
        if run is None:
            self._faults.add(self._where, str(violation))
        else:
            self._faults.add(run.place(position), violation.message)

    def _note_blocked(self, blocked: Mask) -> None:
        if count := int(np.count_nonzero(blocked)):
            runs = [run for runs in self._layout.objectives.values() for run in runs]
            marks = {cell for run in runs for cell in run.scan.cells[blocked & (run.scan.kinds <= Kind.MARK)].tolist()}
            how = join_names([quote(mark) if mark else "an empty cell" for mark in sorted(marks)])
            lanes = "1 lane was" if count == 1 else f"{count:,} lanes were"
            self._layout.notes.append(f"{self._where}: {lanes} read as blocked, from {how}")
        if count and self._layout.ends is None:
            table = blocked.reshape(self._shape)
            cut_off = [self._name(axis == 1, at) for axis in (1, 0) for at in np.flatnonzero(table.all(axis=axis))]
            if cut_off:
                self._layout.notes.append(f"{self._where}: every lane of {join_names(cut_off)} is blocked")

    def _note_assumptions(self) -> None:
        """Says how the first cell was read that only habit, and no proof, decided."""
        for run in self._runs:
            conventions = self._conventions[run.grid.delimiter]
            for code, pattern in enumerate(run.scan.patterns):
                if doubt := conventions.doubt(pattern):
                    at = int((run.scan.codes == code).argmax())
                    self._layout.notes.append(f"{run.place(at)}: {quote(run.text(at))} {doubt}")
                    return
