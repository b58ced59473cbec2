"""`modern-zero-suffix`, as in Leema and Sudha (2024), section IV.

1. Rank each objective's costs, and merge them in each cell by their harmonic mean.
2. Subtract the least entry from each row, and then from each column.
3. Give each zero a suffix: the count of other zeros in its row and its column.
4. Take the zero with the lowest; of equals, the one whose merged cost is lower.
5. Ship all that can be, strike each line that is used up, and repeat on the table that is left.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.zeros import Score, Tie, ZeroRule

RULE = ZeroRule(Score.FEWEST_OTHER_ZEROS, Tie.LOWER_COST, "suffix")


def run(task: Task) -> Proposal:
    merged = take_harmonic_mean([tableau.costs for tableau in task.tableaux.values()])
    return solve_by(task, RULE, tableau=replace(task.tableau, costs=merged))


def take_harmonic_mean(costs: list[Floats]) -> Floats:
    """A zero among the costs gives zero."""
    if len(costs) == 1:
        return costs[0]
    reciprocals = np.zeros(len(costs[0]))
    with np.errstate(divide="ignore", over="ignore"):
        for values in costs:
            reciprocals += 1 / np.abs(values)  # Only a blocked lane's meaningless cost can be negative.
    return len(costs) / reciprocals
