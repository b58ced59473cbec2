"""The linear flow that comes of cutting each sloping arc into level pieces."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ..flow import sum_quantities
from .quadratic import Point, Quadratic

_CUTS = np.array([-np.inf, -4, -1, 0, 1, 4, np.inf])
_OF_TOTAL = 2.0**-43  # A narrower piece would be lost in rounding.


def cut_pieces(quadratic: Quadratic, near: Point, spacing: float) -> tuple[Quadratic, Indices, Floats]:
    """The finest pieces lie next to the flows of `near`, and span `spacing` in cost.

    Returns the pieces, whose slopes no longer count; the arc that each is part of; and `near` as flows on them.
    """
    first, widths = quadratic.first, quadratic.widths
    responses, fills = quadratic.find_responses(near.potentials, near.prices), near.flows[first:]
    # An arc that is pressed hard against a limit needs no cuts.
    centres = np.where(np.clip(responses, 0, widths) == fills, responses, fills)
    finest = np.maximum(spacing / quadratic.slopes, _OF_TOTAL * (sum_quantities(quadratic.flow) + widths))
    cuts = np.clip(centres[:, None] + finest[:, None] * _CUTS, 0, widths[:, None])
    rows, places = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    starts, stops = cuts[rows, places], cuts[rows, places + 1]
    owners = np.append(np.arange(first), first + rows)
    pieces = quadratic.take(owners)
    pieces.flow.costs[first:] += pieces.slopes * (starts + stops) / 2
    pieces.flow.capacities[first:] = stops - starts
    return pieces, owners, np.append(near.flows[:first], fills[rows] - starts)
