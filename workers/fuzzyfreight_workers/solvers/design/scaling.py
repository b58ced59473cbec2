"""Units that suit HiGHS, whose tolerances are absolute. Each is a power of two, so nothing is rounded."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Floats

from ..highs import Programme
from .design import Design

_TYPICAL_FLOW, _TYPICAL_VALUE = 100.0, 1e6
_DEAREST = 1e13


@dataclass(frozen=True)
class Units:
    flow: float
    money: float

    @classmethod
    def from_plan(cls, design: Design, flows: Floats) -> Units:
        """For plans of about this one's size. Figures that suit already stay, since HiGHS gains from whole ones."""
        program, largest = design.program, float(flows.max(initial=0))
        amounts = np.abs(np.concatenate([program.flow.demands, design.switches.floors, design.switches.ceilings]))
        amounts = amounts[(amounts > 1e-13 * largest) & (amounts < math.inf)]
        least, largest = (float(amounts.min()), largest or float(amounts.max())) if len(amounts) else (1.0, 1.0)
        flow = 1.0 if least >= 1e-2 and largest <= 1e6 else _round(math.sqrt(least * largest) / _TYPICAL_FLOW)
        costs = np.append(np.abs(program.flow.costs) * least, design.switches.costs)
        size = design.measure(flows) or float(costs[costs > 0].min(initial=math.inf))
        return cls(flow, 1.0 if 1e3 <= size <= 1e8 or size == math.inf else _round(size / _TYPICAL_VALUE))

    def apply(self, programme: Programme) -> tuple[Programme, Floats]:
        """Also gives the unit of each column. A cost too great to matter is lowered, which keeps a bound true."""
        assert programme.whole is not None
        (rows, columns, coefficients), is_flow = programme.entries, ~programme.whole
        units = np.where(is_flow, self.flow, 1.0)
        coefficients, count = coefficients * units[columns], len(programme.row_limits[0])
        # A row is measured by its flows, and one that has none by the least of its other terms.
        largest, least = np.zeros(count), np.full(count, math.inf)
        np.maximum.at(largest, rows, np.abs(coefficients) * is_flow[columns])
        np.minimum.at(least, rows[coefficients != 0], np.abs(coefficients[coefficients != 0]))
        row_units = 2.0 ** np.round(
            np.log2(np.where(largest > 0, largest, np.where(least < math.inf, least, self.flow)))
        )
        scaled = Programme(
            np.minimum(programme.costs * units / self.money, _DEAREST),
            (programme.column_limits[0] / units, programme.column_limits[1] / units),
            (programme.row_limits[0] / row_units, programme.row_limits[1] / row_units),
            (rows, columns, coefficients / row_units[rows]),
            programme.whole,
        )
        return scaled, units


def _round(unit: float) -> float:
    return math.ldexp(1, round(math.log2(unit)))
