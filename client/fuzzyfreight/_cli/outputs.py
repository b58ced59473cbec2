"""`--json`, `--output` and `--report`, which the commands that give a result share."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InvalidInput
from .._files import list_problem_files
from .._files.export.writing import check_output, save
from .._model.network import Instance
from .._report import check_report, write_report
from .._results.progress import Progress
from .._results.solution import Solution
from .terminal import print_json, say

NO_PLAN = 1


def _make_option(flag: str, description: str, **settings: Any) -> Any:
    return typer.Option(flag, help=description, rich_help_panel="Output", **settings)


AsJson = Annotated[bool, _make_option("--json", "Print the result as JSON.")]
Output = Annotated[Path | None, _make_option("--output", "Save the plan: .csv, .tsv, .xlsx or .json.", metavar="FILE")]
Report = Annotated[
    Path | None, _make_option("--report", "Write a page to read or print: .html.", metavar="FILE", readable=False)
]


@dataclass
class Outputs:
    """Where a command's solution goes. Call `check` before solving, and `deliver` after."""

    as_json: AsJson = False
    output: Output = None
    report: Report = None

    def __post_init__(self) -> None:
        self._shown: Solution | None = None

    def check(self, file: Path | None = None) -> None:
        """Refuses a place that cannot be written, or that is the input `file`."""
        for option, target, check in (("--output", self.output, check_output), ("--report", self.report, check_report)):
            if target is not None:
                check(target)
                if file is not None:
                    keep_problem(option, target, file)

    def preview(self, progress: Progress) -> None:
        """Prints a plan that is ready while its analyses are still running. JSON waits for the whole."""
        if progress.solution is not None and not self.as_json and self._shown is None:
            from .render.solution import show_plan

            show_plan(progress.solution)
            self._shown = progress.solution

    def deliver(self, solution: Solution, problem: Instance | None = None, title: str = "") -> None:
        """Prints the solution and writes its files. Without a plan, the command then exits with NO_PLAN."""
        if self.as_json:
            print_json(solution.to_json())
        else:
            from .render.solution import show_answers, show_solution  # JSON needs none of the tables.

            shown = self._shown  # A job that was retried may have ended on another plan.
            same = shown and all(getattr(shown, part) == getattr(solution, part) for part in ("message", "allocations"))
            (show_answers if same else show_solution)(solution)
        self.write(solution, problem, title)
        if not solution.has_plan:
            raise typer.Exit(NO_PLAN)

    def write(self, solution: Solution, problem: Instance | None = None, title: str = "") -> None:
        """Writes the files alone."""
        if self.output is not None and solution.has_plan:
            save(solution, self.output)
            say(f"Saved the plan to {self.output}")
        if self.report is not None:
            write_report(solution, self.report, problem=problem, title=title)
            say(f"Wrote the report to {self.report}")


def keep_problem(option: str, target: Path, file: Path) -> None:
    """Refuses to write over the problem under any of its names, or over one of the tables in its folder."""
    if not (os.path.exists(target) and os.path.exists(file)):
        return
    parts = [file]
    with suppress(InvalidInput):  # The reader will say what is wrong with the folder.
        parts = list_problem_files(file)
    if any(part.exists() and target.samefile(part) for part in parts):
        raise InvalidInput.of(option, "this is the problem file itself, which would be lost; choose another name")


def make_title(file: Path) -> str:
    return "" if str(file) == "-" else file.absolute().name
