"""`fuzzyfreight jobs`: the jobs that a running service holds."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.table import Table

from ..._errors import InvalidInput
from ..._model.changes import Changes
from ..._model.problem_json import parse_json
from ..._results.solution import Solution
from ..connection import Connection, connect
from ..groups import expand_option_groups
from ..render.solution import show_solution
from ..terminal import make_text, out, print_json, say

if TYPE_CHECKING:
    from ..._client import JobEvent, JobInfo

jobs = typer.Typer()

JobId = Annotated[str, typer.Argument(metavar="JOB", help="A job's id.")]
JobIds = Annotated[list[str], typer.Argument(metavar="JOB...", help="Jobs' ids.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _add_command(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def register(command: Callable[..., None]) -> Callable[..., None]:
        jobs.command(name)(expand_option_groups(command))
        return command

    return register


@jobs.callback(invoke_without_command=True)
@expand_option_groups
def _start(context: typer.Context, connection: Connection) -> None:
    """List, watch, cancel and change the jobs of the service at --server, or on this machine."""
    if context.invoked_subcommand is None:
        list_jobs(connection)
    else:  # options given before the subcommand reach it as the variables that they stand for
        os.environ.update(
            {f"FUZZYFREIGHT_{name.upper()}": str(value) for name, value in vars(connection).items() if value}
        )


@_add_command("list")
def list_jobs(
    connection: Connection,
    state: Annotated[str | None, typer.Option(help="queued, running, succeeded, failed or cancelled.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most to list; 0 lists all.")] = 50,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    with connect(connection) as client:
        found = list(islice(client.jobs(state), min(limit + 1, sys.maxsize) if limit else None))
    shown = found[: limit or None]
    if as_json:
        print_json([info.to_json() for info in shown])
    elif shown:
        width = max(len(info.method) for info in shown)
        for info in shown:  # one unwrapped line each, so that ids can be copied and lines searched
            line = f"{info.id}  {_format_time(info.created)}  {info.state:9}  {info.method:{width}}  {info.message}"
            out.print(make_text(line.rstrip()), soft_wrap=True)
    else:
        say("There are no such jobs." if state else "There are no jobs.")
    if len(found) > len(shown):
        say(f"These are the newest {limit:,}; --limit 0 lists all.")


@_add_command("show")
def show(job_id: JobId, connection: Connection, as_json: AsJson = False) -> None:
    """Say where a job stands, with its solution if it has one."""
    with connect(connection) as client:
        job = client.job(job_id)
        info = job.info()
        solution = job.result() if info.state == "succeeded" else None
    if as_json:
        print_json({**info.to_json(), "solution": None if solution is None else solution.to_json()})
        return
    out.print(_tabulate(info))
    if solution is not None:
        out.print()
        show_solution(solution)


@_add_command("watch")
def watch(job_id: JobId, connection: Connection, as_json: AsJson = False) -> None:
    """Follow a job to its end, and print its solution. Ctrl-C leaves it running."""
    with connect(connection) as client:
        job = client.job(job_id)
        for event in job.events():
            _tell(event)
        solution = job.result()
    _finish(solution, as_json)


@_add_command("cancel")
def cancel(job_ids: JobIds, connection: Connection) -> None:
    """Cancel jobs. One that has already finished stays as it is."""
    with connect(connection) as client:
        for job_id in job_ids:
            info = client.job(job_id).cancel()
            out.print(
                make_text(f"{info.id}  {'cancelled' if info.state == 'cancelled' else f'had already {info.state}'}")
            )


@_add_command("delete")
def delete(job_ids: JobIds, connection: Connection) -> None:
    """Delete finished jobs with their solutions."""
    with connect(connection) as client:
        for job_id in job_ids:
            client.job(job_id).delete()
            out.print(make_text(f"{job_id}  deleted"))


@_add_command("what-if")
def solve_what_if(
    job_id: JobId,
    changes_file: Annotated[
        Path, typer.Argument(metavar="CHANGES.json", help="New `supply`, `demand` or `lanes`; - for standard input.")
    ],
    connection: Connection,
    as_json: AsJson = False,
) -> None:
    """Solve a job's problem again with some changes, starting from its plan, and say which shipments moved."""
    changes = _read_changes(changes_file)
    with connect(connection) as client:
        job = client.job(job_id).what_if(changes)
        say(f"job {job.id}")
        solution = job.result(
            on_progress=lambda progress: say(progress.message) if progress.stage == "queued" else None
        )
    _finish(solution, as_json)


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
        say(", ".join(filter(None, [f"{progress.elapsed:.1f} s", progress.stage, progress.message, steps])), "dim")


def _finish(solution: Solution, as_json: bool) -> None:
    if as_json:
        print_json(solution.to_json())
    else:
        show_solution(solution)
    if not solution.has_plan:
        raise typer.Exit(1)
