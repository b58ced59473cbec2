"""The JSON problem file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.array import FuzzyArray
from .._fuzzy.shape import Shape
from .._typing import Floats, Json
from .._wording.text import quote, suggest
from .problem import Problem

_KEYS = (
    "sources",
    "destinations",
    "supply",
    "demand",
    "costs",
    "objectives",
    "lanes",
    "capacities",
    "minimums",
    "shortage_costs",
    "surplus_costs",
    "judgements",
    "lane_order",
)
_NOTES = ("description", "$schema")  # JSON has no comments, so a file may describe itself under these.


def parse_json(text: str, where: str) -> Any:
    """Parsed JSON. A key given twice is refused, since one of its values would vanish unseen."""

    def unique(pairs: list[tuple[str, Any]]) -> Json:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InvalidInput.of(where, f"the key {quote(key)} is given twice")
                seen.add(key)
        return mapping

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InvalidInput.of(
            f"{where}, line {error.lineno}, column {error.colno}", f"not valid JSON: {error.msg}"
        ) from None
    except InvalidInput:
        raise
    except (RecursionError, ValueError):
        raise InvalidInput.of(where, "not usable JSON: it is nested too deeply, or a number is too long") from None


def problem_from_json(document: Any, *, sort_points: bool = False) -> Problem:
    if not isinstance(document, Mapping):
        raise InvalidInput.of("problem", f"must be an object with supply, demand and costs, not {quote(document)}")
    faults = Faults()
    for key in document:
        if key not in _KEYS and key not in _NOTES:
            faults.add("problem", f"{quote(key)} is not a key of a problem; {suggest(key, _KEYS)}")
    for key in ("supply", "demand"):
        if key not in document:
            faults.add(key, "is missing")
    faults.raise_any()
    return Problem(**{key: document[key] for key in _KEYS if key in document}, sort_points=sort_points)


def problem_to_json(problem: Problem) -> Json:
    document: Json = {
        "sources": list(problem.sources),
        "destinations": list(problem.destinations),
        "supply": _cells(problem.supply),
        "demand": _cells(problem.demand),
        **_lane_keys(problem),
    }
    if problem.shortage_costs is not None:
        document["shortage_costs"] = _cells(problem.shortage_costs)
    if problem.surplus_costs is not None:
        document["surplus_costs"] = _cells(problem.surplus_costs)
    if problem.judgements is not None:
        matrices = problem.judgements
        document["judgements"] = {"sources": matrices.sources.tolist(), "destinations": matrices.destinations.tolist()}
    if problem.lane_order is not None:
        pairs = zip(*problem.lanes.ends(problem.lane_order), strict=True)
        document["lane_order"] = [[problem.sources[i], problem.destinations[j]] for i, j in pairs]
    return document


def _lane_keys(problem: Problem) -> Json:
    lanes = problem.lanes
    objectives = {name: _cells(numbers) for name, numbers in problem.objectives.items()}
    if lanes.blocked is not None:
        for cells in objectives.values():
            for lane in np.flatnonzero(lanes.blocked).tolist():
                cells[lane] = None
    single = list(objectives) == ["cost"]
    capacities, minimums = _limits(problem.capacities, np.inf), _limits(problem.minimums, 0)

    if lanes.dense:

        def table(cells: list[Any]) -> list[list[Any]]:
            return [cells[at : at + lanes.destination_count] for at in range(0, lanes.count, lanes.destination_count)]

        tables = {name: table(cells) for name, cells in objectives.items()}
        limits = {key: table(cells) for key, cells in {"capacities": capacities, "minimums": minimums}.items() if cells}
        return {**({"costs": tables["cost"]} if single else {"objectives": tables}), **limits}

    records = []
    for lane, (i, j) in enumerate(zip(*lanes.ends(np.arange(lanes.count)), strict=True)):
        costs = {name: cells[lane] for name, cells in objectives.items()}
        record: Json = {"source": problem.sources[i], "destination": problem.destinations[j]}
        record.update(costs if single else {"objectives": costs})
        for key, cells in (("capacity", capacities), ("minimum", minimums)):
            if cells and cells[lane] is not None:
                record[key] = cells[lane]
        records.append(record)
    return {"lanes": records}


def _limits(limits: Floats | None, absent: float) -> list[Any]:
    return [] if limits is None else [None if limit == absent else limit for limit in limits.tolist()]


def _cells(numbers: FuzzyArray) -> list[Any]:
    cells: list[Any] = [None] * len(numbers)
    for block in numbers.blocks:
        bare = block.shape == Shape.default(block.shape.arity)
        for place, points in zip(block.places.tolist(), block.points.tolist(), strict=True):
            if bare:
                cells[place] = points[0] if len(points) == 1 else points
            else:
                cells[place] = {"points": points, "memberships": list(block.shape.memberships)}
    return cells
