"""`fuzzyfreight jobs`: the jobs that a running service holds."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from rich.table import Table

from ..._errors import FuzzyFreightError, InvalidInput
from ..._model.changes import Changes
from ..._model.problem_json import parse_json
from ..._results.solution import Solution
from ..backend import say_job
from ..connection import Connection, connect
from ..groups import expand_option_groups
from ..outputs import NO_PLAN, AsJson, Outputs
from ..reading import ProblemFile, Reading, read_problem
from ..render.progress import describe_gap, describe_stage, open_progress_line
from ..render.solution import show_solution
from ..solving import SolvingOne
from ..terminal import make_text, out, print_json, say

if TYPE_CHECKING:
    from ..._client import Client, Job, JobEvent, JobInfo

jobs = typer.Typer()

JobId = Annotated[str, typer.Argument(metavar="JOB", help="A job's id.")]
JobIds = Annotated[list[str], typer.Argument(metavar="JOB...", help="Jobs' ids.")]
ByRequest = Annotated[bool, typer.Option("--request-id", help="JOB is the request id that it was submitted with.")]


def _add_command(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def register(command: Callable[..., None]) -> Callable[..., None]:
        jobs.command(name)(expand_option_groups(command))
        return command

    return register


@jobs.callback(invoke_without_command=True)
@expand_option_groups
def _start(context: typer.Context, connection: Connection) -> None:
    """Submit, list, watch, cancel and change the jobs of the service at --server, or on this machine."""
    if context.invoked_subcommand is None:
        list_jobs(connection)
    else:  # options given before the subcommand reach it as the variables that they stand for
        os.environ.update(
            {f"FUZZYFREIGHT_{name.upper()}": str(value) for name, value in vars(connection).items() if value}
        )


@_add_command("submit")
def submit(
    file: ProblemFile,
    *,
    request_id: Annotated[
        str | None, typer.Option(metavar="ID", help="Your own name for the job. Repeating it gives the same job.")
    ] = None,
    queue_priority: Annotated[
        Literal["low", "normal", "high"], typer.Option(help="Its place in the queue.")
    ] = "normal",
    solving: SolvingOne,
    as_json: AsJson = False,
    reading: Reading,
    connection: Connection,
) -> None:
    """Queue a problem file, and print the job's id without waiting."""
    options = solving.options()
    problem = read_problem(file, reading, maximise=bool(options.get("maximise")))
    with connect(connection) as client:
        job = client.submit(problem, request_id=request_id, queue_priority=queue_priority, **options)
        if as_json:
            print_json(job.info().to_json())
        else:
            print(job.id)


