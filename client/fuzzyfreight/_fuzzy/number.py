"""One fuzzy number, of any arity."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._text import format_points, quote
from .._typing import Floats, Json, Mask
from .ranking import Ranking
from .shape import CRISP, Shape, merge_shapes

LARGEST = 1e100  # Far above any price, and far enough below the largest double for totals to stay finite.


def is_number(value: object) -> bool:
    """True for ints, floats, fractions, decimals and NumPy's scalars; False for booleans and text."""
    return not isinstance(value, bool) and (isinstance(value, Real) or type(value).__name__ == "Decimal")


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def read_floats(values: Any, what: str) -> tuple[float, ...]:
    """Raises ValueError, in words for the user, unless `values` is a list of numbers."""
    if isinstance(values, (str, bytes, dict, set)) or not isinstance(values, Iterable):
        raise ValueError(f"the {what} must be a list of numbers, not {quote(values)}")
    listed = list(values)
    for value in listed:
        if not is_number(value):
            raise ValueError(f"the {what} must be numbers, and {quote(value)} is not one")
    try:
        return tuple(map(float, listed))
    except OverflowError:
        raise ValueError(f"a number is too large; the limit is {LARGEST:g}") from None


def find_fault(points: Iterable[float]) -> str | None:
    """What is wrong with these points, if anything."""
    values = list(points)
    for value in values:
        if not np.isfinite(value):
            return f"{value} is not a finite number"
        if abs(value) > LARGEST:
            return f"{value:g} is too large; the limit is {LARGEST:g}"
    if any(a > b for a, b in pairwise(values)):
        return f"the points {format_points(values)} are out of order"
    return None if values else "a fuzzy number needs at least one point"


