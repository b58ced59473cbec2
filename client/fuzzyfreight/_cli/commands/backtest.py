"""`fuzzyfreight backtest`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..._history.fitting import read_day
from ..._history.replay import BACKTEST_OPTIONS, Replay
from ..._report import check_report
from ..._report.backtest import write_backtest_report
from ..._results.backtest import Backtest
from ..._wording import backtest as words
from ..backend import InProcess, open_backend
from ..connection import Connection
from ..outputs import AsJson, Report, keep_problem, make_title
from ..reading import Reading, read_problem
from ..render.progress import open_progress_line
from ..render.tables import show_table
from ..solving import Flags, add_flags
from ..terminal import print_json, print_line, say
from .fit import FITTING_PANEL, FittingFlags, HistoryFile, HistoryReading, note


@add_flags(BACKTEST_OPTIONS)
class Planning(Flags):
    """The flags that hold for each plan of a backtest."""


def backtest(
    problem: Annotated[
        Path, typer.Argument(metavar="PROBLEM", readable=False, help="One day's problem, with its shortage costs.")
    ],
    history: HistoryFile,
    *,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="The first date to replay.", rich_help_panel=FITTING_PANEL),
    ] = None,
    fitting: FittingFlags,
    planning: Planning,
    as_json: AsJson = False,
    report: Report = None,
    reading: HistoryReading,
    in_process: InProcess = False,
    connection: Connection,
) -> None:
    """Replay past demand, to see what hedged plans would have saved, and whether the past is a good guide."""
    options, rules, first = planning.options(), fitting.check(), read_day("--from", start)
    if report is not None:
        check_report(report)
        for file in (problem, history):
            keep_problem("--report", report, file)
    instance = read_problem(problem, Reading(max_size=vars(reading)["max_size"]))
    replay = Replay(instance, reading.read(history), rules, first, options, note)
    with open_backend(connection, in_process) as backend, open_progress_line() as show_progress:
        result = replay.run(backend, show_progress)
    if as_json:
        print_json(result.to_json())
    else:
        _show_backtest(result)
    if report is not None:
        write_backtest_report(result, report, title=make_title(history))
        say(f"Wrote the report to {report}")


def _show_backtest(result: Backtest) -> None:
    print_line(words.write_headline(result), "bold")
    print_line(words.describe_dates(result))
    print_line()
    for table in (words.tabulate_plans(result), words.tabulate_calibration(result)):
        show_table(table, len(table))
    for warning in result.warnings:
        say(f"warning: {warning}", "yellow")
