"""Tells a table of shipments from one of costs, by its figures."""

from __future__ import annotations

import numpy as np

from ..layout import SIDES, Layout, Run
from ..tableau.summaries import LINES_SUMMED, is_equal


def word_plan(layout: Layout, runs: list[Run]) -> str:
    """Why these cells must be a plan; nothing, if they need not be."""
    margins = [layout.tables[side][side] for side in SIDES]
    first = slice(LINES_SUMMED)
    rows, columns = runs[0].reorder(first, slice(None)).estimates, runs[0].reorder(slice(None), first).estimates
    if len(runs) > 1 or len(runs[0]) < 2 or not (rows[0] >= 0).all():
        return ""
    if not rows.any() and not columns.any():
        return "all its cells are 0 or empty" if not runs[0].estimates.any() else ""
    sums = rows.sum(axis=2), columns.sum(axis=1)
    limits = [each[len(each) // 2].take(range(len(each[0]))[first]).estimates.reshape(2, -1) for each in margins]
    is_met = [is_equal(*pair, 1e-6) for pair in zip(sums, limits, strict=True)]
    is_within = [
        (np.nan_to_num(limit, nan=np.inf) * (1 + 1e-6) >= total).all(axis=1).any()
        for total, limit in zip(sums, limits, strict=True)
    ]
    if (is_met[0] and is_within[1]) or (is_met[1] and is_within[0]):
        return f"its cells add up to the {'demand' if is_met[1] else 'supply'}"
    return ""
