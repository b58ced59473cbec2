"""The greatest optimal cost over a box, by the cheapest argument that proves it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._typing import Mask

from .bounds import bound_by_chains, bound_by_dearest_plan, bound_by_hardest
from .box import Box, Solved
from .climbing import climb
from .peak import Peak
from .vertices import visit_every_vertex

MOST_UNCERTAIN = 16
_FEW_UNCERTAIN = 8  # So few that every vertex is visited sooner than an estimate is made.


def find_highest(box: Box, peak: Peak, inner: Solved | None, near: Solved | None) -> None:
    """Fills in `peak`, for a box with some feasible case. `inner` is the dearest case of a box within this one.

    `near` is any optimum to start from. Raises Unproved if it is cut short; what `peak` holds by then is still true.
    """
    hard = _solve_hardest(box, peak, near)
    if peak.exact:
        return
    easy = box.solve_feasible(box.easy, hard or near)
    peak.offer(easy)
    if hard is not None:
        box, easy = _pin_monotone(box, easy, hard, peak)
    box = _trim_idle_supply(box)
    if not len(box.uncertain):
        solved = box.solve_feasible(box.easy, easy)
        peak.offer(solved)
        peak.bound_by(solved.value)
        return
    if len(box.uncertain) > _FEW_UNCERTAIN:
        _estimate(box, peak, box.solve_feasible(box.easy, easy), inner)
    if not peak.exact and len(box.uncertain) <= MOST_UNCERTAIN:
        visit_every_vertex(box, peak)


def probe_highest(box: Box, peak: Peak, near: Solved | None) -> None:
    """The same in a few solves, which give a dear case and a bound that need not meet."""
    hard = _solve_hardest(box, peak, near)
    if not peak.exact:
        bound_by_hardest(_trim_idle_supply(box), peak, hard or near, thorough=False)


def _solve_hardest(box: Box, peak: Peak, near: Solved | None) -> Solved | None:
    hard = box.solve(box.hard, near)
    peak.everywhere_feasible = hard is not None
    peak.offer(hard)
    if hard is not None and box.monotone:
        peak.bound_by(hard.value)
    return hard


def _estimate(box: Box, peak: Peak, easy: Solved, inner: Solved | None) -> None:
    guides = bound_by_hardest(box, peak, peak.best or easy, thorough=True)
    if inner is not None:
        peak.offer(box.solve(inner.quantities, inner))
    climb(box, peak, easy, guides)
    if not peak.everywhere_feasible:
        bound_by_dearest_plan(box, peak)
    elif not peak.exact:
        bound_by_chains(box, peak, easy)


def _pin_monotone(box: Box, easy: Solved, hard: Solved, peak: Peak) -> tuple[Box, Solved]:
    """Pins each quantity whose deviation always raises the cost, or never does. Every case must be feasible.

    A deviation adds least in the easiest case and most in the hardest, so the potentials there decide.
    """
    while len(places := box.uncertain):
        rising = (box.read_slopes(easy) >= 0)[places] & _find_vouched(box, easy)[places]
        falling = (box.read_slopes(hard) <= 0)[places] & _find_vouched(box, hard)[places] & ~rising
        if not (rising.any() or falling.any()):
            break
        box = box.pin(places[falling], places[rising])
        easy, hard = box.solve_feasible(box.easy, easy), box.solve_feasible(box.hard, hard)
        peak.offer(easy)
        peak.offer(hard)
    return box, easy


def _find_vouched(box: Box, solved: Solved) -> Mask:
    """The checker weighs each potential by its quantity, so it vouches for none where a quantity is zero."""
    quantities = solved.quantities
    vouched: Mask = (quantities > 0) & quantities[: box.rows].any() & quantities[box.rows :].any()
    return vouched


def _trim_idle_supply(box: Box) -> Box:
    """Supply beyond all demand changes only the surplus costs, so a vast one need not be searched."""
    easy, hard, rows = box.easy.copy(), box.hard.copy(), box.rows
    enough = np.maximum(hard[rows:].sum(), hard[:rows])
    dear = box.tableau.surplus_prices > 0
    hard[:rows] = np.where(dear & (hard[:rows] >= enough), easy[:rows], hard[:rows])
    easy[:rows] = np.where(dear, easy[:rows], np.minimum(easy[:rows], enough))
    return replace(box, easy=easy, hard=hard)