@_add_command("list")
def list_jobs(
    connection: Connection,
    state: Annotated[str | None, typer.Option(help="queued, running, succeeded, failed or cancelled.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most to list; 0 lists all.")] = 50,
    all_keys: Annotated[bool, typer.Option("--all-keys", help="With an operator's key: list everyone's.")] = False,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    with connect(connection) as client:
        found = list(islice(client.jobs(state, all_keys=all_keys), min(limit + 1, sys.maxsize) if limit else None))
    shown = found[: limit or None]
    if as_json:
        print_json([info.to_json() for info in shown])
    elif shown:
        width, key_width = max(len(info.method) for info in shown), max(len(info.key_name) for info in shown)
        for info in shown:  # one unwrapped line each, so that ids can be copied and lines searched
            key = f"{info.key_name:{key_width}}  " if all_keys else ""
            line = (
                f"{info.id}  {key}{_format_time(info.created)}  {info.state:9}  {info.method:{width}}  {info.message}"
            )
            out.print(make_text(line.rstrip()), soft_wrap=True)
    else:
        say("There are no such jobs." if state else "There are no jobs.")
    if len(found) > len(shown):
        say(f"These are the newest {limit:,}; --limit 0 lists all.")


@_add_command("show")
def show(job_id: JobId, outputs: Outputs, connection: Connection, by_request: ByRequest = False) -> None:
    """Say where a job stands, with its solution if it has one."""
    outputs.check()
    with connect(connection) as client:
        job = _find(client, job_id, by_request)
        info = job.info()
        solution = job.result() if info.state == "succeeded" else None
        problem = job.problem() if solution and outputs.report else None
    if outputs.as_json:
        print_json({**info.to_json(), "solution": None if solution is None else solution.to_json()})
    else:
        out.print(_tabulate(info))
        if solution is not None:
            out.print()
            show_solution(solution)
    if outputs.output or outputs.report:
        if solution is None:
            raise FuzzyFreightError(f"the job's state is {info.state}, so there is no solution to write")
        outputs.write(solution, problem, f"job {job.id}")
        if not solution.has_plan:
            raise typer.Exit(NO_PLAN)


@_add_command("watch")
def watch(job_id: JobId, outputs: Outputs, connection: Connection, by_request: ByRequest = False) -> None:
    """Follow a job to its end, and print its solution. Ctrl-C leaves it running."""
    outputs.check()
    with connect(connection) as client:
        job = _find(client, job_id, by_request)
        for event in job.events():
            _tell(event)
        _deliver(job, job.result(), outputs)


@_add_command("cancel")
def cancel(job_ids: JobIds, connection: Connection, by_request: ByRequest = False) -> None:
    """Cancel jobs. One that has already finished stays as it is. An operator's key may cancel anyone's."""
    with connect(connection) as client:
        for job_id in job_ids:
            info = _find(client, job_id, by_request).cancel()
            outcome = "cancelled" if info.state == "cancelled" else f"had already {info.state}"
            out.print(make_text(f"{info.id}  {outcome}"))


@_add_command("delete")
def delete(job_ids: JobIds, connection: Connection, by_request: ByRequest = False) -> None:
    """Delete finished jobs with their solutions."""
    with connect(connection) as client:
        for job_id in job_ids:
            job = _find(client, job_id, by_request)
            job.delete()
            out.print(make_text(f"{job.id}  deleted"))


@_add_command("what-if")
def solve_what_if(
    job_id: JobId,
    changes_file: Annotated[
        Path, typer.Argument(metavar="CHANGES.json", help="The rows that change, by table; - for standard input.")
    ],
    outputs: Outputs,
    connection: Connection,
) -> None:
    """Solve a job's problem again with some changes, starting from its plan, and say which shipments moved."""
    outputs.check(changes_file)
    changes = _read_changes(changes_file)
    with connect(connection) as client:
        job = client.job(job_id).what_if(changes)
        say_job(job.id)
        with open_progress_line(outputs.preview) as show_progress:
            solution = job.result(on_progress=show_progress)
        _deliver(job, solution, outputs)


def _find(client: Client, job_id: str, by_request: bool) -> Job:
    return client.find_job(job_id) if by_request else client.job(job_id)


def _deliver(job: Job, solution: Solution, outputs: Outputs) -> None:
    outputs.deliver(solution, job.problem() if outputs.report else None, f"job {job.id}")


def _read_changes(path: Path) -> Changes:
    try:
        contents = (sys.stdin.buffer.read() if path == Path("-") else path.read_bytes()).decode("utf-8-sig")
    except OSError as error:
        raise InvalidInput.of(str(path), f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InvalidInput.of(str(path), "is not JSON in UTF-8") from None
    return Changes.from_json(parse_json(contents, str(path)))


def _format_time(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}"


def _tabulate(info: JobInfo) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in vars(info).items():
        if value:
            table.add_row(
                name.replace("_", " "), make_text(_format_time(value) if isinstance(value, datetime) else value)
            )
    return table


def _tell(event: JobEvent) -> None:
    if event.state:
        say(f"{event.state}: {event.message}" if event.message else event.state)
    elif progress := event.progress:
        steps = f"{progress.iterations:,} steps" if progress.iterations else ""
        words = [f"{progress.elapsed:.1f} s", describe_stage(progress), describe_gap(progress), steps]
        say(", ".join(filter(None, words)), "dim")
