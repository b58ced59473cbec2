"""The JSON problem file."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.array import FuzzyArray
from .._text import quote, suggest
from .._typing import Floats, Json
from .lanes import Lanes
from .schema import COLUMNS, Column

PROBLEM_KEYS = (
    *(column.argument for column in COLUMNS if column.argument),
    "objectives",
    "lanes",
    "judgements",
    "lane_order",
)
_NOTES = ("description", "$schema")  # JSON has no comments, so a file may describe itself under these.


def parse_json(text: str, where: str) -> Any:
    """Parsed JSON. A key given twice is refused, since one of its values would vanish unseen."""

    def refuse_repeats(pairs: list[tuple[str, Any]]) -> Json:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InvalidInput.of(where, f"the key {quote(key)} is given twice")
                seen.add(key)
        return mapping

    try:
        return json.loads(text, object_pairs_hook=refuse_repeats)
    except json.JSONDecodeError as error:
        raise InvalidInput.of(
            f"{where}, line {error.lineno}, column {error.colno}", f"not valid JSON: {error.msg}"
        ) from None
    except InvalidInput:
        raise
    except (RecursionError, ValueError):
        raise InvalidInput.of(where, "not usable JSON: it is nested too deeply, or a number is too long") from None


def pick_keys(document: Any, kind: str, known: Sequence[str], required: Sequence[str]) -> Json:
    """The parts of a parsed file of this kind, without its notes. An unknown key is refused."""
    if not isinstance(document, Mapping):
        raise InvalidInput.of(kind, f"must be an object with supply, demand and costs or lanes, not {quote(document)}")
    faults = Faults()
    for key in document:
        if key not in known and key not in _NOTES:
            faults.add(kind, f"{quote(key)} is not a key of a {kind}; {suggest(key, known)}")
    for key in required:
        if key not in document:
            faults.add(key, "is missing")
    faults.raise_any()
    return {key: document[key] for key in known if key in document}


def lanes_to_json(
    lanes: Lanes,
    objectives: Mapping[str, FuzzyArray],
    limits: Mapping[Column, Floats],
    sources: Sequence[str],
    destinations: Sequence[str],
) -> Json:
    """The keys that describe the lanes: tables, or a list of records."""
    costs = {name: numbers.to_json() for name, numbers in objectives.items()}
    for cells in costs.values():
        for lane in [] if lanes.blocked is None else np.flatnonzero(lanes.blocked).tolist():
            cells[lane] = None
    single = list(costs) == ["cost"]
    bounds = {limit: [None if x == limit.default else x for x in cells.tolist()] for limit, cells in limits.items()}

    if lanes.dense:

        def fold(cells: list[Any]) -> list[list[Any]]:
            return [cells[at : at + lanes.destination_count] for at in range(0, lanes.count, lanes.destination_count)]

        tables = {name: fold(cells) for name, cells in costs.items()}
        document: Json = {"costs": tables["cost"]} if single else {"objectives": tables}
        return document | {limit.argument: fold(cells) for limit, cells in bounds.items()}

    records = []
    for lane, (i, j) in enumerate(zip(*lanes.find_ends(np.arange(lanes.count)), strict=True)):
        own = {name: cells[lane] for name, cells in costs.items()}
        record: Json = {
            "source": sources[i],
            "destination": destinations[j],
            **(own if single else {"objectives": own}),
        }
        records.append(record | {limit.name: cells[lane] for limit, cells in bounds.items() if cells[lane] is not None})
    return {"lanes": records}
