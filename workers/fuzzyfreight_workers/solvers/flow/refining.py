"""Turns a flow's costs into whole numbers, a few digits at a time where they span many, such as 0.01 beside 1e12.

After each pass, an arc whose reduced cost exceeds the length of any path is settled: the digits still to come cannot
change its flow. So reduced costs are clipped there, scaled up, given their next digits, and solved again.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ..simplex.kernels.layout import ARTIFICIAL
from ..simplex.scaling import find_binary_scale
from .basis import Basis


class Digits:
    """Writes the leading digits of `costs` into a basis. They are rounded up, so that no cycle gains by rounding."""

    def __init__(self, costs: Floats, basis: Basis) -> None:
        self._costs, self._basis = costs, basis
        self._bits = min(ARTIFICIAL.bit_length() - 4 - basis.longest_path.bit_length(), 49)
        scale = find_binary_scale(self._bits, max(costs.max(initial=0), -costs.min(initial=0)))
        self._rest, self._quantum = costs * scale, 1 / scale
        self.are_refined = False
        basis.arcs.costs[:] = 0
        self._take_whole_part()

    def are_enough(self, flows: Floats) -> bool:
        """Whether the digits left out are far too small to matter, beside these flows' costs and beside any cost."""
        if not self._rest.any():
            return True
        sizes = np.abs(self._costs)
        mean = sizes @ np.abs(flows) / (np.abs(flows).sum() or 1)
        smallest = sizes.min(where=sizes > 0, initial=np.inf)
        return bool(self._quantum <= np.clip(mean * 2.0**-36, smallest * 2.0**-40, smallest * 2.0**-22))

    def add_more(self) -> None:
        """The basis must be optimal for the digits so far."""
        arcs, potentials = self._basis.arcs, self._basis.tree.potential
        settled = 2 << self._basis.longest_path.bit_length()
        factor = max((1 << self._bits) // (2 * settled), 2)
        costs = arcs.costs
        costs += potentials[arcs.tails]
        costs -= potentials[arcs.heads]
        np.clip(costs, -settled, settled, out=costs)
        costs -= self._rest > 0
        costs *= factor
        self._rest *= factor
        self._quantum /= factor
        self.are_refined = True
        self._take_whole_part()
        self._basis.reprice()

    def _take_whole_part(self) -> None:
        whole, costs = self._rest.astype(np.int64), self._basis.arcs.costs
        self._rest -= whole
        costs += whole
        costs += self._rest > 0
