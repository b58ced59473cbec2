"""The file argument and the reading options, which several commands share."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from .._files import load
from .._problem import Problem

ProblemFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="JSON, CSV, text or a workbook; a folder of lists; - for standard input.")
]


@dataclass(frozen=True)
class Reading:
    sort_points: Annotated[
        bool,
        typer.Option("--sort-points", help="Sort points that are out of order.", rich_help_panel="Reading files"),
    ] = False


def read_problem(path: Path, reading: Reading) -> Problem:
    """The problem in a file. Notes on how it was read go to standard error."""
    return load(path, sort_points=reading.sort_points)
