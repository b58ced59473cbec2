"""The `--report` option, which `solve` and `compare` share."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from .._errors import InvalidInput
from .._files.arrangement import role_of
from .._report import check_report

Report = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", readable=False, help="Write a page to read or print: .html.", rich_help_panel="Output"
    ),
]


def check_report_place(report: Path | None, file: Path) -> None:
    """Call before solving."""
    if report is not None:
        check_report(report)
        keep_problem("--report", report, file)


def keep_problem(option: str, target: Path, file: Path) -> None:
    """Refuses to write over the problem under any of its names, or over one of the tables in its folder."""
    if not (os.path.exists(target) and os.path.exists(file)):
        return
    parts = [file]
    if file.is_dir():
        with suppress(OSError):  # The reader will say what is wrong with the folder.
            parts = [part for part in file.iterdir() if role_of(part.stem) and part.suffix not in (".html", ".htm")]
    if any(part.exists() and target.samefile(part) for part in parts):
        raise InvalidInput.of(option, "this is the problem file itself, which would be lost; choose another name")


def make_title(file: Path) -> str:
    return "" if str(file) == "-" else file.absolute().name
