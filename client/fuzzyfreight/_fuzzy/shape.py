"""A shape: the memberships that fuzzy numbers share, and all that follows from them without the points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from .._text import format_points
from .._typing import Floats, Indices

_NAMED = {
    1: (1.0,),
    2: (1.0, 1.0),
    7: (0.0, 0.5, 0.5, 1.0, 0.5, 0.5, 0.0),
    8: (0.0, 0.5, 0.5, 1.0, 1.0, 0.5, 0.5, 0.0),
}


@dataclass(frozen=True)
class Side:
    """One flank, from the outside in: `levels` rise to the height, at the points numbered in `columns`."""

    levels: Floats
    columns: Indices

    def cut(self, points: Floats, alphas: Floats, above: Sequence[bool] | bool = False) -> Floats:
        """This flank's end of each alpha-cut. On a plateau, `above` takes the limit from higher levels."""
        last = len(self.levels) - 1
        upper = np.where(
            np.logical_or(above, alphas == 0),
            np.searchsorted(self.levels, alphas, "right"),
            np.searchsorted(self.levels, alphas, "left"),
        )
        lower, upper = np.clip(upper - 1, 0, last), np.minimum(upper, last)
        rise = self.levels[upper] - self.levels[lower]
        share = (alphas - self.levels[lower]) / np.where(rise > 0, rise, 1) * (rise > 0)
        outer, inner = points[..., self.columns[lower]], points[..., self.columns[upper]]
        ends: Floats = np.where(share >= 1, inner, outer + share * (inner - outer))
        return ends

    def weigh_points(self, arity: int, *, graded: bool) -> Floats:
        """Weights on the points that give this flank's mean over the levels; `graded` weights each by its alpha."""
        levels = self.levels / self.levels[-1]
        low, high = levels[:-1], levels[1:]
        weights = np.zeros(arity)
        weights[self.columns[0]] = levels[0] ** 2 if graded else levels[0]
        weights[self.columns[:-1]] += (high - low) * ((2 * low + high) / 3 if graded else 0.5)
        weights[self.columns[1:]] += (high - low) * ((low + 2 * high) / 3 if graded else 0.5)
        return weights


@dataclass(frozen=True)
class Shape:
    """Memberships that rise, then fall. Build one from outside data with `from_memberships`."""

    memberships: tuple[float, ...]

    @staticmethod
    @lru_cache(maxsize=64)
    def default(arity: int) -> Shape:
        """The shape of a bare list of points."""
        if arity in _NAMED:
            return Shape(_NAMED[arity])
        steps = (arity - 1) // 2
        return Shape(tuple(min(place, arity - 1 - place) / steps for place in range(arity)))

    @classmethod
    def from_memberships(cls, memberships: Iterable[float], arity: int) -> Shape:
        """Raises ValueError, in words for the user, unless these are sound memberships for `arity` points."""
        values = tuple(float(value) + 0.0 for value in memberships)
        if len(values) != arity:
            raise ValueError(f"{arity} points need {arity} memberships, not {len(values)}")
        if not all(0 <= value <= 1 for value in values) or not any(values):
            raise ValueError(f"the memberships {format_points(values)} must lie in 0..1, and one must be above 0")
        peak = values.index(max(values))
        if any(a > b for a, b in pairwise(values[: peak + 1])) or any(a < b for a, b in pairwise(values[peak:])):
            raise ValueError(f"the memberships {format_points(values)} must rise, then fall")
        return cls(values)

    @property
    def arity(self) -> int:
        return len(self.memberships)

    @cached_property
    def height(self) -> float:
        return max(self.memberships)

    @cached_property
    def symmetric(self) -> bool:
        return self.memberships == self.memberships[::-1]

    @cached_property
    def left(self) -> Side:
        count = self.memberships.index(self.height) + 1
        return Side(np.array(self.memberships[:count]), np.arange(count))

    @cached_property
    def right(self) -> Side:
        backwards = self.memberships[::-1]
        count = backwards.index(self.height) + 1
        return Side(np.array(backwards[:count]), self.arity - 1 - np.arange(count))

    def cut(self, points: Floats, alpha: float) -> tuple[Floats, Floats]:
        """Both ends of the alpha-cut. Level 0 gives the support; a level above the height gives the core."""
        level = np.array([min(alpha, self.height)])
        return self.left.cut(points, level)[..., 0], self.right.cut(points, level)[..., 0]

    def recast(self, points: Floats, target: Shape) -> Floats:
        """The same numbers in `target`, a shape from `merge_shapes`: exact, but for the cut at the lower height."""
        if target == self:
            return points
        if self.arity == 1:
            return np.repeat(points, target.arity, axis=-1)
        levels = target.left.levels
        above = [False, *(levels[1:] == levels[:-1])]
        left, right = self.left.cut(points, levels, above), self.right.cut(points, levels, above)
        recast = np.concatenate([left, right[..., ::-1][..., 2 * len(levels) - target.arity :]], axis=-1)
        return np.maximum.accumulate(recast, axis=-1)  # Interpolation may slip by a last digit.


CRISP = Shape.default(1)


def merge_shapes(shapes: Iterable[Shape], *, symmetric: bool = False) -> Shape:
    """The shape that holds all of these: every level at which one of them bends, up to the lowest height.

    Subtraction and products pair each left end with a right end, so they need a `symmetric` one.
    """
    distinct = set(shapes) - {CRISP} or {CRISP}
    if len(distinct) == 1 and ((only := next(iter(distinct))).symmetric or not symmetric):
        return only
    height = min(shape.height for shape in distinct)
    bends = {height}
    plateaus: set[float] = set()
    for shape in distinct:
        for side in (shape.left, shape.right):
            levels = [level for level in side.levels.tolist() if level < height]
            bends.update(levels)
            plateaus.update(a for a, b in pairwise(levels) if a == b and a > 0)
    rising = sorted([*bends, *plateaus])
    pointed = all(shape.arity == 1 or _has_peak_at(shape, height) for shape in distinct)
    return Shape((*rising, *reversed(rising[:-1] if pointed else rising)))


def _has_peak_at(shape: Shape, height: float) -> bool:
    return shape.height == height and shape.memberships.count(height) == 1
