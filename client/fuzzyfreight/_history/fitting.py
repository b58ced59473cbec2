"""Fits fuzzy numbers whose credibility distribution is that of the past."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, Unpack, get_args

import numpy as np

from .._errors import InvalidInput
from .._files.loading import make_settings
from .._files.settings import SettingArguments
from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import is_whole
from .._fuzzy.shape import Shape
from .._model.table import Partial, Table
from .._text import join_names, quote
from .._typing import Floats, Indices, Json
from .._wording.figures import format_count
from .records import Observations, read_observations

Season: TypeAlias = Literal["weekday", "month"]
Missing: TypeAlias = Literal["zero", "skip", "calendar"]
Date: TypeAlias = datetime.date | np.datetime64 | str

MOST_POINTS = 1023
FEW_DAYS = 8


@dataclass(frozen=True)
class Fitting:
    """Which days a fit looks at, and how many points it gives."""

    points: int = 9
    season: Season | None = None
    window: int | None = None
    missing: Missing = "zero"

    def __post_init__(self) -> None:
        if not (is_whole(self.points) and 1 <= self.points <= MOST_POINTS):
            raise InvalidInput.of("points", f"must be a count from 1 to {MOST_POINTS}, not {quote(self.points)}")
        if not (self.window is None or (is_whole(self.window) and 1 <= self.window <= 10**9)):
            raise InvalidInput.of("window", f"must be a count of days from 1 up, not {quote(self.window)}")
        for name, choices in {"season": (None, *get_args(Season)), "missing": get_args(Missing)}.items():
            if getattr(self, name) not in choices:
                wanted = " or ".join(filter(None, choices))
                raise InvalidInput.of(name, f"must be {wanted}, not {quote(getattr(self, name))}")

    def list_days(self, past: Observations, before: int | None = None) -> Indices:
        """The days that count. Not even which they are may depend on records from the day `before` on."""
        days = past.calendar if before is None else past.calendar[: np.searchsorted(past.calendar, before)]
        is_every_day = self.missing == "calendar" and past.are_quantities and len(days)
        return np.arange(days[0], days[-1] + 1) if is_every_day else days

    def find_like_days(self, past: Observations, day: int) -> Indices:
        """Those before `day`, and in its season."""
        days = self.list_days(past, day)
        if self.season is None:
            return days
        both = np.append(days, day)
        months = both.astype("datetime64[D]").astype("datetime64[M]").view(np.int64)
        seasons = both % 7 if self.season == "weekday" else months % 12
        like: Indices = days[seasons[:-1] == seasons[-1]]
        return like


@dataclass(frozen=True, eq=False)
class Fit:
    """A number for each series. One that has no observation is 0, and means nothing."""

    numbers: FuzzyArray
    counts: Indices
    """The observations behind each."""
    zeros: int
    """How many of all those are days without a record."""
    days: Indices


def fit(
    history: Any,
    *,
    points: int = 9,
    for_date: Date | None = None,
    season: Season | None = None,
    window: int | None = None,
    missing: Missing = "zero",
    **reading: Unpack[SettingArguments],
) -> list[Json]:
    """A table of fuzzy demands, supplies or costs, as records that `Network` and `Changes` take.

    Args:
        history: a file, records, columns or a data frame. With `date`, it has `destination` and `demand`; or `source`
            and `supply`; or `source`, `destination` and `cost`. Each may have `product`, and lanes `mode`.
        points: how many evenly spaced quantiles make a number, from the least value to the greatest. 1 gives the mean.
        for_date: the day to plan for. Only what came before it is used. By default, the day after the history.
        season: `weekday` or `month`, to use only the days that are like that day.
        window: how many of those days to use, the latest first.
        missing: what a day without a record is. With `zero` it is 0 for a place, if others have records that day.
            With `calendar` it is 0 in any case. With `skip` it is unknown. Days before a place's first never count.
        reading: as for `load`, such as `columns`, `dates` and `on_note`.

    Raises:
        InvalidInput: naming the record or option at fault.

    >>> orders = [{"date": f"2025-03-0{day}", "destination": "Bath", "demand": 10 * day} for day in range(1, 6)]
    >>> fit(orders, points=3)
    [{'destination': 'Bath', 'demand': [10.0, 30.0, 50.0]}]
    """
    fitting, day, settings = (
        Fitting(points, season, window, missing),
        read_day("for_date", for_date),
        make_settings(reading),
    )
    return fit_table(read_observations(history, settings), fitting, day, settings.on_note).to_json()


def fit_table(past: Observations, fitting: Fitting, day: int | None, note: Callable[[str], None]) -> Table:
    """A row for each series that has any observation. What was assumed is noted."""
    if day is None:
        day = int(past.calendar[-1]) + 1
        if fitting.season:
            note(f"the fit is for {spell_day(day)}, the day after the history; --for chooses another")
    found = fit_day(past, fitting, day)
    if not found.counts.any():
        like = {None: "", "weekday": " on the same weekday", "month": " in the same month"}[fitting.season]
        raise InvalidInput.of("history", f"has no record before {spell_day(day)}{like}; {describe_span(past)}")
    if found.zeros:
        note(describe_zeros(found.zeros, past.column))
    if fitting.missing == "zero" and past.are_quantities and (closed := _count_closed_days(past, found.days)):
        note(f"{format_count(closed, 'date')} with no record at all did not count; see --missing calendar")
    for rows, remark in (
        (np.flatnonzero((found.counts == 0) & (past.first_days < day)), "left out, with no record on the days used"),
        (np.flatnonzero((found.counts > 0) & (found.counts < FEW_DAYS)), f"rough, from under {FEW_DAYS} observations"),
    ):
        if len(rows):
            note(f"{remark}: {join_names([past.keys.describe_row(row) for row in rows[:5].tolist()], len(rows))}")
    table = Table(past.keys.name, len(past.keys), {**past.keys.columns, past.column: Partial(found.numbers)})
    return table.take(np.flatnonzero(found.counts))


def fit_day(past: Observations, fitting: Fitting, day: int) -> Fit:
    """From what came before `day` alone."""
    days, size = fitting.find_like_days(past, day), len(past.keys)
    fills = past.are_quantities and fitting.missing != "skip"
    if fills and fitting.window:
        days = days[-fitting.window :]
    span = past.find_span(int(days[0]) if len(days) else day, day)
    rows = span.start + np.flatnonzero(np.isin(past.days[span], days))
    if fitting.window and not fills:
        rows = _keep_latest(past, rows, fitting.window)
    rows = rows[np.argsort(past.values[rows])]
    rows = rows[np.argsort(past.series[rows].astype(np.min_scalar_type(size)), kind="stable")]
    recorded = np.bincount(past.series[rows], minlength=size)
    counts = len(days) - np.searchsorted(days, past.first_days) if fills else recorded
    if fitting.points == 1:
        points = (np.bincount(past.series[rows], past.values[rows], size) / counts.clip(min=1))[:, None]
    else:
        points = _find_quantiles(past.values[rows], recorded, counts - recorded, fitting.points)
    return Fit(FuzzyArray.of(points, make_shape(fitting.points)), counts, int((counts - recorded).sum()), days)


def _keep_latest(past: Observations, rows: Indices, window: int) -> Indices:
    """The rows of each series' own last `window` days."""
    rows = rows[np.argsort(past.series[rows], kind="stable")]
    series = past.series[rows]
    numbers = np.cumsum((np.diff(series, prepend=-1) != 0) | (np.diff(past.days[rows], prepend=0) != 0))
    lasts = numbers[np.searchsorted(series, series, "right") - 1]
    return rows[np.flatnonzero(lasts - numbers < window)]


