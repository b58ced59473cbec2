"""Sorts cells by pattern, and turns their digits into numbers, with no Python work for each cell."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats, Indices, Mask
from .notation import STORED, Kind, Pattern, Reading, normalise_digits, parse_pattern

Cells: TypeAlias = NDArray[np.object_]
Kinds: TypeAlias = NDArray[np.uint8]

_Key = TypeVar("_Key", bound=Hashable)
_END = "\x1e"
_CELLS_AT_ONCE = 100_000  # Bounds the memory that the copies of the text take.


class Scan:
    """A flat run of cells, where `patterns[codes[i]]` is what cell i looks like."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        known: defaultdict[bytes, int] = defaultdict(count().__next__)
        self.codes = np.empty(len(cells), np.int32)
        for start in range(0, len(cells), _CELLS_AT_ONCE):
            part = slice(start, start + _CELLS_AT_ONCE)
            self.codes[part] = list(map(known.__getitem__, _mask_digits(_join_cells(cells[part]))))
        self.patterns = [parse_pattern(pattern.decode(errors="replace")) for pattern in known]

    @property
    def kinds(self) -> Kinds:
        return np.array([pattern.kind for pattern in self.patterns], np.uint8)[self.codes]

    def read_numbers(self, places: Indices, templates: Sequence[str]) -> Floats:
        """All the numbers of these cells. Each cell's digits are poured into the template of its pattern."""
        moulds = np.array([f"{template} ".encode() for template in templates], object)
        parts = []
        for start in range(0, len(places), _CELLS_AT_ONCE):
            chunk = places[start : start + _CELLS_AT_ONCE]
            typed = _join_cells(self.cells[chunk])
            plain = np.frombuffer(b"".join(moulds[self.codes[chunk]].tolist()), np.uint8).copy()
            plain[_is_digit(plain)] = typed[_is_digit(typed)]
            parts.append(np.array(plain.tobytes().split(), np.float64))
        numbers = np.concatenate(parts)
        stored = places[np.array([template == "nan" for template in templates])[self.codes[places]]]
        numbers[np.isnan(numbers)] = [cell if type(cell) is float else np.nan for cell in self.cells[stored].tolist()]
        return numbers

    def select(self, test: Callable[[Pattern], bool]) -> Mask:
        return np.array([test(pattern) for pattern in self.patterns], bool)[self.codes]

    def estimate(self, mark: str) -> Floats:
        """Each cell's middle point, roughly read under a decimal mark: 0 for a blank, NaN for no number."""
        readings = [_choose_roughly(pattern, mark) for pattern in self.patterns]
        middles = np.where(self.kinds <= Kind.MARK, 0, np.nan)
        if len(places := np.flatnonzero(self.select(lambda pattern: bool(pattern.readings)))):
            numbers = self.read_numbers(places, [reading.numbers for reading in readings])
            counts = np.array([reading.count for reading in readings])[self.codes[places]]
            middles[places] = numbers[np.cumsum(counts) - 1 - counts // 2]
        return np.where(np.isinf(middles), np.nan, middles.clip(-1e300, 1e300))


def classify_cells(cells: Cells) -> Kinds:
    """The `Kind` of each cell, in the same shape."""
    return Scan(cells.reshape(-1)).kinds.reshape(cells.shape)


def classify_row(row: Sequence[object]) -> list[Kind]:
    return [Kind(kind) for kind in classify_cells(np.array(row, object)).tolist()]


def find_distinct(values: Iterable[_Key]) -> tuple[list[_Key], Indices]:
    """The distinct values in order of appearance, and where each value stands among them."""
    known: defaultdict[_Key, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(known.__getitem__, values), np.int32)
    return list(known), codes


def _choose_roughly(pattern: Pattern, mark: str) -> Reading:
    return min(pattern.readings, key=lambda reading: reading.decimal not in (None, mark), default=Reading(""))


def _join_cells(cells: Cells) -> NDArray[np.uint8]:
    texts = cells.tolist()
    try:
        joined = _END.join(texts)
    except TypeError:
        texts = [cell if type(cell) is str else STORED for cell in texts]
        joined = _END.join(texts)
    if joined.count(_END) >= len(texts):
        joined = _END.join(text.replace(_END, "?") for text in texts)
    return np.frombuffer(normalise_digits(joined).encode(errors="replace"), np.uint8)


def _mask_digits(text: NDArray[np.uint8]) -> list[bytes]:
    digits = _is_digit(text)
    leading_zeros = text == ord("0")
    leading_zeros[1:] &= ~digits[:-1]
    return np.where(digits & ~leading_zeros, np.uint8(ord("9")), text).tobytes().split(_END.encode())


def _is_digit(text: NDArray[np.uint8]) -> Mask:
    return (text >= ord("0")) & (text <= ord("9"))
