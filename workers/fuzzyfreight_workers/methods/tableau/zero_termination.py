"""`zero-termination`, as in Solaiappan and Jeyaraman, section 4.

1. Subtract the least entry from each row, and then from each column.
2. Give each zero a termination value: the sum of its neighbours over the count of those that are not zero.
3. Take the zero with the largest; of equals, the one whose original cost is lower.
4. Ship the fuzzy supply or demand that ranks lower, and take it from the other by interval subtraction.
5. Strike each line that is used up, and repeat on the table that is left.

With `improve`, fuzzy MODI follows: each pivot moves the leaving cell's fuzzy quantity round the loop.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.zeros import Score, Tie, ZeroRule

RULE = ZeroRule(Score.MEAN_OF_NONZERO_NEIGHBOURS, Tie.LOWER_COST, "termination value")


def run(task: Task) -> Proposal:
    return solve_by(task, RULE, keep_fuzzy=True)
