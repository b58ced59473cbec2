"""Parses a JSON file, with a hint for the slips that people make in one."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ..._errors import InvalidInput
from ..._model.problem_json import parse_json
from ..grid import Grid
from ..markup import Markup

_SLIPS = {
    r"(^|[\s,])/[/*]": 'JSON has no comments, but the key "description" is free',
    r",\s*[\]}]": "no comma may follow the last item",
    r"[{,]\s*['\u201c]": "names need plain double quotes",
    r"[\[,]\s*\(\d": "points need square brackets",
}


def parse_document(text: str, where: str) -> Any:
    try:
        return parse_json(text.replace("\r\n", "\n").replace("\r", "\n"), where)
    except InvalidInput as error:
        (fault,) = error.violations
        hints = [hint for slip, hint in _SLIPS.items() if "not valid" in fault.message and re.search(slip, text)]
        raise InvalidInput.of(fault.field, "; ".join([fault.message, *hints])) from None


def tabulate_records(document: Any, where: str) -> list[Grid]:
    """A list of records as a sheet, whose first row has the keys."""
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        raise InvalidInput.of(where, "must be a list of records, each with a date, a name and a figure")
    keys = list(dict.fromkeys(key for record in document for key in record))[:300]
    rows = [keys, *([_convert(record.get(key)) for key in keys] for record in document)]
    return [Grid.from_sheet(where, "", np.array(rows, object), markup=Markup(has_addresses=False))] if keys else []


def _convert(cell: Any) -> str | float:
    if type(cell) is float or (type(cell) is int and abs(cell) < 1e15):
        return float(cell)
    return "" if cell is None else cell.strip() if isinstance(cell, str) else json.dumps(cell)
