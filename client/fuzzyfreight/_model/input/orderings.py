"""Reads what the AHP methods order lanes by: pairwise judgements, or an order given outright."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.number import LARGEST, read_floats
from ..._text import format_name, quote, suggest
from ..._typing import Floats, Indices, read_only
from ..lanes import Lanes
from ..names import Names
from .cells import Checker, find_repeats
from .tables import is_list

_SIDES = ("sources", "destinations")


@dataclass(frozen=True, eq=False)
class Judgements:
    """Pairwise matrices: entry (i, j) says how many times more i matters than j."""

    sources: Floats
    destinations: Floats


def read_judgements(given: Any, sources: Names, destinations: Names) -> Judgements:
    if isinstance(given, Judgements):
        given = {"sources": given.sources, "destinations": given.destinations}
    if not isinstance(given, Mapping):
        raise InvalidInput.of("judgements", "must hold a matrix for sources and one for destinations")
    for key in given:
        if key not in _SIDES:
            raise InvalidInput.of("judgements", f"{quote(key)} is not a key of judgements; {suggest(key, _SIDES)}")
    return Judgements(_read_matrix("sources", given, sources), _read_matrix("destinations", given, destinations))


def _read_matrix(side: str, given: Mapping[str, Any], names: Names) -> Floats:
    field, rows, size = f"judgements.{side}", given.get(side), len(names)
    if rows is None or not is_list(rows) or len(rows) != size or any(not is_list(r) or len(r) != size for r in rows):
        raise InvalidInput.of(field, f"must be a {size} x {size} matrix")
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf" and rows.ndim == 2:
        matrix = rows.astype(np.float64)
    else:
        matrix = np.empty((size, size))
        for place, row in enumerate(rows):
            try:
                matrix[place] = read_floats(row, "judgements")
            except ValueError as error:
                raise InvalidInput.of(f"{field}[{place}]", str(error)) from None

    def locate(at: int) -> tuple[str, str]:
        row, column = divmod(at, size)
        return f"{field}[{row}][{column}]", f"{format_name(names[row])} against {format_name(names[column])}"

    faults, flat = Faults(), matrix.reshape(-1)
    wrong = np.flatnonzero(~((flat >= 1 / LARGEST) & (flat <= LARGEST)))
    Checker(faults, locate).refuse_each(wrong, lambda at: f"must be a finite number above 0, not {flat[at]:g}")
    faults.raise_any()
    return read_only(matrix)


def read_lane_order(given: Any, lanes: Lanes, sources: Names, destinations: Names) -> Indices:
    """Lane numbers, most preferred first, from (source, destination) pairs or from an array of lane numbers."""
    if not is_list(given):
        raise InvalidInput.of("lane_order", "must be a list of [source, destination] pairs")
    faults = Faults()
    checker = Checker(faults, lambda at: (f"lane_order[{at}]", ""))
    if isinstance(given, np.ndarray) and given.dtype.kind in "iu" and given.ndim == 1:
        order: Indices = given.astype(np.int64)
    else:
        ends = np.zeros((len(given), 2), np.int64)
        for place, pair in enumerate(given):
            if not is_list(pair) or len(pair) != 2:
                checker.refuse(place, f"must be a [source, destination] pair, not {quote(pair)}")
                continue
            for side, names in enumerate((sources, destinations)):
                ends[place, side] = names.find(pair[side])
                if ends[place, side] < 0:
                    checker.refuse(place, names.describe_unknown(pair[side]))
                    faults.raise_any()
        faults.raise_any()
        order = lanes.find(ends[:, 0], ends[:, 1])
    checker.refuse_each(np.flatnonzero((order < 0) | (order >= lanes.count)), lambda _: "there is no such lane")
    checker.refuse_each(find_repeats(order), lambda _: "this lane is listed twice")
    faults.raise_any()
    return read_only(order)
