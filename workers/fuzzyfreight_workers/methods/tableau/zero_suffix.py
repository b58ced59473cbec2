"""`zero-suffix`, as in Aini, Shodiqin and Wulandari (2021), section 3.2.

1. Subtract the least entry from each row, and then from each column.
2. Give each zero a suffix: the mean of its neighbours, zeros included.
3. Take the zero with the largest; of equals, the one that can ship most.
4. Ship all that can be, strike each line that is used up, and repeat on the table that is left.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.zeros import Score, Tie, ZeroRule

RULE = ZeroRule(Score.MEAN_OF_NEIGHBOURS, Tie.LARGER_SHIPMENT, "suffix")


def run(task: Task) -> Proposal:
    return solve_by(task, RULE)
