"""`asm`, as in Aini, Shodiqin and Wulandari (2021), section 3.1.

1. Subtract the least entry from each row, and then from each column.
2. For each zero, count the other zeros in its row and its column.
3. Take the zero with the fewest; of equals, the one whose row and column have the largest sum.
4. Ship all that can be, strike each line that is used up, and repeat on the table that is left.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.zeros import Score, Tie, ZeroRule

RULE = ZeroRule(Score.FEWEST_OTHER_ZEROS, Tie.LARGEST_SUM, "other zeros")


def run(task: Task) -> Proposal:
    return solve_by(task, RULE)
