"""The rankings, which turn a fuzzy number into one crisp figure."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._errors import InvalidInput
from .._text import quote, suggest
from .._typing import Floats
from .shape import Shape

RANKINGS = ("expected", "integral", "graded-mean", "centroid", "centroid-area")
_ALIASES = {"yager": "expected", "robust": "expected"}
_ROWS_AT_ONCE = 2048
_BLAS_BATCH = 6000


@dataclass(frozen=True)
class Ranking:
    """A ranking by its canonical name. `gamma` is the weight of the right end."""

    name: str = "expected"
    gamma: float = 0.5

    @classmethod
    def from_name(cls, name: str, gamma: float | None = None) -> Ranking:
        if not isinstance(name, str) or _ALIASES.get(name, name) not in RANKINGS:
            hint = suggest(name, [*RANKINGS, *_ALIASES])
            raise InvalidInput.of("ranking", f"there is no ranking {quote(name)}; {hint}")
        if gamma is not None and name != "integral":
            raise InvalidInput.of("gamma", "only the integral ranking takes a gamma; add --ranking integral")
        if gamma is not None and not 0 <= gamma <= 1:
            raise InvalidInput.of("gamma", f"must lie in 0..1, not {gamma}")
        return cls(_ALIASES.get(name, name), 0.5 if gamma is None else gamma)

    @property
    def linear(self) -> bool:
        """Whether the rank of a sum is the sum of the ranks, among numbers of one height."""
        return not self.name.startswith("centroid")

    def weigh_points(self, shape: Shape) -> Floats:
        """For a linear ranking, each point's weight."""
        return _weigh_points(shape, self.name == "graded-mean", self.gamma)

    def evaluate(self, shape: Shape, points: Floats) -> Floats:
        """What a lane with each row of `points` as its cost is worth."""
        if shape.arity == 1:
            return points[:, 0]
        if self.linear:
            return _sum_weighted(points, self.weigh_points(shape))
        chunks = range(0, max(len(points), 1), _ROWS_AT_ONCE)
        return np.concatenate([_find_centroids(shape, points[at : at + _ROWS_AT_ONCE])[0] for at in chunks])

    def rank(self, shape: Shape, points: Floats) -> float:
        """The rank of one number. It differs from its value only for `centroid-area`."""
        if self.name == "centroid-area":
            x, y = _find_centroids(shape, points[None])
            return float(x[0] * y[0])
        return float(self.evaluate(shape, points[None])[0])


EXPECTED = Ranking()


@lru_cache(maxsize=256)
def _weigh_points(shape: Shape, graded: bool, gamma: float) -> Floats:
    left, right = (side.weigh_points(shape.arity, graded=graded) for side in (shape.left, shape.right))
    return (1 - gamma) * left + gamma * right


def _sum_weighted(points: Floats, weights: Floats) -> Floats:
    """`points @ weights`, in batches too small for BLAS to start threads, which would spin long after the product."""
    rows = max(_BLAS_BATCH // len(weights), 1)
    batched = len(points) - len(points) % rows
    if not batched:
        return points @ weights
    values = np.empty(len(points))
    np.matmul(points[:batched].reshape(-1, rows, len(weights)), weights, out=values[:batched].reshape(-1, rows))
    values[batched:] = points[batched:] @ weights
    return values


def _find_centroids(shape: Shape, points: Floats) -> tuple[Floats, Floats]:
    """The centre of the area under each membership function. A number without width is a thin rectangle."""
    memberships = np.array(shape.memberships) / shape.height
    a, b = memberships[:-1], memberships[1:]
    offsets = points - points[:, :1]  # From the first point, so that a narrow number far from 0 keeps its digits.
    span = offsets[:, -1:]
    offsets = offsets / np.where(span > 0, span, 1)
    widths = np.diff(offsets, axis=1)
    area = widths @ ((a + b) / 2)
    moment = (widths * (offsets[:, :-1] * (2 * a + b) + offsets[:, 1:] * (a + 2 * b))).sum(axis=1) / 6
    lift = widths @ ((a * a + a * b + b * b) / 6)
    solid, divisor = area > 0, np.where(area > 0, area, 1)
    x = np.where(solid, points[:, 0] + span[:, 0] * moment / divisor, points[:, shape.left.columns[-1]])
    return x, shape.height * np.where(solid, lift / divisor, 0.5)
