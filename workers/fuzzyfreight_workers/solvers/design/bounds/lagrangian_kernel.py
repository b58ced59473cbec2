"""Steps of the primal-dual hybrid gradient method (Chambolle and Pock), with Halpern's anchoring.

Rows are priced. What is left falls apart by switch: each column lies within its limits, and a column that a switch owns
is also at most its upper limit times that switch, which lies between 0 and 1.
"""

from __future__ import annotations

from typing import NamedTuple

from fuzzyfreight._typing import Floats, Indices

from ....compiler import kernel, step


class Matrix(NamedTuple):
    """A programme by columns. Those of group g are `groups[g]` to `groups[g + 1]`, and the first is their switch.

    The columns before the first group have no switch.
    """

    costs: Floats
    lower: Floats
    upper: Floats
    starts: Indices
    rows: Indices
    coefficients: Floats
    groups: Indices
    row_lower: Floats
    row_upper: Floats


class Point(NamedTuple):
    columns: Floats
    prices: Floats


@kernel
def take_steps(
    matrix: Matrix, steps: Point, anchor: Point, point: Point, result: Point, sums: Floats, done: int, count: int
) -> None:
    """Moves `point`, which has taken `done` steps since `anchor`. `result` is the last step's, and is within limits."""
    for taken in range(done, done + count):
        pull = 1 / (taken + 2)
        for column in range(len(matrix.costs)):
            reduced = matrix.costs[column]
            for entry in range(matrix.starts[column], matrix.starts[column + 1]):
                reduced += matrix.coefficients[entry] * point.prices[matrix.rows[entry]]
            result.columns[column] = point.columns[column] - steps.columns[column] * reduced
        for column in range(matrix.groups[0]):
            result.columns[column] = min(max(result.columns[column], matrix.lower[column]), matrix.upper[column])
        for group in range(len(matrix.groups) - 1):
            _project(matrix, steps.columns, result.columns, matrix.groups[group], matrix.groups[group + 1])
        sums[:] = 0
        for column in range(len(matrix.costs)):
            reflected = 2 * result.columns[column] - point.columns[column]
            point.columns[column] = reflected + pull * (anchor.columns[column] - reflected)
            if reflected != 0:
                for entry in range(matrix.starts[column], matrix.starts[column + 1]):
                    sums[matrix.rows[entry]] += matrix.coefficients[entry] * reflected
        for row in range(len(sums)):
            size = steps.prices[row]
            moved = point.prices[row] + size * sums[row]
            result.prices[row] = moved - min(max(moved, size * matrix.row_lower[row]), size * matrix.row_upper[row])
            reflected = 2 * result.prices[row] - point.prices[row]
            point.prices[row] = reflected + pull * (anchor.prices[row] - reflected)


@step
def _project(matrix: Matrix, steps: Floats, columns: Floats, switch: int, end: int) -> None:
    """Moves a group to the nearest point within its limits. Newton's method raises the switch, and ends exactly."""
    level = max(columns[switch], 0.0)
    while level < 1:
        pull, stiffness = columns[switch] / steps[switch], 1 / steps[switch]
        for column in range(switch + 1, end):
            if columns[column] > level * matrix.upper[column]:
                weight = matrix.upper[column] / steps[column]
                pull += weight * columns[column]
                stiffness += weight * matrix.upper[column]
        if pull <= (level + 1e-9) * stiffness:
            break
        level = pull / stiffness
    columns[switch] = level = min(level, 1.0)
    for column in range(switch + 1, end):
        columns[column] = min(max(columns[column], 0.0), level * matrix.upper[column])
