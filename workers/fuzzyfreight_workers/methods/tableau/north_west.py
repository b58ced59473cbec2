"""`north-west`: the start that ignores costs.

1. Ship all that can be on the first cell of the lines still standing.
2. Strike each line that is used up, and repeat.
"""

from __future__ import annotations

from ...plans import Proposal
from ..task import Task
from .heuristic import solve_by
from .rules.table import FirstCell


def run(task: Task) -> Proposal:
    return solve_by(task, FirstCell)
