"""`ahp-vogel`, after Sam'an and Ifriza (2021), section 5.

1. Put the lanes in a strict order: as given, or by AHP weights, or by their fuzzy costs.
2. Split each supply and demand into layers: its first point, and the steps from point to point.
3. Fill each layer's table by Vogel's rule, with places in the order for costs.
4. Add the layers up into fuzzy shipments.

With `improve`, MODI on each layer follows, and ends at the optimum of `fully-fuzzy`.
"""

from __future__ import annotations

from ...plans import Proposal
from ..tableau.rules.vogel import LargestPenalty
from ..task import Task
from .by_order import solve_by_order


def run(task: Task) -> Proposal:
    return solve_by_order(task, LargestPenalty)
