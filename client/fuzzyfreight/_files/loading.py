"""A problem from a file or a folder, whatever its format."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import BinaryIO, Unpack

from .._errors import InvalidInput, Violation
from .._model.problem import Problem, replace_fields
from .._model.problem_json import parse_json
from .._text import quote, suggest
from .formats.opening import read_content, read_folder
from .settings import SettingArguments, Settings

_JSON_SLIPS = {
    r"(^|[\s,])/[/*]": 'JSON has no comments, but the key "description" is free',
    r",\s*[\]}]": "no comma may follow the last item",
    r"[{,]\s*['\u201c]": "names need plain double quotes",
    r"[\[,]\s*\(\d": "points need square brackets",
}


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    form: str
    """In words, how the file was understood."""


def load(source: str | PathLike[str] | BinaryIO, **options: Unpack[SettingArguments]) -> Problem:
    """The problem in a JSON file, a tableau (CSV, text or xlsx), or a folder or workbook of lists.

    Args:
        source: a path, or a file open for reading bytes.
        sort_points: sort points that are out of order, instead of refusing them.
        decimal: `point` or `comma`, where the file does not show its decimal mark.
        groups: `thousands` or `points`: whether 1,650,700 is one number or three.
        delimiter, encoding: of a text file, where they are not recognised.
        supply_in, demand_in: `first` or `last`, for a tableau without labels.
        sheet: the one sheet of a workbook to read.
        objectives: the columns or sheets to minimise, by name.
        columns: headings by role, such as `{"source": "Werk"}`, where the usual words are not used.
        max_size: the largest file to accept, in megabytes.
        on_note: called with each remark on how the file was read. By default they are logged as warnings.

    Raises:
        InvalidInput: naming the file, row and column of each fault. An ambiguous cell is a fault.
    """
    for name in options:
        if name not in (known := SettingArguments.__annotations__):
            raise InvalidInput.of(name, f"is not a reading option; {suggest(name, known)}")
    return read(source, Settings(**options)).problem


def read(source: str | PathLike[str] | BinaryIO, settings: Settings) -> Loaded:
    if isinstance(source, str | PathLike):
        source = where = os.fspath(source)
    else:
        where = name if isinstance(name := getattr(source, "name", None), str) else "the file"
    is_folder = isinstance(source, str) and os.path.isdir(source)
    content = read_folder(where, settings) if is_folder else read_content(source, where, settings)
    if isinstance(content, str):
        return Loaded(_read_json(content, where, settings), "a JSON problem file")

    from .arrangement import arrange
    from .assembly import Assembly

    layout = arrange(content, where, settings)
    problem = Assembly(layout, where, settings).build_problem()
    for note in layout.notes:
        settings.on_note(note)
    return Loaded(problem, layout.form)


def _read_json(text: str, where: str, settings: Settings) -> Problem:
    try:
        document = parse_json(text.replace("\r\n", "\n").replace("\r", "\n"), where)
    except InvalidInput as error:
        (fault,) = error.violations
        hints = [hint for slip, hint in _JSON_SLIPS.items() if "not valid" in fault.message and re.search(slip, text)]
        raise InvalidInput.of(fault.field, "; ".join([fault.message, *hints])) from None
    try:
        problem = Problem.from_json(document, sort_points=settings.sort_points)
    except InvalidInput as error:
        raise InvalidInput(
            Violation(f"{where}, {fault.field}" if fault.field else "", fault.message) for fault in error.violations
        ) from None
    for name in settings.objectives:
        if name not in problem.objectives:
            choices = suggest(name, problem.objectives)
            raise InvalidInput.of(where, f"there is no objective {quote(name)}; {choices}")
    if not settings.objectives:
        return problem
    chosen = {name: problem.objectives[name] for name in settings.objectives}
    if isinstance(document.get("objectives"), Mapping):  # Read again, since the others may have blocked lanes.
        tables = {name: document["objectives"][name] for name in chosen}
        return Problem.from_json({**document, "objectives": tables}, sort_points=settings.sort_points)
    return replace_fields(problem, objectives=chosen)
