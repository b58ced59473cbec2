"""Reads runs of cells as fuzzy numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import MOST_VIOLATIONS, Faults
from .._fuzzy.array import Block, FuzzyArray
from .._fuzzy.shape import CRISP, Shape
from .._text import quote
from .._typing import Floats, Indices, Mask
from .cells.conventions import Conventions, explain
from .cells.notation import Kind, normalise_digits
from .layout import Run

_MOST_HEIGHTS = 1000  # Each is a shape of its own.
_RANGED = "a row with no likely value is a range from low to high"


@dataclass(frozen=True)
class Values:
    """Cells that are blank or at fault hold zeros, so that the others can still be checked."""

    numbers: FuzzyArray
    blank: Mask
    """Empty, or marked as blocked."""
    wrong: Mask


@dataclass(frozen=True)
class ValueReader:
    """Reads one value of the problem. `describe` names an entry in words, such as 'Leeds to Bath'."""

    conventions: Mapping[str | None, Conventions]
    describe: Callable[[int], str]
    faults: Faults
    notes: list[str]

    def read(self, runs: Sequence[Run]) -> Values:
        return self._read_cells(runs[0]) if len(runs) == 1 else self._read_points(runs)

    def refuse(self, run: Run, positions: Indices, fault: str | Callable[[int], str]) -> None:
        """`{cell}` in the fault stands for the cell's text."""
        for at in positions[:MOST_VIOLATIONS].tolist():
            words = fault(at) if callable(fault) else fault.format(cell=quote(run.read_text(at)))
            self.faults.add(run.locate(at), f"{self.describe(at)}: {words}")
        self.faults.count_unlisted(len(positions) - MOST_VIOLATIONS)

    def read_crisp(self, run: Run, values: Values) -> Floats:
        """The run's values, where fuzzy ones are faults."""
        fuzzy = np.zeros(len(run), bool)
        plain = np.zeros(len(run))
        for block in values.numbers.blocks:
            fuzzy[block.places], plain[block.places] = block.shape != CRISP, block.points[:, 0]
        fuzzy &= ~values.blank & ~values.wrong
        self.refuse(run, np.flatnonzero(fuzzy), "{cell} must be one plain number here")
        return plain

    def _read_cells(self, run: Run) -> Values:
        scan, conventions = run.scan, self.conventions[run.grid.delimiter]
        readings = [conventions.choose(pattern) for pattern in scan.patterns]
        blank = scan.kinds <= Kind.MARK
        wrong = ~blank & np.array([reading is None for reading in readings])[scan.codes]
        self.refuse(run, np.flatnonzero(wrong), lambda at: _word_fault(run, at))
        if run.grid.covered is not None:
            merged = run.sample(run.grid.covered) & (scan.kinds == Kind.EMPTY)
            self.refuse(run, np.flatnonzero(merged), "this cell is merged with another; give it its own value")
            blank, wrong = blank & ~merged, wrong | merged

        templates = ["" if reading is None else reading.numbers for reading in readings]
        forms = np.array([0 if r is None else -r.count if r.height else r.count for r in readings])[scan.codes]
        blocks = []
        for form in np.unique(forms[forms != 0]).tolist():
            places = np.flatnonzero(forms == form)
            numbers = scan.read_numbers(places, templates).reshape(len(places), -1)
            if form > 0:
                blocks.append(Block(Shape.default(form), numbers, places))
            else:
                blocks += self._apply_heights(run, numbers, places)
            if form == 1 and conventions.doubts_stored_numbers and run.grid.delimiter is None:
                self._refuse_run_together(run, numbers[:, 0], places)
        commonest = max(blocks, key=lambda block: len(block.points)).shape if blocks else CRISP
        filler, rest = commonest if commonest.arity <= 8 else CRISP, np.flatnonzero(forms == 0)
        return Values(FuzzyArray([*blocks, Block(filler, np.zeros((len(rest), filler.arity)), rest)]), blank, wrong)

    def _apply_heights(self, run: Run, numbers: Floats, places: Indices) -> list[Block]:
        heights = numbers[:, -1]
        outside = ~((heights >= 1e-100) & (heights <= 1))
        self.refuse(run, places[outside], "the height in {cell} must be above 0, up to 1")
        heights = np.where(outside, 1, heights)
        if len(np.unique(heights)) > _MOST_HEIGHTS:
            self.refuse(run, places[:1], f"more than {_MOST_HEIGHTS:,} different heights; round them")
            heights = np.ones_like(heights)
        levels = Shape.default(numbers.shape[1] - 1).memberships
        return [
            Block(Shape(tuple(height * level for level in levels)), numbers[chosen, :-1], places[chosen])
            for height in np.unique(heights).tolist()
            for chosen in [heights == height]
        ]

    def _refuse_run_together(self, run: Run, numbers: Floats, places: Indices) -> None:
        """Beside cells like 4,5,6: a spreadsheet stores a typed 100,120,150 as one number."""
        suspects = []
        for at in np.flatnonzero((numbers >= 1e6) & (numbers < 1e15) & (numbers % 1000 >= 100)).tolist():
            groups = [float(group) for group in f"{numbers[at]:,}".split(",")]
            if groups == sorted(groups) and groups[1] >= 100 and isinstance(run.scan.cells[places[at]], float):
                suspects.append(places[at])
        fault = (
            "may be points that the spreadsheet joined into one number; type them in brackets, or confirm the number"
        )
        self.refuse(run, np.array(suspects, int), lambda at: f"{run.read_text(at)} {fault} with --groups thousands")

    def _read_points(self, runs: Sequence[Run]) -> Values:
        """From a column for each point. A row may give just the likely value, or just the two ends."""
        parts = [self._read_cells(run) for run in runs]
        points = np.stack([self.read_crisp(run, part) for run, part in zip(runs, parts, strict=True)], axis=1)
        given = ~np.stack([part.blank for part in parts], axis=1)
        wrong = np.logical_or.reduce([part.wrong for part in parts])
        blank, complete = given.sum(axis=1) == 0, given.sum(axis=1) == len(runs)
        crisp = ranged = np.zeros_like(blank)
        if len(runs) == 3:
            empty = [run.scan.kinds == Kind.EMPTY for run in runs]
            crisp, ranged = empty[0] & given[:, 1] & empty[2], given[:, 0] & empty[1] & given[:, 2]
        partial = ~(blank | complete | crisp | ranged)
        for column, run in enumerate(runs):
            gaps = np.flatnonzero(partial & ~given[:, column])
            self.refuse(run, gaps, "a number is needed here, since the other points are given")
        if ranged.any():
            first = runs[1].locate(int(ranged.argmax()))
            self.notes.append(f"{first}: {_RANGED} ({ranged.sum():,} in all)")
        wrong |= partial
        points[wrong] = 0
        rest = np.flatnonzero(~crisp & ~ranged)
        blocks = [Block(Shape.default(len(runs)), points[rest], rest)]
        blocks.append(Block(CRISP, points[crisp, 1:2], np.flatnonzero(crisp)))
        blocks.append(Block(Shape.default(2), points[ranged, ::2], np.flatnonzero(ranged)))
        return Values(FuzzyArray(blocks), blank, wrong)


def _word_fault(run: Run, at: int) -> str:
    text, pattern = run.read_text(at), run.scan.patterns[run.scan.codes[at]]
    digits = "".join(char for char in normalise_digits(text) if char in "0123456789")
    return f"{quote(text)} {explain(pattern, digits) if pattern.readings else pattern.fault}"