class FuzzyNumber:
    """Non-decreasing `points` whose `memberships` rise, then fall, joined by straight lines. Immutable.

    Without memberships, the count of points decides: crisp, interval, triangular, trapezoidal and so on.
    `+`, `-` and `*` work on alpha-cuts, across shapes and with plain numbers; the lower height wins.

    >>> (FuzzyNumber([4, 5, 8]) + FuzzyNumber([2, 3, 4, 6])).points
    (6.0, 8.0, 9.0, 14.0)
    >>> FuzzyNumber([4, 5, 8]).rank()
    5.5
    """

    __slots__ = ("_points", "_shape")
    __array_ufunc__ = None  # So that a NumPy scalar on the left defers to our operators.
    _points: tuple[float, ...]
    _shape: Shape

    def __init__(self, points: float | Iterable[float], memberships: Iterable[float] | None = None) -> None:
        try:
            self._points = read_floats([points] if is_number(points) else points, "points")
            if fault := find_fault(self._points):
                raise ValueError(fault)
        except ValueError as error:
            raise InvalidInput.of("points", str(error)) from None
        arity = len(self._points)
        try:
            self._shape = (
                Shape.default(arity)
                if memberships is None
                else Shape.from_memberships(read_floats(memberships, "memberships"), arity)
            )
        except ValueError as error:
            raise InvalidInput.of("memberships", str(error)) from None

    @classmethod
    def symmetric_heptagonal(
        cls, centre: float, step: float, shoulder: float = 0.5, height: float = 1.0
    ) -> FuzzyNumber:
        """Rathi and Muruganatham's (h; k, w): seven points around the `centre` h, a `step` apart.

        Its memberships are 0 k k w k k 0, where k is the `shoulder` and w the `height`.
        """
        if shoulder > height:
            raise InvalidInput.of("shoulder", f"{shoulder} is above the height, {height}")
        memberships = [0, shoulder, shoulder, height, shoulder, shoulder, 0]
        return cls([centre + place * step for place in range(-3, 4)], memberships)

    @property
    def points(self) -> tuple[float, ...]:
        """The corners, from the least possible value to the greatest."""
        return self._points

    @property
    def memberships(self) -> tuple[float, ...]:
        """How possible each point is, from 0 to 1."""
        return self._shape.memberships

    @property
    def height(self) -> float:
        """The greatest membership."""
        return self._shape.height

    def alpha_cut(self, alpha: float) -> tuple[float, float]:
        """The least and greatest value whose membership is at least `alpha`. Level 0 gives the support."""
        if not 0 <= alpha <= self.height:
            raise InvalidInput.of("alpha", f"must lie between 0 and the height, {self.height:g}, not {alpha}")
        low, high = self._shape.cut(np.array(self._points), alpha)
        return float(low), float(high)

    def membership(self, value: float) -> float:
        """How possible `value` is, from 0 to the height."""
        at_points = [level for point, level in zip(self._points, self.memberships, strict=True) if point == value]
        if at_points:  # On a vertical edge, the top counts.
            return max(at_points)
        return float(np.interp(value, self._points, self.memberships, left=0, right=0))

    def rank(self, ranking: str = "expected", gamma: float | None = None) -> float:
        """One crisp figure.

        The `ranking` is `expected`, `integral` (with `gamma`), `graded-mean`, `centroid` or `centroid-area`.
        """
        return Ranking.from_name(ranking, gamma).rank(*unpack(self))

    def to_json(self) -> Json:
        """The `points` and `memberships`, as a problem file and a result hold them."""
        return {"points": list(self._points), "memberships": list(self.memberships)}

    def __add__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        if not _is_operand(other):
            return NotImplemented
        shape, mine, theirs = self._align(other, symmetric=False)
        return pack(shape, mine + theirs)

    def __sub__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        return self + -other if _is_operand(other) else NotImplemented

    def __mul__(self, other: FuzzyNumber | float) -> FuzzyNumber:
        """Exact at each level of the result's shape; between levels, the true curve is drawn straight."""
        if not _is_operand(other):
            return NotImplemented
        factor = other if isinstance(other, FuzzyNumber) else FuzzyNumber(other)
        for crisp, fuzzy in ((factor, self), (self, factor)):
            if crisp._shape == CRISP:
                shape, points = unpack(fuzzy if crisp._points[0] >= 0 else -fuzzy)
                return pack(shape, points * abs(crisp._points[0]))
        shape, mine, theirs = self._align(factor, symmetric=True)
        return pack(shape, multiply(mine, theirs))

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> FuzzyNumber:
        return -self + other

    def __neg__(self) -> FuzzyNumber:
        return pack(Shape(self.memberships[::-1]), -np.array(self._points[::-1]))

    def _align(self, other: FuzzyNumber | float, *, symmetric: bool) -> tuple[Shape, Floats, Floats]:
        their_shape, theirs = unpack(other if isinstance(other, FuzzyNumber) else FuzzyNumber(other))
        shape = merge_shapes([self._shape, their_shape], symmetric=symmetric)
        return shape, self._shape.recast(np.array(self._points), shape), their_shape.recast(theirs, shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FuzzyNumber) and (self._points, self._shape) == (other._points, other._shape)

    def __hash__(self) -> int:
        return hash((self._points, self._shape))

    def __repr__(self) -> str:
        if self._shape == Shape.default(len(self._points)):
            return f"FuzzyNumber({list(self._points)})"
        return f"FuzzyNumber({list(self._points)}, {list(self.memberships)})"

    def __str__(self) -> str:
        points = format_points(self._points, most=len(self._points))
        if self._shape == Shape.default(len(self._points)):
            return points[1:-1] if len(self._points) == 1 else points
        return f"{points} at memberships {format_points(self.memberships, most=len(self._points))}"


def _is_operand(value: object) -> bool:
    return isinstance(value, FuzzyNumber) or is_number(value)


def pack(shape: Shape, points: Floats) -> FuzzyNumber:
    """A number from parts that are known to be sound."""
    number = FuzzyNumber.__new__(FuzzyNumber)
    number._shape, number._points = shape, tuple((points + 0.0).tolist())
    return number


def unpack(number: FuzzyNumber) -> tuple[Shape, Floats]:
    return number._shape, np.array(number._points)


def multiply(first: Floats, second: Floats) -> Floats:
    """Products of numbers in one symmetric shape, points last: the least and greatest end product at each level."""
    mirrored_first, mirrored_second = first[..., ::-1], second[..., ::-1]
    ends = [first * second, first * mirrored_second, mirrored_first * second, mirrored_first * mirrored_second]
    on_the_left: Mask = np.arange(first.shape[-1]) < first.shape[-1] / 2
    products: Floats = np.where(on_the_left, np.min(ends, axis=0), np.max(ends, axis=0))
    return products
