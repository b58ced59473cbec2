"""The credibility distribution of a fuzzy number: F(x) = Cr{X <= x}, after Liu and Liu (2002).

F is half the membership on the rising side, and one less that half on the falling side, so it runs straight between the
points. Its mean is the `expected` ranking.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .._typing import Floats, Indices, Mask
from .array import FuzzyArray
from .shape import Shape


@lru_cache(maxsize=64)
def list_corners(shape: Shape) -> tuple[Indices, Floats]:
    """The corners of F from 0 to 1: which point each lies at, and F there. Two corners at one point make a jump."""
    left, right = shape.left, shape.right
    columns = np.concatenate([[0], left.columns, right.columns[::-1], [shape.arity - 1]])
    levels = np.concatenate([[0], left.levels / (2 * shape.height), 1 - right.levels[::-1] / (2 * shape.height), [1]])
    distinct = np.append(True, (np.diff(columns) > 0) | (np.diff(levels) > 0))
    return columns[distinct], levels[distinct]


def find_uncertain(numbers: FuzzyArray) -> Mask:
    """The numbers that have more than one possible value."""
    uncertain = np.zeros(len(numbers), bool)
    for block in numbers.blocks:
        if block.shape.arity > 1:
            uncertain[block.places] = block.points[:, 0] < block.points[:, -1]
    return uncertain


def measure_credibility(numbers: FuzzyArray, at: Floats) -> Floats:
    """F(at), for each number and its own figure."""

    def measure(start: Floats, end: Floats, at: Floats) -> Floats:
        return np.where(at >= end, 1.0, (at - start).clip(min=0) / np.where(end > start, end - start, 1))

    return _average(numbers, at, measure).clip(0, 1)


def expect_excess(numbers: FuzzyArray, at: Floats) -> Floats:
    """E(X - at)+: by how much each number is expected to pass its figure."""
    return _average(numbers, at, _measure_excess)


def expect_shortfall(numbers: FuzzyArray, at: Floats) -> Floats:
    """E(at - X)+: by how much each number is expected to fall short of its figure."""
    return _average(numbers, at, lambda start, end, at: _measure_excess(-end, -start, -at))


def find_quantiles(numbers: FuzzyArray, levels: Floats) -> Floats:
    """The least x at which each number's F reaches its level, which lies in 0..1."""
    found = np.empty(len(numbers))
    for block in numbers.blocks:
        (columns, corners), own, rows = list_corners(block.shape), levels[block.places], np.arange(len(block.points))
        after = np.searchsorted(corners, own).clip(1, len(corners) - 1)
        rise = corners[after] - corners[after - 1]
        start, end = block.points[rows, columns[after - 1]], block.points[rows, columns[after]]
        found[block.places] = start + (end - start) * (own - corners[after - 1]) / np.where(rise > 0, rise, 1)
    return found


def _measure_excess(start: Floats, end: Floats, at: Floats) -> Floats:
    """E(X - at)+ where X is even between `start` and `end`."""
    inside = np.clip(at, start, end)
    share: Floats = (end - inside) / np.where(end > start, end - start, 1)
    return np.maximum(start - at, 0) + share * (end - inside) / 2


def _average(numbers: FuzzyArray, at: Floats, measure: Callable[[Floats, Floats, Floats], Floats]) -> Floats:
    """F is a mix of even distributions, one between each two corners: this mixes what `measure` gives for them."""
    mean = np.empty(len(numbers))
    for block in numbers.blocks:
        columns, levels = list_corners(block.shape)
        points = block.points[:, columns]
        mean[block.places] = measure(points[:, :-1], points[:, 1:], at[block.places, None]) @ np.diff(levels)
    return mean
