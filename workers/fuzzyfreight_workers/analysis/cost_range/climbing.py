"""A local search for dear cases, for a box with too many vertices to visit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Floats

from .box import Box, Solved
from .lowest import find_cheapest
from .peak import Peak

_MOST_STEPS = 8
_RANDOM_STARTS = 4
_SMALL = 40_000
_LANES_FOR_FLOWS = 600_000  # The work that one level may spend on them, in lanes solved.


def climb(box: Box, peak: Peak, easy: Solved, guides: list[Floats]) -> None:
    """From several starts: go to the case that the potentials say is dearest, solve it, and repeat."""
    slopes = box.read_slopes(easy)
    lift = 1 + 2 * np.abs(slopes).max()
    demands = np.arange(len(slopes)) >= box.rows
    starts = [box.read_slopes(peak.best or easy), *guides, slopes + lift * demands, slopes + lift * ~demands]
    if box.tableau.lanes.count <= _SMALL:
        starts += list(np.random.default_rng(0).random((_RANDOM_STARTS, len(slopes))))
    for slopes in starts:
        own = Peak()
        for _ in range(_MOST_STEPS):
            solved = solve_steepest(box, slopes, peak, own.best or peak.best)
            if solved is None or not own.offer(solved) or peak.exact:
                break
            slopes = box.read_slopes(solved)
        if peak.exact or peak.flows_solved * box.tableau.lanes.count > _LANES_FOR_FLOWS:
            return


def solve_steepest(box: Box, slopes: Floats, peak: Peak, near: Solved | None) -> Solved | None:
    """The feasible case whose deviation has the greatest product with `slopes`. It is offered to `peak`.

    If only the totals bind, the steepest quantities deviate first. The general flow is slow, so that is tried
    first, until it has failed often.
    """
    deviation = box.widths * (slopes > 0)
    if not (peak.everywhere_feasible or box.tableau.prices_shortage):
        wanted = deviation[order := np.argsort(-slopes, kind="stable")]
        deviation[order] = np.clip(box.headroom - (np.cumsum(wanted) - wanted), 0, wanted)
    solved = None if peak.flows_solved > _MOST_STEPS else box.solve_on_edge(deviation, near)
    if solved is None and not box.unrestricted:
        peak.flows_solved += 1
        free = replace(box.tableau, costs=np.zeros(box.tableau.lanes.count), slack_costs=(None, None))
        if (found := find_cheapest(replace(box, tableau=free), -slopes)) is not None:
            solved = box.solve_on_edge(np.abs(found.quantities - box.easy), near)
    peak.offer(solved)
    return solved
