"""`fuzzyfreight compare`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import nullcontext
from typing import Annotated

import typer
from rich.live import Live

from ..._errors import InvalidInput
from ..._report import write_comparison_report
from ..._results.catalog import Comparison
from ..._typing import Json
from ..backend import InProcess, open_backend
from ..connection import Connection
from ..outputs import NO_PLAN, AsJson, Outputs, Report, make_title
from ..reading import ProblemFile, Reading, read_problem
from ..render.comparison import render_comparison, sort_comparisons, summarise_result
from ..solving import Solving
from ..terminal import err, out, print_json, say


def compare(
    file: ProblemFile,
    *,
    methods: Annotated[
        str | None, typer.Option(metavar="asm,vogel", help="Only these methods.", rich_help_panel="The plan")
    ] = None,
    solving: Solving,
    as_json: AsJson = False,
    report: Report = None,
    reading: Reading,
    in_process: InProcess = False,
    connection: Connection,
) -> None:
    """Run every method that applies to a problem file, and set the results side by side."""
    options, names = solving.options(), _split_names(methods)
    Outputs(report=report).check(file)
    problem = read_problem(file, reading, maximise=bool(options.get("maximise")))
    with open_backend(connection, in_process, every_method=True) as backend:
        comparisons = sort_comparisons(_watch(backend.compare(problem, methods=names, **options)))
    solutions = [found.solution for found in comparisons if found.solution is not None]
    if not solutions:
        reasons = dict.fromkeys(found.reason for found in comparisons)
        raise InvalidInput.of("--methods" if names else "", f"no method applies: {'; '.join(reasons)}")
    if as_json:
        print_json({"comparisons": [_to_json(found) for found in comparisons]})
    else:
        out.print(render_comparison(comparisons))
    if report is not None:
        write_comparison_report(comparisons, report, problem=problem, title=make_title(file))
        say(f"Wrote the report to {report}")
    if not any(solution.has_plan for solution in solutions):
        raise typer.Exit(NO_PLAN)


def _split_names(methods: str | None) -> list[str] | None:
    if methods is None:
        return None
    if names := [name.strip() for name in methods.split(",") if name.strip()]:
        return names
    raise InvalidInput.of("--methods", "name at least one method, such as asm,vogel")


def _watch(arriving: Iterable[Comparison]) -> list[Comparison]:
    """Shows each result on standard error as it comes: in a growing table on a terminal, and otherwise as a line."""
    finished = []
    with Live("Comparing", console=err, transient=True) if err.is_terminal else nullcontext() as live:
        for found in arriving:
            finished.append(found)
            if live is not None:
                live.update(render_comparison(sort_comparisons(finished)))
            elif found.solution is not None:
                say(summarise_result(found.method, found.solution, found.seconds))
    return finished


def _to_json(found: Comparison) -> Json:
    record: Json = {"method": found.method, "minimises": found.minimises, "reason": found.reason}
    if (solution := found.solution) is None:
        return record
    return record | {
        "status": solution.status.value,
        "value": solution.value,
        "bound": solution.bound,
        "gap": solution.gap,
        "objectives": [total.to_json() for total in solution.objectives],
        "start_value": solution.statistics.start_value,
        "pivots": solution.statistics.pivots,
        "seconds": found.seconds,
        "message": solution.message,
        "warnings": list(solution.warnings),
    }
