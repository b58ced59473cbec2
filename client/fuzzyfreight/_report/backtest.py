"""A backtest as one HTML page."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike

import numpy as np

from .._results.backtest import PLANS, Backtest
from .._typing import Floats
from .._wording import backtest as words
from .._wording.figures import format_percent, format_round
from . import write_page
from .charts.axes import Axis, Tick
from .tiles import Tile

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 860, 90, 815, 10, 190
_MOST_POINTS = 130
_MOST_LABELS = 7
_COLOURS = {"average": 1, "hedged": 0, "hindsight": 2}


@dataclass(frozen=True)
class Line:
    label: str
    colour: int
    points: list[tuple[float, float]]


@dataclass(frozen=True)
class TimeChart:
    lines: list[Line]
    dates: list[Tick]
    levels: list[Tick]
    width: int = _WIDTH
    left: int = _LEFT
    right: int = _RIGHT
    bottom: int = _BOTTOM


def write_backtest_report(result: Backtest, path: str | PathLike[str], *, title: str = "") -> None:
    """Writes the `result` of `backtest` as one HTML page under a `title`, with cost over time and calibration.

    Raises:
        InvalidInput: if `path` does not end in .html or .htm, or cannot be written.
    """
    from .pages import render_page  # Jinja is slow to load.

    days = np.array(result.days.column("date").to_json(), "datetime64[D]").view(np.int64)
    costs = {name: result.days.column(name) for name in PLANS}
    step = 1 if len(days) <= _MOST_POINTS else 7 * math.ceil(len(days) / _MOST_POINTS / 7)
    runs = np.arange(len(days)) // step
    means = {name: np.bincount(runs, values) / np.bincount(runs) for name, values in {**costs, "day": days}.items()}
    page = render_page(
        "backtest.html",
        title=title,
        result=result,
        words=words,
        tiles=_make_tiles(result),
        step=step,
        costs=_draw_lines(means.pop("day"), means),
        saved=_draw_lines(days.astype(float), {"hedged": np.cumsum(costs["average"] - costs["hedged"])}),
    )
    write_page(path, page)


def _make_tiles(result: Backtest) -> list[Tile]:
    average, hedged, gains = result.plans["average"], result.plans["hedged"], result.saving >= 0
    return [
        Tile(
            "Hedging saved" if gains else "Hedging lost",
            format_round(abs(result.saving)),
            f"of {format_round(average.cost)}",
            "good" if gains else "bad",
        ),
        Tile(
            "Fill rate, hedged",
            format_percent(hedged.fill_rate),
            f"{format_percent(average.fill_rate)} for the average",
        ),
        Tile("Dates won by hedging", f"{words.count_wins(result):,}", f"of {result.dates:,}"),
        Tile(
            "Still lost to uncertainty", format_round(hedged.cost - result.plans["hindsight"].cost), "against hindsight"
        ),
    ]


def _draw_lines(days: Floats, series: Mapping[str, Floats]) -> TimeChart:
    first, last = math.ceil(days[0]), math.floor(days[-1])
    margin = 0.5 if first == last else 0
    across = Axis(days[0] - margin, days[-1] + margin, _LEFT, _RIGHT)
    up = Axis.from_values([0.0, *np.concatenate(list(series.values())).tolist()], _BOTTOM, _TOP)
    lines = [
        Line(
            words.LABELS[name],
            _COLOURS[name],
            list(zip(map(across.locate, days.tolist()), map(up.locate, values.tolist()), strict=True)),
        )
        for name, values in series.items()
    ]
    labelled = range(first, last + 1, max(math.ceil((last - first) / (_MOST_LABELS - 1)), 1))
    return TimeChart(
        lines, [Tick(across.locate(day), str(np.datetime64(day, "D"))) for day in labelled], up.make_ticks(7)
    )
