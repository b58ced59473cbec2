"""The exact optimum of a quadratic flow with shared limits, once a nearby linear one has shown which limits bind.

Karush, Kuhn and Tucker's conditions are then linear in the flows, potentials and prices together, so HiGHS can meet
them. Any point that does is optimal.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import Loads, SharedLimits
from ..highs import HighsError, Model, Programme
from ..shared import Scales, build_programme, read_prices, snap_to_limits, sum_loads
from .quadratic import Point, Quadratic

_NEAR = 1e-9  # In scaled units.


def meet_conditions(quadratic: Quadratic, shared: SharedLimits, flows: Floats, control: Control) -> Point | None:
    """None if other limits bind at the optimum than at `flows`."""
    scales = Scales.from_flow(quadratic.flow)
    (flow, shared), flows = scales.apply(quadratic.flow, shared), flows * scales.quantity
    primal, count, root = build_programme(flow, shared), len(flows), len(flow.demands) - 1
    (rows, arcs, weights), row_count = primal.entries, len(primal.row_limits[0])
    flow_limits, reduced_limits = _pin(flows, *primal.column_limits)
    sum_limits, dual_limits = _pin(sum_loads(Loads(row_count, rows, arcs, weights), flows), *primal.row_limits)

    # Columns are the flows, then the rows' duals. After the primal's rows come the arcs' reduced costs.
    sloping = np.arange(quadratic.first, count)
    entries = (
        np.concatenate([rows, row_count + arcs, row_count + sloping]),
        np.concatenate([arcs, count + rows, sloping]),
        np.concatenate([weights, -weights, quadratic.slopes * scales.cost / scales.quantity]),
    )
    columns, sums = np.hstack([flow_limits, dual_limits]), np.hstack([sum_limits, reduced_limits - flow.costs])
    programme = Programme(np.zeros(count + row_count), (columns[0], columns[1]), (sums[0], sums[1]), entries)
    try:
        answer = Model(programme, presolve="on").solve(control, wants_ray=False)
    except HighsError:  # A slope is too steep for it. Finer pieces will do instead.
        return None
    if answer.stop != "optimal":
        return None
    flows, potentials, duals = np.split(answer.columns, [count, count + root])
    potentials, prices = np.append(potentials, 0.0) / scales.cost, read_prices(shared, duals) / scales.cost
    return Point(snap_to_limits(flow, flows) / scales.quantity, potentials, prices)


def _pin(values: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Limits that hold each value at a limit that it has reached, and those of its dual, which is 0 for the others."""
    is_low, is_high = (values <= least + _NEAR) | (least == most), (values >= most - _NEAR) | (least == most)
    limits = np.where(is_high & ~is_low, most, least), np.where(is_low & ~is_high, least, most)
    return np.array(limits), np.array([np.where(is_high, -np.inf, 0), np.where(is_low, np.inf, 0)])
