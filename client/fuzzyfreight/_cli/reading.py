"""The file argument and the reading options, which several commands share."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InvalidInput
from .._files.formats.opening import Source
from .._files.loading import read
from .._files.settings import DEFAULT_MAX_SIZE, Dates, Decimal, End, Groups, Rows, Settings, Struck
from .._model.network import Instance
from .._text import quote
from .terminal import say

ProblemFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", readable=False, help="JSON, CSV, text or a workbook; a folder; or - for standard input."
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
    costs: Annotated[str | None, _declare("--costs", "The costs' cells, as in B3:F7, or a named range.", "RANGE")] = (
        None
    )
    supply: Annotated[str | None, _declare("--supply", "The supply's cells.", "RANGE")] = None
    demand: Annotated[str | None, _declare("--demand", "The demand's cells.", "RANGE")] = None
    rows: Annotated[Rows | None, _declare("--rows", "What runs down the side of a table of costs.")] = None
    unit: Annotated[str | None, _declare("--unit", "The unit that costs are for, where units differ.", "UNIT")] = None
    struck: Annotated[Struck | None, _declare("--struck", "What to do with cells that are struck through.")] = None
    network: Annotated[bool, _declare("--network", "Read a name as one site, which goods may pass through.")] = False
    dates: Annotated[Dates | None, _declare("--dates", "How to read 03/04/2031.")] = None
    delimiter: Annotated[
        str | None, _declare("--delimiter", "comma, semicolon, tab, pipe, space, or the sign itself.", "SIGN")
    ] = None
    encoding: Annotated[str | None, _declare("--encoding", "Of a text file, such as cp1250.", "NAME")] = None
    max_size: Annotated[float, _declare("--max-size", "The largest file to accept.", "MB")] = DEFAULT_MAX_SIZE


def read_problem(path: Path, reading: Reading, *, maximise: bool = False) -> Instance:
    """The problem or the network in a file. Figures that it calls profits are refused without `maximise`."""
    return read(open_source(path), make_settings(reading, maximise=maximise)).problem


def make_settings(reading: Reading, *, maximise: bool = False) -> Settings:
    """Notes on how a file was read go to standard error."""
    options = dict(vars(reading))
    options.update(objectives=reading.objectives or (), columns=_parse_roles(reading.columns or []))
    return Settings(**options, maximise=maximise, on_note=lambda note: say(f"note: {note}", "yellow"))


def open_source(path: Path) -> Source:
    if str(path) != "-":
        return path
    if sys.stdin is None:
        raise InvalidInput.of("-", "standard input is closed")
    return sys.stdin.buffer


def _parse_roles(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if not pair.partition("=")[2]:
            raise InvalidInput.of("--column", f"must be ROLE=HEADING, such as source=Werk, not {quote(pair)}")
    return {role.strip().replace("-", "_"): heading for role, _, heading in (pair.partition("=") for pair in pairs)}
