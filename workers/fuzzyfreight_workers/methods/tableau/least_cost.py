"""`least-cost`: the greedy start.

1. Take the cheapest cell; of equals, the one that can ship most.
2. Ship all that can be, strike each line that is used up, and repeat.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.zeros import LEAST_COST


def run(task: Task) -> Proposal:
    return solve_by(task, LEAST_COST)
