"""Replays the past: for each date, fits on what came before, plans, and charges the plan for what came."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple
from importlib import metadata
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._files.settings import SettingArguments, Settings
from .._fuzzy.array import FuzzyArray
from .._model.names import Labels, Names
from .._model.network import Instance
from .._model.options import OPTIONS, Options
from .._model.schema import VECTORS
from .._model.table import Table
from .._results.backtest import PLANS, Backtest, Calibration, Outcome
from .._results.progress import Progress
from .._results.records import Records
from .._results.solution import Status
from .._text import join_names, quote, suggest
from .._typing import Floats, Indices, Mask
from .._wording.figures import format_count
from .charging import Stage
from .fitting import (
    FEW_DAYS,
    Date,
    Fitting,
    Missing,
    Season,
    describe_span,
    describe_zeros,
    fit_day,
    read_day,
    spell_day,
)
from .records import Observations, read_observations

BACKTEST_OPTIONS = ["ranking", "gamma", "whole_units", "max_open", "gap", "time_limit"]
BACKTEST_OPTIONS += [column.name for column in VECTORS if column.name in OPTIONS]
_ALPHAS = (0.0, 0.25, 0.5, 0.75)


def backtest(
    problem: Instance,
    history: Any,
    *,
    from_date: Date | None = None,
    points: int = 9,
    season: Season | None = None,
    window: int | None = None,
    missing: Missing = "zero",
    client: Any = None,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Backtest:
    """What plans for the average, hedged plans and plans with hindsight would have cost on the dates of a history.

    Args:
        problem: one day's Problem or Network. Its demand is replaced, and its shortage and overstock costs are charged.
        history, points, season, window, missing: as for `fit`. The history is one of demand.
        from_date: the first date to replay. By default, the first with `window` like days before it, or else eight.
        client: a Client, to solve on a service and not in this process.
        on_progress: called after each date.
        options: `ranking`, `gamma`, `whole_units`, `max_open`, `gap`, `time_limit`, `shortage_cost`, `overstock_cost`
            and `top_up_cost`, as for `solve`; and the reading options of `fit`.

    Raises:
        InvalidInput: if the problem and the history do not suit each other, or if some date has no plan.
    """
    for name in options.keys() - (known := {*BACKTEST_OPTIONS, *SettingArguments.__annotations__}):
        raise InvalidInput.of("options", f"a backtest has no option {quote(name)}; {suggest(name, sorted(known))}")
    solving = {name: options.pop(name) for name in BACKTEST_OPTIONS if name in options}
    fitting, start, settings = (
        Fitting(points, season, window, missing),
        read_day("from_date", from_date),
        Settings(**options),
    )
    replay = Replay(problem, read_observations(history, settings), fitting, start, solving, settings.on_note)
    return replay.run(_load_solver() if client is None else client, on_progress)


def _load_solver() -> Any:
    for entry in metadata.entry_points(group="fuzzyfreight.backends", name="in-process"):
        return entry.load()()
    raise InvalidInput.of("client", "only the client is installed, so give a Client, or install fuzzyfreight")


class Replay:
    """A backtest that has been checked, and is ready to run."""

    def __init__(
        self,
        problem: Instance,
        past: Observations,
        fitting: Fitting,
        start: int | None,
        options: Mapping[str, Any],
        note: Callable[[str], None],
    ) -> None:
        self._stage = Stage(problem, Options.of(**options), note)
        self._past, self._fitting, self._options, self._series = past, fitting, options, self._stage.match(past)
        unknown, unused = np.flatnonzero(self._series < 0), np.setdiff1d(np.arange(len(past.keys)), self._series)
        if len(unknown) == len(self._series):
            names = f"it has {_name_rows(past.keys, unused)}, and the problem {_name_rows(self._stage.demand, unknown)}"
            raise InvalidInput.of("history", f"names none of the problem's demand: {names}")
        self._warnings = []
        if len(unknown):
            self._warnings.append(
                f"The history has no record for {_name_rows(self._stage.demand, unknown)}, whose demand counts as 0."
            )
        if len(unused):
            self._warnings.append(
                f"The problem has no demand for {_name_rows(past.keys, unused)}, whose records are left out."
            )
        self._days = self._choose_days(start, note)

    def _choose_days(self, start: int | None, note: Callable[[str], None]) -> list[int]:
        past, fitting = self._past, self._fitting
        days = [day for day in fitting.list_days(past).tolist() if start is None or day >= start]
        needed = (fitting.window or FEW_DAYS) if start is None else 1
        chosen = [day for day in days if len(fitting.find_like_days(past, day)) >= needed]
        if not chosen:
            after = "" if start is None else f" from {spell_day(start)} on"
            raise InvalidInput.of(
                "history",
                f"has no date{after} with {format_count(needed, 'like day')} before it; {describe_span(past)}",
            )
        if start is not None and len(chosen) < len(days):
            note(f"{format_count(len(days) - len(chosen), 'date')} had no like day to fit on, and did not count")
        counted = fitting.list_days(past)
        zeros = int((len(counted) - np.searchsorted(counted, past.first_days)).sum()) - len(past.values)
        if zeros and fitting.missing != "skip":
            note(describe_zeros(zeros, past.column))
        return chosen

    def run(self, solver: Any, on_progress: Callable[[Progress], None] | None = None) -> Backtest:
        began, count = time.monotonic(), len(self._days)
        charges, demands = np.zeros((len(PLANS), count, 4)), np.zeros(count)
        sides, unproved = np.zeros((len(_ALPHAS), 3)), 0
        for at, day in enumerate(self._days):
            fitted, real, judged = self._look_up(day)
            demands[at] = real.sum()
            sides += list(_count_sides(fitted, real, judged))
            for place, assumed in enumerate([FuzzyArray.of(fitted.values()), fitted, FuzzyArray.of(real)]):
                solution = solver.solve(self._stage.pose(assumed), hedge=assumed is fitted, **self._options)
                if not solution.has_plan:
                    raise InvalidInput.of(
                        "problem", f"has no {PLANS[place]} plan for {spell_day(day)}: {solution.message}"
                    )
                unproved += solution.status is not Status.OPTIMAL
                charges[place, at] = astuple(self._stage.charge(solution, assumed, real))
            if on_progress is not None:
                message = f"Replaying {format_count(count, 'date')}: {10 * (at + 1) // count * 10}% done"
                on_progress(Progress("backtest", message, at + 1, time.monotonic() - began))
        total, plans = float(demands.sum()), {}
        for name, (cost, served, *penalties) in zip(PLANS, charges.sum(axis=1).tolist(), strict=True):
            plans[name] = Outcome(cost, min(served / total, 1.0) if total else 1.0, *penalties)
        shares = (sides / sides.sum(axis=1, keepdims=True).clip(min=1)).tolist()
        dates = Labels(Names.of(map(spell_day, self._days)), np.arange(count))
        doubt = [f"Of {3 * count:,} plans, {unproved:,} stopped short of a proved optimum."] if unproved else []
        return Backtest(
            dates=count,
            plans=plans,
            calibration=tuple(Calibration(alpha, 1 - alpha, *row) for alpha, row in zip(_ALPHAS, shares, strict=True)),
            days=Records(date=dates, demand=demands, **dict(zip(PLANS, charges[:, :, 0], strict=True))),
            warnings=(*self._warnings, *doubt),
        )

    def _look_up(self, day: int) -> tuple[FuzzyArray, Floats, Mask]:
        """For each row of demand: its fit, what really came, and whether both are known. What is not known is 0."""
        past, found = self._past, fit_day(self._past, self._fitting, day)
        span, real, recorded = past.find_span(day, day + 1), np.zeros(len(past.keys)), np.zeros(len(past.keys), bool)
        real[past.series[span]], recorded[past.series[span]] = past.values[span], True
        known = (self._series >= 0) & (recorded[self._series] | (self._fitting.missing != "skip"))
        (block,) = found.numbers.blocks
        fitted = FuzzyArray.of(block.points[self._series] * known[:, None], block.shape)
        return fitted, real[self._series] * known, known & (found.counts[self._series] > 0)


def _count_sides(fitted: FuzzyArray, real: Floats, judged: Mask) -> Iterator[tuple[int, int, int]]:
    """For each level, how many demands fell inside the cut, below it and above it."""
    for alpha in _ALPHAS:
        below = int(np.count_nonzero(judged & (real < fitted.lower(alpha))))
        above = int(np.count_nonzero(judged & (real > fitted.upper(alpha))))
        yield int(np.count_nonzero(judged)) - below - above, below, above


def _name_rows(table: Table, rows: Indices) -> str:
    return join_names([table.describe_row(row) for row in rows[:4].tolist()], len(rows))
