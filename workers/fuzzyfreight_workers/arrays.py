"""Arithmetic on arrays that every step needs."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices


def sum_by(groups: Indices, values: Floats, count: int) -> Floats:
    """Each group's total, as doubles even where there are no values."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)
