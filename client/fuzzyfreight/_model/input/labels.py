"""Turns a column of names into indices, with Python work only for each distinct name."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._typing import Indices, read_only
from ..names import LONGEST_NAME, Labels, Names, coerce_name, find_name_fault
from .cells import Checker
from .tables import is_gap

_ROWS_AT_ONCE = 16_384


def read_labels(cells: Any, checker: Checker) -> Labels:
    """The names in use, in the order in which they first appear. An empty cell, or a refused one, is -1."""
    distinct, codes = factorise(cells)
    if _are_names(distinct):
        return Labels(Names.of(distinct), read_only(codes))
    names = [None if is_gap(cell) else _spell(cell) for cell in distinct]
    faults = [None if name is None else find_name_fault(name) for name in names]
    wrong = np.array([fault is not None for fault in faults], bool)
    checker.refuse_each(np.flatnonzero(wrong[codes]), lambda row: str(faults[codes[row]]))
    places: dict[Any, int] = {}
    merged = [
        -1 if name is None or fault else places.setdefault(name, len(places))
        for name, fault in zip(names, faults, strict=True)
    ]
    return Labels(Names.of(places), read_only(np.array(merged, np.int32)[codes]))


def factorise(cells: Any) -> tuple[list[Any], Indices]:
    """The distinct cells, in the order in which they first appear, and each cell's place among them."""
    if isinstance(cells, Labels):
        places, codes = factorise(np.asarray(cells.indices))
        return [None if place < 0 else cells.names[place] for place in places], codes
    if isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "UiufM" and cells.itemsize:
        firsts = _find_first_rows(cells if cells.dtype.kind == "U" or cells.itemsize % 4 == 0 else cells.astype(float))
        rows = np.flatnonzero(firsts == np.arange(len(cells), dtype=np.int32))
        codes = np.empty(len(cells), np.int32)
        codes[rows] = np.arange(len(rows))
        distinct = cells[rows].astype("datetime64[us]") if cells.dtype.kind == "M" else cells[rows]
        return distinct.tolist(), codes[firsts]
    return _factorise_objects(cells.tolist() if isinstance(cells, np.ndarray) else cells)


def _factorise_objects(cells: Sequence[Any]) -> tuple[list[Any], Indices]:
    try:
        distinct = list(dict.fromkeys(cells))
        if not set(map(type, distinct)) <= {str, type(None)} and bool in set(map(type, cells)):
            raise TypeError  # True would pass for the name 1.
    except TypeError:
        return list(cells), np.arange(len(cells), dtype=np.int32)
    places = dict(zip(distinct, range(len(distinct)), strict=True))
    return distinct, np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))


def _find_first_rows(cells: NDArray[Any]) -> Indices:
    """For each row, the first that holds the same bytes.

    Rows are hashed into slots, and the first row in a slot claims it. Those that differ from it try another hash.
    """
    words = np.ascontiguousarray(cells).view(np.uint32).reshape(len(cells), cells.itemsize // 4)
    firsts, rows = np.empty(len(words), np.int32), np.arange(len(words), dtype=np.int32)
    random = np.random.default_rng(0)
    while len(rows):
        bits = min(len(rows).bit_length() + 1, 31)
        slots = words @ (random.integers(2**32, size=words.shape[1], dtype=np.uint32) | np.uint32(1))
        slots >>= np.uint32(32 - bits)
        claims = np.empty(1 << bits, np.int32)
        claims[slots[::-1]] = np.arange(len(rows), dtype=np.int32)[::-1]
        claimants = claims.take(slots)
        firsts[rows] = rows.take(claimants)
        differs = np.zeros(len(rows), bool)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            span = slice(start, start + _ROWS_AT_ONCE)
            unequal = np.flatnonzero(words.take(claimants[span], axis=0) != words[span])
            differs[start + unequal // words.shape[1]] = True
        rows, words = rows[differs], words[differs]
    return firsts


def _are_names(cells: list[Any]) -> bool:
    """The test of `find_name_fault`, for many distinct cells at once."""
    try:
        "".join(cells).encode()
    except (TypeError, UnicodeEncodeError):
        return False
    sound = set(map(type, cells)) <= {str} and all(map(str.strip, cells))
    return sound and max(map(len, cells), default=0) <= LONGEST_NAME and len(set(cells)) == len(cells)


def _spell(cell: Any) -> Any:
    """Dates serve as names. So do whole doubles, which is what a data frame makes of numbers beside a gap."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    if type(cell).__name__ == "Period":
        return str(cell)
    return coerce_name(int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell)
