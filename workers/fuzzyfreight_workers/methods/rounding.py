"""Telling real differences from those that only rounding makes."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

NOISE = 2.0**-44
_SAMPLE = 4099
_DROPPED_BITS = 9


def find_cost_tolerance(costs: Floats) -> float:
    """Costs closer than this are equal. It follows the typical cost, so that vast ones do not swamp the rest."""
    flat = costs.reshape(-1)
    sizes = np.abs(flat if len(flat) <= _SAMPLE else flat[np.random.default_rng(0).integers(len(flat), size=_SAMPLE)])
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return NOISE * float(min(np.median(sizes), 1e6 * sizes.min())) if len(sizes) else 0.0


def snap(values: Floats) -> Floats:
    """Rounded to about 13 digits, so that 0.1 + 0.2 sorts level with 0.3."""
    bits = (values + 0.0).view(np.int64)
    bits += 1 << (_DROPPED_BITS - 1)
    bits &= -1 << _DROPPED_BITS
    return bits.view(np.float64)


def find_quantity_tolerance(supply: Floats, demand: Floats) -> float:
    """How far rounding may move what is left of a supply or a demand. Whole numbers are counted exactly."""
    total = float(max(supply.sum(), demand.sum()))
    return 0.0 if total < 2**53 and not (supply % 1).any() and not (demand % 1).any() else 2.0**-47 * total
