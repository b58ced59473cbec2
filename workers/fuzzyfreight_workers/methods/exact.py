"""`exact`: the proved optimum of the ranked costs."""

from __future__ import annotations

from ..exact import optimise
from ..task import Outcome, Task
from ..verdicts import proved


def run(task: Task) -> Outcome:
    return proved(task, task.network, optimise(task.network, task.control))
