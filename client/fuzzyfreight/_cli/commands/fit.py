"""`fuzzyfreight fit`, and the flags that `backtest` shares with it."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import numpy as np
import typer

from ..._errors import InvalidInput
from ..._files.export.writing import check_output, replace_file, save_table
from ..._fuzzy.array import FuzzyArray
from ..._fuzzy.shape import Shape
from ..._history.fitting import Fitting, Missing, Season, fit_table, make_shape, read_day
from ..._history.records import Observations, read_observations
from ..._model.names import Labels
from ..._model.table import Table
from ..._wording import tables
from ..._wording.figures import format_count
from ..outputs import AsJson, keep_problem
from ..reading import Reading, make_settings, open_source
from ..render.tables import show_table
from ..terminal import print_json, say

FITTING_PANEL = "The fit"
_MOST_SHOWN = 40
_READING = ("columns", "dates", "sheet", "decimal", "groups", "delimiter", "encoding", "max_size")

HistoryFile = Annotated[
    Path,
    typer.Argument(
        metavar="HISTORY", readable=False, help="Dated records: CSV, xlsx or JSON; or - for standard input."
    ),
]


def _declare(description: str, metavar: str | None = None) -> Any:
    return typer.Option(help=description, metavar=metavar, rich_help_panel=FITTING_PANEL)


@dataclass(frozen=True)
class FittingFlags:
    season: Annotated[Season | None, _declare("Use only the days that are like the one planned for.")] = None
    window: Annotated[int | None, _declare("Use only the last N such days.", "N")] = None
    points: Annotated[int, _declare("The quantiles that make each number.", "N")] = Fitting.points
    missing: Annotated[
        Missing,
        _declare("A day with no line is 0 if others have lines (zero), 0 always (calendar), or unknown (skip)."),
    ] = Fitting.missing

    def check(self) -> Fitting:
        return Fitting(**vars(self))


@dataclass(frozen=True)
class HistoryReading:
    """Those of the reading flags that mean something for a history."""

    __annotations__ = {name: get_type_hints(Reading, include_extras=True)[name] for name in _READING}
    locals().update({name: getattr(Reading, name) for name in _READING})

    def read(self, path: Path) -> Observations:
        return read_observations(open_source(path), make_settings(Reading(**vars(self))))


def note(remark: str) -> None:
    say(f"note: {remark}", "yellow")


def fit(
    history: HistoryFile,
    *,
    day: Annotated[
        str | None,
        typer.Option(
            "--for",
            metavar="DATE",
            help="The day to plan for: use only what came before.",
            rich_help_panel=FITTING_PANEL,
        ),
    ] = None,
    fitting: FittingFlags,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the table: .csv, .tsv, .xlsx or .json.", rich_help_panel="Output"),
    ] = None,
    reading: HistoryReading,
) -> None:
    """Turn dated records of demand, supply or costs into a table of fuzzy numbers that solve reads."""
    rules, before = fitting.check(), read_day("--for", day)
    if output is not None:
        check_output(output)
        keep_problem("--output", output, history)
        if output.suffix.lower() != ".json" and make_shape(rules.points) != Shape.default(rules.points):
            fault = f"a cell of {rules.points} points is read with level steps; choose another count, or save as .json"
            raise InvalidInput.of("--points", fault)
    table = fit_table(reading.read(history), rules, before, note)
    if as_json:
        print_json(table.to_json())
    elif output is None:
        show_table(_summarise(_tabulate(table)), _MOST_SHOWN)
    if output is not None:
        _save(table, output)
        say(f"Saved {format_count(len(table), 'row')} of {table.name} to {output}")


def _save(table: Table, path: Path) -> None:
    if path.suffix.lower() != ".json":
        save_table(_tabulate(table), path)
        return
    lines = ",\n  ".join(json.dumps(record, ensure_ascii=False) for record in table.to_json())
    with replace_file(path) as temporary:
        temporary.write_text(f"[\n  {lines}\n]\n", "utf-8")


def _tabulate(table: Table) -> tables.Table:
    columns = [
        tables.Column(name, name.capitalize(), cells if isinstance(cells, Labels) else cells.values)
        for name, cells in table.columns.items()
    ]
    numbers = table.fuzzy(columns[-1].key)
    weights = np.zeros(len(table)) if numbers is None else numbers.values()
    return tables.Table(table.name.capitalize(), f"Fitted {columns[-1].key}", columns, weights)


def _summarise(table: tables.Table) -> tables.Table:
    """Nine points are too wide for a terminal, so it gets a few figures of each number."""
    *names, fitted = table.columns
    numbers = fitted.values
    assert isinstance(numbers, FuzzyArray)
    figures = {
        "Least": numbers.lower(0),
        "Median": (numbers.lower(1) + numbers.upper(1)) / 2,
        "Greatest": numbers.upper(0),
        "Expected": numbers.values(),
    }
    columns = [tables.Column(heading.lower(), heading, values) for heading, values in figures.items()]
    return replace(table, columns=[*names, *columns], note="--output or --json gives every point.")
