"""Reads a flat run of cells, whatever holds them, into a FuzzyArray, and checks it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import MOST_VIOLATIONS, Faults
from ..._fuzzy.array import Block, FuzzyArray
from ..._fuzzy.number import LARGEST, FuzzyNumber, find_fault, is_number, read_floats, unpack
from ..._fuzzy.shape import CRISP, Shape
from ..._text import format_points, quote, suggest
from ..._typing import Floats, Indices, Mask, read_only
from ..names import Names
from ..table import Partial

_VALUES_AT_ONCE = 49_152  # Small enough to stay in cache across the passes over it.
_HOW_TO_BLOCK = "; to block a lane, give null (None), or a mask such as blocked=costs.isna()"


@dataclass(frozen=True)
class Checker:
    """Notes the faults in a run of cells. `locate` gives a position's field, and its name in words."""

    faults: Faults
    locate: Callable[[int], tuple[str, str]]
    sort_points: bool = False
    of_lanes: bool = False

    def refuse(self, position: int, message: str) -> None:
        field, words = self.locate(position)
        self.faults.add(field, f"{words}: {message}" if words else message)

    def refuse_each(self, positions: Indices, message: Callable[[int], str]) -> None:
        for position in positions[:MOST_VIOLATIONS].tolist():
            self.refuse(position, message(position))
        self.faults.count_unlisted(len(positions) - MOST_VIOLATIONS)


def read_fuzzy(cells: Any, checker: Checker, ignored: Mask | None = None) -> tuple[FuzzyArray, Mask | None]:
    """The checked numbers, and a mask of the cells that were None or `ignored`, which hold harmless values."""
    if isinstance(cells, FuzzyArray):
        numbers, missing = cells, ignored
    elif isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        numbers, missing = FuzzyArray.of(np.ascontiguousarray(cells, np.float64)), ignored
    else:
        numbers, missing = _read_objects(cells, checker, ignored)
    blocks = [_check_block(block, checker, missing) for block in numbers.blocks]
    if any(new is not old for new, old in zip(blocks, numbers.blocks, strict=True)):
        numbers = FuzzyArray(blocks)
    return numbers, missing if missing is not None and missing.any() else None


def read_required(cells: Any, checker: Checker, *, negative: bool) -> FuzzyArray:
    """Numbers of which none may be missing, and which may be `negative` or not."""
    numbers, missing = read_fuzzy(cells, checker)
    if missing is not None:
        checker.refuse_each(np.flatnonzero(missing), lambda _: "a value is needed here")
    if not negative:
        _refuse_negative(numbers, checker, "a quantity")
    return numbers


def read_partial(cells: Any, checker: Checker, *, negative: bool) -> Partial | None:
    """Numbers of which any may be missing, and is then 0. None if all are."""
    ignored = ~cells.given if isinstance(cells, Partial) and cells.given is not None else None
    numbers, missing = read_fuzzy(cells.values if isinstance(cells, Partial) else cells, checker, ignored)
    if missing is not None and missing.all():
        return None
    if ignored is not None:
        numbers = FuzzyArray(replace(b, points=np.where(ignored[b.places, None], 0, b.points)) for b in numbers.blocks)
    if not negative:
        _refuse_negative(numbers, checker, "the value")
    return Partial(numbers, None if missing is None else read_only(~missing))


def _refuse_negative(numbers: FuzzyArray, checker: Checker, subject: str) -> None:
    for block in numbers.blocks:
        if block.points[:, 0].min() < 0:
            below = block.places[block.points[:, 0] < 0]
            checker.refuse_each(below, lambda at: f"{subject} cannot be negative, and this is {numbers[at]}")


