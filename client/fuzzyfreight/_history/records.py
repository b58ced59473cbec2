"""Dated records, from a file or from Python, as one value for each series and day."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from .._files.records import History, read_history
from .._files.settings import Settings
from .._model.table import Table
from .._typing import Floats, Indices
from .._wording.figures import format_count
from .frames import take_history


@dataclass(frozen=True, eq=False)
class Observations:
    """Values in order of their day, which is counted from 1970. Each belongs to a row of `keys`: a series."""

    keys: Table
    column: str
    """`demand`, `supply` or `cost`."""
    days: Indices
    series: Indices
    values: Floats
    calendar: Indices
    """The days that have any record."""
    first_days: Indices
    """For each series, the day of its first record."""

    @property
    def are_quantities(self) -> bool:
        return self.column != "cost"

    def find_span(self, start: int, stop: int) -> slice:
        """The values from the day `start` up to, but not on, the day `stop`."""
        return slice(*np.searchsorted(self.days, [start, stop]).tolist())


def read_observations(history: Any, settings: Settings) -> Observations:
    """From a path or an open file, or from records, columns or a data frame."""
    is_file = isinstance(history, str | PathLike) or hasattr(history, "readinto")
    return _gather((read_history if is_file else take_history)(history, settings), settings)


def _gather(history: History, settings: Settings) -> Observations:
    """Quantities of one series and day add up. Costs stay separate observations."""
    days = history.dates.astype("datetime64[D]").view(np.int64)
    _, rows, series = np.unique(history.keys.make_keys(), return_index=True, return_inverse=True)
    appearance = np.argsort(rows)
    series, count = np.argsort(appearance)[series], len(rows)
    stamps, values = days * count + series, history.values
    order = np.argsort(stamps, kind="stable")
    stamps, values = stamps[order], values[order]
    if history.column != "cost":
        starts = np.flatnonzero(np.diff(stamps, prepend=stamps[0] - 1))
        stamps, values = stamps[starts], np.add.reduceat(values, starts)
        if below := int(np.count_nonzero(values < 0)):
            settings.on_note(f"{format_count(below, 'daily total')} came out below 0, as after returns, and count as 0")
            values = values.clip(min=0)
    days, series = np.divmod(stamps, count)
    first_days = np.full(count, days[-1])
    np.minimum.at(first_days, series, days)
    calendar = days[np.flatnonzero(np.diff(days, prepend=days[0] - 1))]
    return Observations(history.keys.take(rows[appearance]), history.column, days, series, values, calendar, first_days)