def _find_quantiles(values: Floats, recorded: Indices, zeros: Indices, count: int) -> Floats:
    """As `numpy.quantile` gives them, for each series: its sorted run of `values`, after `zeros` not stored."""
    lasts, values = (recorded + zeros - 1).clip(min=0)[:, None], np.append(values, 0.0)
    places = lasts * np.linspace(0, 1, count)
    below = places.astype(np.int64)
    starts = (np.cumsum(recorded) - recorded)[:, None]

    def look_up(ranks: Indices) -> Floats:
        stored = ranks - zeros[:, None]
        return values[np.where((stored >= 0) & (recorded[:, None] > 0), starts + stored, -1)]

    low, high, share = look_up(below), look_up(np.minimum(below + 1, lasts)), places - below
    quantiles = np.where(share < 0.5, low + (high - low) * share, high - (high - low) * (1 - share))
    return np.maximum.accumulate(quantiles, axis=1)


def make_shape(arity: int) -> Shape:
    """Equal steps up and down, which a bare list of seven or eight points would not get."""
    steps = (arity - 1) // 2
    return Shape(tuple(min(place, arity - 1 - place) / steps if steps else 1.0 for place in range(arity)))


def describe_zeros(count: int, column: str) -> str:
    times = format_count(count, "time")
    return f"a place with no record on a day was taken to have a {column} of 0 ({times}); see --missing skip"


def describe_span(past: Observations) -> str:
    return f"it runs from {spell_day(past.calendar[0])} to {spell_day(past.calendar[-1])}"


def _count_closed_days(past: Observations, days: Indices) -> int:
    span = past.calendar[(past.calendar >= days[0]) & (past.calendar <= days[-1])]
    return int(span[-1] - span[0]) + 1 - len(span)


def read_day(field: str, date: Any) -> int | None:
    try:
        parsed = datetime.datetime.fromisoformat(date) if isinstance(date, str) else date
        parsed = parsed.astype("datetime64[D]").item() if isinstance(parsed, np.datetime64) else parsed
        return None if date is None else parsed.toordinal() - datetime.date(1970, 1, 1).toordinal()
    except (AttributeError, ValueError):
        raise InvalidInput.of(field, f"must be a date, written as 2025-03-31, not {quote(date)}") from None


def spell_day(day: int | np.integer[Any]) -> str:
    return str(np.datetime64(int(day), "D"))
