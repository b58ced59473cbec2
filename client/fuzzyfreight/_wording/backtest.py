"""What a backtest comes to, in sentences and tables."""

from __future__ import annotations

import numpy as np

from .._results.backtest import PLANS, Backtest
from .._typing import Floats
from .figures import format_count, format_percent, format_round
from .tables import Column, Table

LABELS = {"average": "For the average", "hedged": "Hedged", "hindsight": "With hindsight"}
_TOLERANCE = 0.1  # How far a share may be from what the fit led one to expect, before the past is called a poor guide.


def write_headline(result: Backtest) -> str:
    saving, average = result.saving, result.plans["average"].cost
    if abs(saving) <= 1e-9 * abs(average):
        return "Hedging would have cost the same as planning for the average."
    share = f" ({format_percent(abs(saving) / average)})" if average > 0 else ""
    if saving > 0:
        return f"Hedging would have saved {format_round(saving)}{share} against planning for the average."
    return f"Hedging would have cost {format_round(-saving)}{share} more than planning for the average."


def describe_dates(result: Backtest) -> str:
    first, last = result.days[0].date, result.days[-1].date
    span = f"on {first}" if result.dates == 1 else f"from {first} to {last}"
    return (
        f"{format_count(result.dates, 'date')} {span}: each was planned from the days before it alone, then charged "
        f"for the demand that really came. The hedged plan was the cheaper on {count_wins(result):,} of them."
    )


def count_wins(result: Backtest) -> int:
    average, hedged = result.days.column("average"), result.days.column("hedged")
    return int(np.count_nonzero(hedged < average - 1e-9 * np.abs(average)))


def judge_calibration(result: Backtest) -> str:
    """By the middle cut, which a short window barely narrows, unlike the widest."""
    middle = next(level for level in result.calibration if level.alpha == 0.5)
    if not middle.inside + middle.below + middle.above:
        return "No demand had a past to be judged by."
    found = f"Real demand fell in the middle half of its fit {format_percent(middle.inside)} of the time"
    if abs(drift := middle.above - middle.below) > 2 * _TOLERANCE:
        side, share = ("above", middle.above) if drift > 0 else ("below", middle.below)
        return f"{found}, and {side} it {format_percent(share)}: the fits lag behind. A shorter --window may help."
    if middle.inside < middle.expected - _TOLERANCE:
        return f"{found}: the fits are too narrow, so the past is a poor guide. A longer --window may help."
    if middle.inside > middle.expected + _TOLERANCE:
        return f"{found}, more than the half expected: the fits are wide, or many days have the same demand."
    return f"{found}, near the half expected: the past has been a fair guide."


def tabulate_plans(result: Backtest) -> Table:
    outcomes = [result.plans[name] for name in PLANS]

    def gather(field: str) -> Floats:
        figures = np.array([getattr(outcome, field) for outcome in outcomes])
        return figures.round() if figures.max() >= 1000 else figures

    columns = [
        Column.from_words("plan", "Plan", [LABELS[name] for name in PLANS]),
        Column("cost", "Total cost", gather("cost")),
        Column("shortage_cost", "For shortage", gather("shortage_cost")),
        Column("overstock_cost", "For overstock", gather("overstock_cost")),
        Column("fill_rate", "Fill rate", gather("fill_rate"), "share"),
    ]
    note = "No plan made beforehand can beat hindsight, which knows each day's demand."
    return Table("Plans", "What each way of planning cost", columns, np.ones(len(PLANS)), note=note)


def tabulate_calibration(result: Backtest) -> Table:
    levels = result.calibration
    names = [f"Middle {format_percent(level.expected)}" if level.alpha else "Least to greatest" for level in levels]
    columns = [Column.from_words("cut", "Part of the fit", names)]
    for side, heading in (("inside", "Real demand inside"), ("below", "Below"), ("above", "Above")):
        columns.append(Column(side, heading, np.array([getattr(level, side) for level in levels]), "share"))
    title = "Was the past a good guide?"
    return Table("Calibration", title, columns, np.ones(len(levels)), note=judge_calibration(result))
