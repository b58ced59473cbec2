"""Expected values are worked by hand, or are means over equally credible samples."""

import numpy as np
import pytest

from fuzzyfreight import FuzzyNumber
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.credibility import expect_excess, expect_shortfall, find_quantiles, measure_credibility
from tests.support.textbook import sample

CELLS = [
    {"points": [50, 60, 80], "memberships": [0, 1, 0]},
    {"points": [10, 40], "memberships": [1, 1]},
    {"points": [7], "memberships": [1]},
    {"points": [1, 5, 9, 30], "memberships": [0, 0.6, 0.6, 0]},
    {"points": [0, 2, 6, 7, 9, 15, 20], "memberships": [0, 0.5, 0.5, 1, 0.5, 0.5, 0]},
    {"points": [3, 3, 8, 20, 21], "memberships": [0.2, 0.7, 0.9, 0.1, 0.1]},
]
NUMBERS = FuzzyArray.of_numbers(FuzzyNumber(**cell) for cell in CELLS)
SAMPLES = np.array([sample(cell, 36_000) for cell in CELLS])


def test_a_triangle_by_hand():
    triangle, at = NUMBERS.take(np.array([0])), np.array([70.0])
    assert (measure_credibility(triangle, at)[0], expect_excess(triangle, at)[0]) == (0.75, 1.25)
    assert (expect_shortfall(triangle, at)[0], find_quantiles(triangle, np.array([0.75]))[0]) == (8.75, 70)


@pytest.mark.parametrize("at", [-1, 0.5, 3, 4, 7, 10, 12, 20.5, 40, 55, 60, 79, 100])
def test_every_shape_agrees_with_sampling(at):
    figures = np.full(len(CELLS), float(at))
    assert measure_credibility(NUMBERS, figures) == pytest.approx((at >= SAMPLES).mean(axis=1), abs=1e-4)
    assert expect_excess(NUMBERS, figures) == pytest.approx((SAMPLES - at).clip(min=0).mean(axis=1), abs=1e-4)
    assert expect_shortfall(NUMBERS, figures) == pytest.approx((at - SAMPLES).clip(min=0).mean(axis=1), abs=1e-4)


@pytest.mark.parametrize("level", [0.01, 0.2, 0.4, 0.62, 0.9, 0.99])
def test_quantiles_agree_with_sampling(level):
    assert find_quantiles(NUMBERS, np.full(len(CELLS), level)) == pytest.approx(
        np.quantile(SAMPLES, level, axis=1), abs=1e-2
    )
