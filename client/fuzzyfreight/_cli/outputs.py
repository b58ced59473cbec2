"""`--json`, `--output` and `--report`, which the commands that give a result share."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InvalidInput
from .._files.export.writing import check_output
from .._files.vocabulary import classify_title
from .._report import check_report

NO_PLAN = 1


def _make_option(flag: str, description: str, **settings: Any) -> Any:
    return typer.Option(flag, help=description, rich_help_panel="Output", **settings)


AsJson = Annotated[bool, _make_option("--json", "Print the result as JSON.")]
Output = Annotated[Path | None, _make_option("--output", "Save the plan: .csv, .tsv, .xlsx or .json.", metavar="FILE")]
Report = Annotated[
    Path | None, _make_option("--report", "Write a page to read or print: .html.", metavar="FILE", readable=False)
]


def check_places(file: Path, output: Path | None, report: Path | None) -> None:
    """Call before solving."""
    for option, target, check in (("--output", output, check_output), ("--report", report, check_report)):
        if target is not None:
            check(target)
            keep_problem(option, target, file)


def keep_problem(option: str, target: Path, file: Path) -> None:
    """Refuses to write over the problem under any of its names, or over one of the tables in its folder."""
    if not (os.path.exists(target) and os.path.exists(file)):
        return
    parts = [file]
    if file.is_dir():
        with suppress(OSError):  # The reader will say what is wrong with the folder.
            parts = [part for part in file.iterdir() if classify_title(part.stem) and ".htm" not in part.suffix]
    if any(part.exists() and target.samefile(part) for part in parts):
        raise InvalidInput.of(option, "this is the problem file itself, which would be lost; choose another name")


def make_title(file: Path) -> str:
    return "" if str(file) == "-" else file.absolute().name
