"""Whether one line of a sheet adds up others."""

from __future__ import annotations

import numpy as np

from .._typing import Floats
from .grid import Grid, Lines
from .layout import Run

LINES_SUMMED = 8
"""So many lines that add up prove as much as all would."""


def is_sum(grid: Grid, above: Lines, row: int, columns: Lines) -> bool:
    """Whether a row holds the sums of others where it is filled, or formulas for them that were never worked out."""
    filled = [column for column in columns[:LINES_SUMMED] if grid.cells[row, column] != ""]
    if not filled or not len(above):
        return False
    if all(grid.read_text(row, column).upper().startswith("=SUM") for column in filled):
        return True
    return is_equal(Run(grid, above, filled).estimates.sum(axis=1), Run(grid, [row], filled).estimates[:, 0])


def is_equal(first: Floats, second: Floats, tolerance: float = 1e-9) -> bool:
    """For two lines of estimates: whether they agree under either decimal mark."""
    return bool(np.isclose(first, second, rtol=tolerance, atol=0).all(axis=1).any())