def read_limits(cells: Any, checker: Checker, absent: float) -> Floats | None:
    """Crisp capacities or minimums, with `absent` for None. None if no lane has one."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf" and cells.ndim == 1:
        limits = np.ascontiguousarray(cells, np.float64)
    else:
        limits = np.full(len(cells), absent)
        for position, cell in enumerate(cells):
            if is_number(cell) and not abs(cell) > LARGEST:
                limits[position] = cell
            elif cell is not None and not (is_number(cell) and cell == absent):
                checker.refuse(position, f"must be one plain number up to {LARGEST:g}, or null; not {quote(cell)}")
    if not len(limits):
        return None
    least, greatest = limits.min(), limits.max()
    if not (least >= 0 and greatest <= LARGEST):
        wrong = np.flatnonzero(~((limits >= 0) & ((limits <= LARGEST) | (limits == absent))))
        checker.refuse_each(wrong, lambda at: f"must lie between 0 and {LARGEST:g}, not {limits[at]:g}")
    return None if least == greatest == absent else read_only(limits)


def find_places(field: str, cells: Sequence[Any], names: Names, faults: Faults) -> Indices:
    """Each cell's place among the names. `field` has {} for a cell's position."""
    known = names.places
    places = np.array([known.get(cell, -1) if type(cell) is str else names.find(cell) for cell in cells], np.int32)
    checker = Checker(faults, lambda at: (field.format(at), ""))
    checker.refuse_each(np.flatnonzero(places < 0), lambda at: names.describe_unknown(cells[at]))
    return places


def find_repeats(keys: Indices) -> Indices:
    """The positions of the keys that have come before."""
    ordered = np.sort(keys)
    repeated = ordered[1:] == ordered[:-1]
    return np.sort(np.argsort(keys, kind="stable")[1:][repeated]) if repeated.any() else np.empty(0, np.int64)


def _read_objects(cells: Sequence[Any], checker: Checker, ignored: Mask | None) -> tuple[FuzzyArray, Mask]:
    missing = np.zeros(len(cells), bool) if ignored is None else ignored.copy()
    if ignored is not None:
        cells = [None if skip else cell for cell, skip in zip(cells, ignored.tolist(), strict=True)]
    # Plain numbers and plain lists, nearly all of a big file, are converted a group at a time.
    by_length: defaultdict[int, list[int]] = defaultdict(list)
    for position, cell in enumerate(cells):
        kind = type(cell)
        by_length[-1 if kind is float or kind is int else len(cell) if kind is list or kind is tuple else 0].append(
            position
        )
    blocks, unusual = [], by_length.pop(0, [])
    for length, positions in by_length.items():
        points = _read_plain_points([cells[position] for position in positions], length)
        if points is None:
            unusual += positions
        else:
            blocks.append(Block(Shape.default(points.shape[1]), points, np.array(positions)))

    by_shape: defaultdict[Shape, dict[int, Sequence[float]]] = defaultdict(dict)
    blank = []
    for position in sorted(unusual):
        if cells[position] is None:
            missing[position] = True
            blank.append(position)
            continue
        try:
            shape, row = _read_cell(cells[position])
            by_shape[shape][position] = row
        except ValueError as error:
            checker.refuse(position, str(error))
            blank.append(position)
    blocks += [Block(shape, np.array(list(rows.values())), np.array(list(rows))) for shape, rows in by_shape.items()]
    commonest = max(blocks, key=lambda block: len(block.points)).shape if blocks else CRISP
    filler = commonest if commonest.arity <= 8 else CRISP  # One block is faster than two, if it is not much bigger.
    blocks.append(Block(filler, np.zeros((len(blank), filler.arity)), np.array(blank, np.int64)))
    return FuzzyArray(blocks), missing


def _read_plain_points(group: list[Any], length: int) -> Floats | None:
    values = group if length < 0 else list(chain.from_iterable(group))
    if not set(map(type, values)) <= {int, float}:
        return None
    try:
        return np.array(values, np.float64).reshape(len(group), -1)
    except OverflowError:
        return None


def _read_cell(cell: Any) -> tuple[Shape, Sequence[float]]:
    if isinstance(cell, FuzzyNumber):
        return unpack(cell)[0], cell.points
    memberships = None
    if isinstance(cell, Mapping):
        for key in cell:
            if key not in ("points", "memberships"):
                raise ValueError(
                    f"{quote(key)} is not a key of a fuzzy number; {suggest(key, ['points', 'memberships'])}"
                )
        cell, memberships = cell.get("points", ()), cell.get("memberships")
    elif is_number(cell):
        cell = [cell]
    elif not isinstance(cell, (list, tuple, np.ndarray)) or getattr(cell, "ndim", 1) != 1:
        raise ValueError(f"{quote(cell)} is not a number or a list of points")
    points = read_floats(cell, "points")
    if not points:
        raise ValueError("a fuzzy number needs at least one point")
    if memberships is None:
        return Shape.default(len(points)), points
    return Shape.from_memberships(read_floats(memberships, "memberships"), len(points)), points


def _check_block(block: Block, checker: Checker, ignored: Mask | None) -> Block:
    """The block itself if it is sound. Otherwise faults are noted, and what may be repaired is repaired in a copy."""
    if _is_sound(block.points):
        return block
    points, places = block.points.copy(), block.places
    if ignored is not None:
        points[ignored[places]] = 0
    if checker.sort_points:
        points.sort(axis=1)
    wrong = np.flatnonzero(~(np.abs(points) <= LARGEST).all(axis=1) | (points[:, 1:] < points[:, :-1]).any(axis=1))
    for row in wrong[:MOST_VIOLATIONS]:
        checker.refuse(int(places[row]), _explain_fault(points[row], checker.of_lanes))
    checker.faults.count_unlisted(len(wrong) - MOST_VIOLATIONS)
    points[wrong] = 0
    return Block(block.shape, points, block.positions)


def _explain_fault(points: Floats, on_lane: bool) -> str:
    if (np.abs(points) <= LARGEST).all():
        return (
            f"the points {format_points(points)} are out of order; "
            "correct them, or use --sort-points (sort_points=True) if they are a set of observations"
        )
    return f"{find_fault(points.tolist())}{_HOW_TO_BLOCK if on_lane and not np.isfinite(points).all() else ''}"


def _is_sound(points: Floats) -> bool:
    arity, values = points.shape[1], points.reshape(-1)
    step = max(_VALUES_AT_ONCE // arity, 1) * arity
    for start in range(0, len(values), step):
        chunk = values[start : start + step]
        if not (chunk.min() >= -LARGEST and chunk.max() <= LARGEST):
            return False
        if arity > 1:
            falls = chunk[1:] < chunk[:-1]
            falls[arity - 1 :: arity] = False  # From one number's last point to the next one's first.
            if falls.any():
                return False
    return True
