"""The file argument and the reading options, which several commands share."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InvalidInput
from .._files.loading import Loaded, read
from .._files.settings import DEFAULT_MAX_SIZE, Decimal, End, Groups, Settings
from .._model.problem import Problem
from .._text import quote
from .terminal import say

ProblemFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", readable=False, help="JSON, CSV, text or xlsx; a folder of lists; or - for standard input."
    ),
]


def _declare(flag: str, description: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=description, metavar=metavar, rich_help_panel="Reading files")


@dataclass(frozen=True)
class Reading:
    sort_points: Annotated[bool, _declare("--sort-points", "Sort points that are out of order.")] = False
    objectives: Annotated[
        list[str] | None, _declare("--objective", "A column or sheet to minimise. Repeat for several.", "NAME")
    ] = None
    sheet: Annotated[str | None, _declare("--sheet", "Read only this sheet of a workbook.", "NAME")] = None
    columns: Annotated[
        list[str] | None, _declare("--column", "Name a column's role, as in source=Werk. Repeatable.", "ROLE=HEADING")
    ] = None
    decimal: Annotated[Decimal | None, _declare("--decimal", "The decimal mark, where 1.200 is ambiguous.")] = None
    groups: Annotated[Groups | None, _declare("--groups", "Whether 1,650,700 is one number or three points.")] = None
    supply_in: Annotated[End | None, _declare("--supply-in", "The supply's column, if it has no label.")] = None
    demand_in: Annotated[End | None, _declare("--demand-in", "The demand's row, if it has no label.")] = None
    delimiter: Annotated[
        str | None, _declare("--delimiter", "comma, semicolon, tab, pipe, space, or the sign itself.", "SIGN")
    ] = None
    encoding: Annotated[str | None, _declare("--encoding", "Of a text file, such as cp1250.", "NAME")] = None
    max_size: Annotated[float, _declare("--max-size", "The largest file to accept.", "MB")] = DEFAULT_MAX_SIZE


def read_problem(path: Path, reading: Reading) -> Problem:
    """The problem in a file. Notes on how it was read go to standard error."""
    return read_file(path, reading).problem


def read_file(path: Path, reading: Reading) -> Loaded:
    options = dict(vars(reading))
    options.update(objectives=reading.objectives or (), columns=_parse_roles(reading.columns or []))
    settings = Settings(**options, on_note=lambda note: say(f"note: {note}", "yellow"))
    if str(path) != "-":
        return read(path, settings)
    if sys.stdin is None:
        raise InvalidInput.of("-", "standard input is closed")
    return read(sys.stdin.buffer, settings)


def _parse_roles(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if not pair.partition("=")[2]:
            raise InvalidInput.of("--column", f"must be ROLE=HEADING, such as source=Werk, not {quote(pair)}")
    return {role.strip().replace("-", "_"): heading for role, _, heading in (pair.partition("=") for pair in pairs)}
