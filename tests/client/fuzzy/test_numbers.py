"""Expected values are worked by hand, or found by numerical integration and brute force."""

import itertools
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyfreight import FuzzyNumber, InvalidInput


@st.composite
def numbers(draw):
    points = sorted(draw(st.lists(st.integers(-20, 20), min_size=1, max_size=9)))
    if draw(st.booleans()):
        return FuzzyNumber(points)
    height, peak = draw(st.sampled_from([0.6, 0.8, 1])), draw(st.integers(0, len(points) - 1))
    levels = [height * draw(st.sampled_from([0, 0.25, 0.5, 1])) for _ in points]
    return FuzzyNumber(points, [*sorted(levels[:peak]), height, *sorted(levels[peak + 1 :], reverse=True)])


@pytest.mark.parametrize(
    ("arity", "memberships"),
    [
        (1, [1]),
        (2, [1, 1]),
        (3, [0, 1, 0]),
        (4, [0, 1, 1, 0]),
        (5, [0, 0.5, 1, 0.5, 0]),
        (6, [0, 0.5, 1, 1, 0.5, 0]),
        (7, [0, 0.5, 0.5, 1, 0.5, 0.5, 0]),
        (8, [0, 0.5, 0.5, 1, 1, 0.5, 0.5, 0]),
        (9, [0, 0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.25, 0]),
    ],
)
def test_a_bare_list_gets_its_memberships_from_its_length(arity, memberships):
    assert list(FuzzyNumber(range(arity)).memberships) == memberships


@pytest.mark.parametrize(
    ("points", "ranking", "gamma", "wanted"),
    [
        ([1, 2, 7], "expected", None, 3),
        ([1, 2, 7], "yager", None, 3),
        ([1, 2, 4, 9], "robust", None, 4),
        ([1, 2, 7], "integral", 0, 1.5),
        ([1, 2, 7], "integral", 0.75, 3.75),
        ([1, 2, 7], "graded-mean", None, 16 / 6),
        ([1, 2, 7], "centroid", None, 10 / 3),
        ([1, 2, 7], "centroid-area", None, 10 / 9),
        ([2, 6], "centroid-area", None, 2),
        ([5, 5, 5], "centroid", None, 5),
        ([1e15, 1e15 + 3, 1e15 + 6], "centroid", None, 1e15 + 3),
    ],
)
def test_rankings(points, ranking, gamma, wanted):
    assert FuzzyNumber(points).rank(ranking, gamma) == pytest.approx(wanted, rel=1e-15)


def test_the_heptagonal_total_of_rathi_and_muruganatham_ranks_as_in_the_paper_unrounded():
    assert FuzzyNumber.symmetric_heptagonal(300, 2.2).rank("centroid-area") == pytest.approx(275 / 3)


def test_cuts_and_memberships_on_a_plateau_and_at_a_vertical_edge():
    heptagon = FuzzyNumber([0, 2, 3, 5, 6, 8, 12])
    assert [heptagon.alpha_cut(alpha) for alpha in (0, 0.25, 0.5, 0.75, 1)] == [
        (0, 12),
        (1, 10),
        (2, 8),
        (4, 5.5),
        (5, 5),
    ]
    assert [heptagon.membership(x) for x in (-1, 1, 2.5, 5, 10, 13)] == [0, 0.25, 0.5, 1, 0.25, 0]
    assert FuzzyNumber([3, 3, 5]).membership(3) == 1


def test_arithmetic_by_hand():
    a, b = FuzzyNumber([1, 2, 3, 4]), FuzzyNumber([-2, 0, 1, 6])
    assert (a + b).points == (-1, 2, 4, 10)
    assert (a - b).points == (-5, 1, 3, 6)
    assert (a * b).points == (-8, 0, 3, 24)
    assert (10 - np.float64(2) * a).points == (2, 4, 6, 8)
    assert FuzzyNumber([0, 10, 20]) + FuzzyNumber([0, 1, 2], [0, 0.5, 0]) == FuzzyNumber(
        [0, 6, 16, 22], [0, 0.5, 0.5, 0]
    )


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul])
@given(a=numbers(), b=numbers())
def test_arithmetic_follows_the_extension_principle(operation, a, b):
    result = operation(a, b)
    assert result.height == min(a.height, b.height)
    assert result == FuzzyNumber(result.points, result.memberships)
    between = [] if operation is operator.mul else np.linspace(0, result.height, 14)
    for alpha in [*result.memberships, *between]:
        ends = [operation(x, y) for x, y in itertools.product(a.alpha_cut(alpha), b.alpha_cut(alpha))]
        assert result.alpha_cut(alpha) == pytest.approx((min(ends), max(ends)), abs=1e-9)


@given(number=numbers())
def test_rankings_agree_with_numerical_integration(number):
    levels = (np.arange(200) + 0.5) / 200
    low, high = np.array([number.alpha_cut(alpha) for alpha in levels * number.height]).T
    assert number.rank("integral", 0.2) == pytest.approx(0.8 * low.mean() + 0.2 * high.mean(), abs=1e-9)
    assert number.rank("graded-mean") == pytest.approx(np.average((low + high) / 2, weights=levels), abs=2e-3)
    if (high > low).any():
        x, y = (np.average(values, weights=high - low) for values in ((low + high) / 2, levels * number.height))
        assert (number.rank("centroid"), number.rank("centroid-area")) == pytest.approx((x, x * y), abs=5e-3)


@given(number=numbers(), value=st.integers(-45, 45), level=st.integers(1, 10))
def test_a_cut_holds_just_the_values_that_are_possible_enough(number, value, level):
    alpha = number.height * (level - 0.37) / 10
    low, high = number.alpha_cut(alpha)
    assert (low <= value / 2 <= high) == (number.membership(value / 2) >= alpha)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([[625, 680, 1]], "out of order"),
        ([[]], "at least one point"),
        ([[1, float("nan")]], "not a finite number"),
        ([[1, 10**400]], "too large"),
        ([["1"]], "must be numbers"),
        ([[1, 2, 3], [0, 1]], "need 3 memberships"),
        ([[1, 2, 3], [1, 0, 1]], "rise, then fall"),
        ([[1, 2, 3], [0, 2, 0]], "must lie in 0..1"),
        ([[1, 2, 3], [0, 0, 0]], "above 0"),
    ],
)
def test_unsound_numbers_are_refused(arguments, words):
    with pytest.raises(InvalidInput, match=words):
        FuzzyNumber(*arguments)
