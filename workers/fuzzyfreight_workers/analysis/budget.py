"""Whether a fixed plan's cost stays within a figure, over the alpha-cuts of its costs and its quantities."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fuzzyfreight import FuzzyNumber
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._results.analysis import Budget
from fuzzyfreight._typing import Floats, Indices

from .risk import Exposure

_ROUNDING = 1e-13
_LEVELS = np.linspace(0, 1, 5)  # Penalties on fuzzy quantities curve the total, which is then given at these cuts.


def judge_budget(cost: FuzzyNumber, exposures: Sequence[Exposure], objective: str, limit: float) -> Budget:
    """`cost` is the total without penalties. Memberships are divided by heights, so what is sure has 1."""
    curved = []
    for side in exposures:
        for prices, units in zip((side.under, side.over), side.misses, strict=True):
            if prices is not None and len(charged := np.flatnonzero(units * ~side.uncertain)):
                cost += prices.take(charged).sum_weighted(units[charged])
        if side.uncertain.any() and (side.under is not None or side.over is not None):
            curved.append(side)
    linear = FuzzyArray.of_numbers([cost])

    def cut(level: float) -> Floats:
        return _cut(linear, np.array([0]), level)[:, 0] + sum(_cut_penalties(side, level) for side in curved)

    if curved:
        low, high = np.array([cut(level) for level in _LEVELS]).T
        keep = slice(int(low[-1] == high[-1]), None)
        points = np.maximum.accumulate(np.append(low, high[::-1][keep]))
        cost = FuzzyNumber(points, memberships=np.append(_LEVELS, _LEVELS[::-1][keep]) * cost.height)
    ceiling = limit + _ROUNDING * abs(limit)
    unpriced = np.concatenate([side.credibility[side.uncertain & ~side.priced] for side in exposures])
    return Budget(
        limit=limit,
        objective=objective,
        cost=cost,
        possibility=_find_highest_level(lambda level: cut(level)[0] <= ceiling),
        necessity=1 - _find_highest_level(lambda level: cut(level)[1] > ceiling),
        coverage=float(unpriced.min()) if len(unpriced) else None,  # That all hold is as credible as the least of them.
    )


def _cut_penalties(side: Exposure, level: float) -> Floats:
    """The least and the most that the uncertain rows can cost. Each is straight on either side of its plan."""
    rows = np.flatnonzero(side.uncertain)
    planned, (low, high) = side.planned[rows], _cut(side.numbers, rows, level)
    misses = np.array([low, planned.clip(low, high), high]) - planned
    under, over = (
        np.zeros((2, 1)) if prices is None else _cut(prices, rows, level) for prices in (side.under, side.over)
    )
    least, most = (under[end] * misses.clip(min=0) - over[end] * misses.clip(max=0) for end in (0, 1))
    return np.array([least.min(axis=0).sum(), most.max(axis=0).sum()])


def _cut(numbers: FuzzyArray, rows: Indices, level: float) -> Floats:
    """Both ends, where `level` is a share of each number's height."""
    ends = np.empty((2, len(numbers)))
    for block in numbers.blocks:
        ends[:, block.places] = block.shape.cut(block.points, level * block.shape.height)
    return ends[:, rows]


def _find_highest_level(holds: Callable[[float], bool]) -> float:
    """By bisection: cuts are nested, so what holds of one holds of all below it."""
    if holds(1.0) or not holds(0.0):
        return float(holds(1.0))
    low, high = 0.0, 1.0
    while high - low > 1e-12:
        low, high = (middle, high) if holds(middle := (low + high) / 2) else (low, middle)
    return round(low, 10)
