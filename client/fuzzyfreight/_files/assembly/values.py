"""Reads runs of cells as fuzzy numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._errors import MOST_VIOLATIONS, Faults
from ..._fuzzy.array import Block, FuzzyArray
from ..._fuzzy.shape import CRISP, Shape
from ..._text import quote
from ..._typing import Floats, Indices, Mask
from ..cells.conventions import Conventions, explain
from ..cells.notation import Kind, Pattern, normalise_digits
from ..cells.scanning import find_distinct
from ..layout import Run
from ..settings import Settings
from ..words.headings import is_outlook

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

    def read(self, runs: Sequence[Run], *, may_be_unlimited: bool = False) -> Values:
        """Where it may be, `unlimited` counts as blank."""
        parts = [self._read_cells(run, may_be_unlimited) for run in runs]
        return parts[0] if len(runs) == 1 else self._join_points(runs, parts)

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

    def _read_cells(self, run: Run, may_be_unlimited: bool) -> Values:
        scan, conventions = run.scan, self.conventions[run.grid.delimiter]
        readings = [conventions.choose(pattern) for pattern in scan.patterns]
        blank = scan.select(lambda pattern: pattern.kind <= Kind.MARK or (pattern.unlimited and may_be_unlimited))
        wrong = ~blank & np.array([reading is None for reading in readings])[scan.codes]
        self.refuse(run, np.flatnonzero(wrong), lambda at: _word_fault(run, at))
        if run.grid.markup.covered is not None:
            merged = run.sample(run.grid.markup.covered) & (scan.kinds == Kind.EMPTY)
            self.refuse(run, np.flatnonzero(merged), "this cell is merged with another; give it its own value")
            blank, wrong = blank & ~merged, wrong | merged

        templates = ["" if reading is None else reading.numbers for reading in readings]
        kinds, codes = find_distinct((r.count, r.height, r.spread) if r else None for r in readings)
        forms, blocks = codes[scan.codes], []
        for code, form in [(code, form) for code, form in enumerate(kinds) if form]:
            (count, has_height, spread), places = form, np.flatnonzero(forms == code)
            numbers = scan.read_numbers(places, templates).reshape(len(places), -1)
            if count == 1 and conventions.doubts_stored_numbers and run.grid.delimiter is None:
                self._refuse_run_together(run, numbers[:, 0], places)
            if has_height:
                blocks += self._apply_heights(run, numbers, places)
            else:
                points = _spread_out(numbers, spread) if spread else numbers
                blocks.append(Block(Shape.default(points.shape[1]), _scale(points, run.scale), places))
        commonest = max(blocks, key=lambda block: len(block.points)).shape if blocks else CRISP
        filler, rest = (
            commonest if commonest.arity <= 8 else CRISP,
            np.flatnonzero(np.array([not form for form in kinds])[forms]),
        )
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
            Block(
                Shape(tuple(height * level for level in levels)),
                _scale(numbers[chosen, :-1], run.scale),
                places[chosen],
            )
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

    def _join_points(self, runs: Sequence[Run], parts: list[Values]) -> Values:
        """From a column for each point. A row may give just the likely value, or just the two ends."""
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
        if runs[0].scale < 0 or is_outlook(
            runs[0].label
        ):  # The better end of a cost is the lower, but not of a supply.
            points = np.where((points[:, :1] > points[:, -1:]), points[:, ::-1], points)
        rest = np.flatnonzero(~crisp & ~ranged)
        blocks = [Block(Shape.default(len(runs)), points[rest], rest)]
        blocks.append(Block(CRISP, points[crisp, 1:2], np.flatnonzero(crisp)))
        blocks.append(Block(Shape.default(2), points[ranged, ::2], np.flatnonzero(ranged)))
        return Values(FuzzyArray(blocks), blank, wrong)


def learn_conventions(runs: Sequence[Run], settings: Settings) -> dict[str | None, Conventions]:
    """Files that were saved the same way, with one delimiter, are taken to write their numbers the same way."""
    patterns: dict[str | None, list[Pattern]] = {}
    for run in runs:
        patterns.setdefault(run.grid.delimiter, []).extend(run.scan.patterns)
    return {delimiter: Conventions(found, delimiter, settings) for delimiter, found in patterns.items()}


def word_assumptions(runs: Sequence[Run], conventions: Mapping[str | None, Conventions]) -> list[str]:
    """How the first cell was read that only habit, and no proof, decided; and the first that has a spread."""
    doubts = (cited for run in runs for cited in run.cite_pattern(conventions[run.grid.delimiter].word_doubt))
    spreads = (cited for run in runs for cited in run.cite_pattern(_word_spread))
    return [": ".join(cited) for found in (doubts, spreads) for cited in islice(found, 1)]


def _word_spread(pattern: Pattern) -> str:
    has_spread = any(reading.spread for reading in pattern.readings)
    return "was read as a triangle, with the centre as its likely value" if has_spread else ""


def _spread_out(numbers: Floats, spread: str) -> Floats:
    centres = numbers[:, :1]
    widths = numbers[:, 1:] * (abs(centres) / 100 if spread == "%" else 1)
    return centres + widths * [-1, 0, 1]


def _scale(points: Floats, factor: float) -> Floats:
    """Dividing keeps 65000 kg at exactly 65 t."""
    if factor == 1:
        return points
    scaled = points * factor if abs(factor) >= 1 else points / float(f"{1 / factor:.15g}")
    return np.ascontiguousarray(scaled[:, ::-1] + 0.0) if factor < 0 else scaled


def _word_fault(run: Run, at: int) -> str:
    text, pattern = run.read_text(at), run.scan.patterns[run.scan.codes[at]]
    digits = "".join(char for char in normalise_digits(text) if char in "0123456789")
    return f"{quote(text)} {explain(pattern, digits) if pattern.readings else pattern.fault}"
