"""`vogel`: Vogel's approximation method.

1. Give each row and column a penalty: the difference between its two cheapest cells.
2. Take the line with the largest; of equals, the one with the cheapest cell.
3. Ship all that can be on its cheapest cell, strike each line that is used up, and repeat.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.vogel import LargestPenalty


def run(task: Task) -> Proposal:
    return solve_by(task, LargestPenalty)
