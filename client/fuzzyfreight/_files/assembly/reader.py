"""Reads each column of a Layout, and gives each fault the place of its cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._model.schema import Column
from ..._model.table import Partial
from ..._text import format_figure, format_name, join_names, quote
from ..._typing import Floats, Mask
from ..cells.notation import Kind
from ..grid import Line
from ..layout import OWN_PROBLEMS, SIDES, Layout, Run
from ..settings import Settings
from ..words.headings import BESIDE, split_words
from .values import ValueReader, Values, learn_conventions, word_assumptions

_CLOSED = ("x", "blocked", "closed")
_PROHIBITIVE = ("m", "big m", "blocked", "closed")
_NOT_BLOCKING = "{cell} blocks a lane only in place of its cost"
_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1", "ja", "oui", "si", "wahr", "vrai"), 1.0)
_FLAGS |= dict.fromkeys(("", "false", "no", "n", "0", "nein", "non", "falsch", "faux"), 0.0)


class LayoutReader:
    """Reads all the figures at once, so that one refusal can name every fault."""

    def __init__(self, layout: Layout, where: str, settings: Settings) -> None:
        self.layout, self.where, self.settings, self.faults = layout, where, settings, Faults()
        columns = [
            (table, BESIDE[table][name], runs)
            for table, found in layout.tables.items()
            for name, runs in found.items()
            if table != "periods" and BESIDE[table][name].kind != "name"
        ]
        groups = [*layout.objectives.values(), *(runs for _, column, runs in columns if column.kind != "flag")]
        self._runs = [run for runs in (*groups, *(repeat.runs for repeat in layout.repeats)) for run in runs]
        self._conventions = learn_conventions(self._runs, settings)
        self.costs = {name: self._make_reader("lanes").read(runs) for name, runs in layout.objectives.items()}
        self.blocked: Mask = np.logical_or.reduce([values.blank for values in self.costs.values()])
        by_km = [run.scan.kinds == Kind.NUMBER for run in layout.tables["lanes"].get("cost_per_km", ())]
        self._is_open = ~self.blocked | np.logical_or.reduce(by_km)
        self.figures: dict[str, dict[str, Partial]] = {table: {} for table in layout.tables}
        """By table and column."""
        for table, column, runs in columns:
            self.figures[table][column.name] = self._read_column(table, column, runs)
        self._fill_unlimited()
        for runs in layout.objectives.values():
            self._refuse_mixed_currencies(runs)
            if by_km:
                marked = np.flatnonzero(_is_prohibitive(runs[0], _CLOSED) & self._is_open)
                self._make_reader("lanes").refuse(runs[0], marked, "{cell} blocks a lane only without a cost per km")

    def name_place(self, side: str, place: Line) -> str:
        names = self.layout.get_names(side)
        name = names and (names.renamed[place] if names.renamed else names.read_text(int(place)))
        return format_name(name) if name else f"{side[0].upper()}{place + 1}"

    @contextmanager
    def locate_faults(self, find: Callable[[str], str | None]) -> Iterator[None]:
        """Around the model's own checks, which name a cell as `supply[2]`. `find` gives that field's place."""
        try:
            yield
        except InvalidInput as error:
            for violation in error.violations:
                if more := re.fullmatch(r"and ([\d,]+) more", str(violation)):
                    self.faults.count_unlisted(int(more[1].replace(",", "")))
                elif found := find(violation.field):
                    self.faults.add(found, violation.message)
                else:
                    self.faults.add(self.where, str(violation))
        self.faults.raise_any()

    def note_blocked(self) -> None:
        layout, blocked = self.layout, self.blocked
        if count := int(np.count_nonzero(blocked)):
            runs = [run for runs in layout.objectives.values() for run in runs]
            marks = {cell for run in runs for cell in run.scan.cells[blocked & (run.scan.kinds <= Kind.MARK)].tolist()}
            how = join_names([quote(mark) if mark else "an empty cell" for mark in sorted(marks)])
            lanes = "1 lane was" if count == 1 else f"{count:,} lanes were"
            layout.notes.append(f"{self.where}: {lanes} read as blocked, from {how}")
        if count and not layout.is_listed:
            cut = {side: np.flatnonzero(blocked.reshape(layout.shape).all(1 - axis)) for axis, side in enumerate(SIDES)}
            if cut_off := [self.name_place(side, at) for side, places in cut.items() for at in places]:
                layout.notes.append(f"{self.where}: every lane of {join_names(cut_off)} is blocked")

    def note_assumptions(self) -> None:
        self.layout.notes += word_assumptions(self._runs, self._conventions)

    def _make_reader(self, table: str, column: str = "", places: Mapping[int, int] | None = None) -> ValueReader:
        def describe(position: int) -> str:
            names = self.layout.tables[table]
            if table in SIDES:
                return (
                    f"{column.replace('_', ' ')} of {self.name_place(table, places[position] if places else position)}"
                )
            if table != "lanes":
                return f"{column.replace('_', ' ')} of {format_name(names['name'][0].read_text(position))}"
            if self.layout.is_listed:
                return " to ".join(format_name(names[end][0].read_text(position)) for end in SIDES.values())
            return " to ".join(map(self.name_place, SIDES, divmod(position, self.layout.shape[1])))

        return ValueReader(self._conventions, describe, self.faults, self.layout.notes)

    def _read_column(self, table: str, column: Column, runs: list[Run]) -> Partial:
        reader = self._make_reader(table, column.name)
        if column.kind != "fuzzy" and len(runs) > 1:
            raise InvalidInput.of(
                runs[0].grid.where, f"the {column.name} of the {table} must be plain numbers, in one column"
            )
        if column.kind == "flag":
            names, codes = runs[0].labels
            flags = np.array([_FLAGS.get(split_words(name), np.nan) for name in names])[codes]
            reader.refuse(runs[0], np.flatnonzero(np.isnan(flags)), "{cell} must be yes or no")
            return Partial(flags)
        values = reader.read(
            runs, may_be_unlimited=column.name == "supply" or column.default == np.inf or column.name == "storage"
        )
        if column.kind != "fuzzy":
            return Partial(self._read_plain(reader, column, runs[0], values))
        if column.required:
            missing = values.blank & ~(_is_unlimited(runs) & (column.name == "supply"))
            reader.refuse(runs[0], np.flatnonzero(missing), "a number is needed here; type 0 for none")
        elif table == "lanes":
            reader.refuse(runs[0], np.flatnonzero(_is_prohibitive(runs[0], _CLOSED) & self._is_open), _NOT_BLOCKING)
        elif not column.allows_shortfall:
            fault = "{cell} would count as no cost at all; type a large number, or leave the cell empty"
            reader.refuse(runs[0], np.flatnonzero(_is_prohibitive(runs[0])), fault)
        self._compare_repeats(table, column.name, values)
        return Partial(values.numbers, None if column.required or not values.blank.any() else ~values.blank)

    def _read_plain(self, reader: ValueReader, column: Column, run: Run, values: Values) -> Floats:
        """NaN where there is none."""
        if column.table == "lanes":
            reader.refuse(run, np.flatnonzero(_is_marked(run, _CLOSED) & self._is_open), _NOT_BLOCKING)
            priced = np.flatnonzero(run.scan.select(lambda pattern: bool(pattern.currency)))[:1]
            reader.refuse(run, priced, f"{{cell}} is money, but a lane's {column.name} is not")
        numbers = np.where(values.blank | values.wrong, np.nan, reader.read_crisp(run, values))
        return np.where(_is_unlimited([run]), column.most, numbers) if column.name == "storage" else numbers

    def _fill_unlimited(self) -> None:
        """A supply without limit is one that all the demand and all least loads together cannot exhaust."""
        runs, figures = self.layout.tables["supply"]["supply"], self.figures["supply"]
        places = np.flatnonzero(_is_unlimited(runs))
        supply, demand = figures["supply"].values, self.figures["demand"]["demand"].values
        if not len(places) or not isinstance(supply, FuzzyArray) or not isinstance(demand, FuzzyArray):
            return
        loads = [cells.values for name, cells in self.figures["lanes"].items() if name.startswith("minimum")]
        ample = (
            float(demand.upper(0).sum() + sum(np.nansum(np.asarray(cells)) for cells in loads)) * self._count_periods()
        )
        figures["supply"] = Partial(supply.replace(places, FuzzyArray.of(np.full((len(places), 1), ample))))
        if (left := figures.get("surplus_cost")) and isinstance(left.values, FuzzyArray):
            priced = places[left.values.values()[places] != 0]
            self._make_reader("supply", "supply").refuse(
                runs[0], priced, "{cell} leaves a surplus without limit, so that can have no cost"
            )
        names = join_names([self.name_place("supply", at) for at in places[:8]], len(places))
        note = f"the supply of {names} has no limit, and was read as {format_figure(ample)}, which no plan can exceed"
        self.layout.notes.append(f"{runs[0].locate(int(places[0]))}: {note}")

    def _count_periods(self) -> int:
        """How often a row of demand may count."""
        tables = self.layout.tables
        runs = [
            table["name" if name == "periods" else "period"][0]
            for name, table in tables.items()
            if name == "periods" or "period" in table
        ]
        is_dated = "period" in tables["demand"] and all(tables["demand"]["period"][0].labels[0])
        return 1 if is_dated or not runs else len({label for run in runs for label in run.labels[0]})

    def _compare_repeats(self, table: str, column: str, first: Values) -> None:
        for repeat in [repeat for repeat in self.layout.repeats if repeat[:2] == (table, column)]:
            reader = self._make_reader(table, column, dict(enumerate(repeat.positions.tolist())))
            again, origin = (
                reader.read(repeat.runs, may_be_unlimited=column == "supply"),
                self.layout.tables[table][column][0],
            )
            advice = OWN_PROBLEMS if repeat.runs[0].grid.where != origin.grid.where else "they must agree"
            for at in np.flatnonzero(
                ~(again.blank | again.wrong | (first.blank | first.wrong)[repeat.positions])
            ).tolist():
                place = int(repeat.positions[at])
                if again.numbers[at] != first.numbers[place]:
                    cell = origin.locate(place).removeprefix(f"{self.where}, ")
                    fault = f"{again.numbers[at]} differs from {first.numbers[place]} in {cell}; {advice}"
                    reader.refuse(repeat.runs[0], np.array([at]), fault.replace("{", "{{").replace("}", "}}"))

    def _refuse_mixed_currencies(self, runs: list[Run]) -> None:
        first = next((each.currency for run in runs for each in run.scan.patterns if each.currency), "")
        fault = f"is not in {first}, as other costs are; use one currency"
        for run in runs:
            for cited in run.cite_pattern(lambda each: "" if each.currency in ("", first) else fault):
                self.faults.add(*cited)


def _is_prohibitive(run: Run, also: tuple[str, ...] = ()) -> Mask:
    """The marks that forbid, such as `inf`, and not those that say there is nothing, such as `n/a`."""
    is_infinite: Mask = _is_unlimited([run]) & (run.scan.kinds == Kind.MARK)
    return is_infinite | _is_marked(run, (*_PROHIBITIVE, *also))


def _is_marked(run: Run, marks: tuple[str, ...]) -> Mask:
    found: Mask = run.scan.kinds == Kind.MARK
    found[found] = [cell.lower() in marks for cell in run.scan.cells[found].tolist()]
    return found


def _is_unlimited(runs: list[Run]) -> Mask:
    found: Mask = np.logical_or.reduce([run.scan.select(lambda pattern: pattern.unlimited) for run in runs])
    return found
