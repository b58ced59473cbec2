"""`fuzzyfreight solve`."""

from __future__ import annotations

import typer

from ..._files.export.writing import save
from ..._report import write_report
from ..backend import InProcess, open_backend, open_progress_line
from ..connection import Connection
from ..outputs import NO_PLAN, AsJson, Output, Report, check_places, make_title
from ..reading import ProblemFile, Reading, read_problem
from ..render.solution import show_solution
from ..solving import SolvingOne
from ..terminal import print_json, say


def solve(
    file: ProblemFile,
    *,
    solving: SolvingOne,
    as_json: AsJson = False,
    output: Output = None,
    report: Report = None,
    reading: Reading,
    in_process: InProcess = False,
    connection: Connection,
) -> None:
    """Plan the shipments for a problem file, on a private service unless --server or --in-process is given."""
    options = solving.options()
    check_places(file, output, report)
    problem = read_problem(file, reading)
    with open_backend(connection, in_process) as backend, open_progress_line() as show_progress:
        solution = backend.solve(problem, on_progress=show_progress, **options)
    if as_json:
        print_json(solution.to_json())
    else:
        show_solution(solution)
    if output is not None and solution.has_plan:
        save(solution, output)
        say(f"Saved the plan to {output}")
    if report is not None:
        write_report(report, problem, solution, title=make_title(file))
        say(f"Wrote the report to {report}")
    if not solution.has_plan:
        raise typer.Exit(NO_PLAN)
