"""The mixed-integer programme. Its columns are the flows, then the switches, then the segments of convex costs."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...formulation.program import ConvexCosts
from ..highs import Entries, Programme
from ..shared import build_programme
from .cuts import Rows
from .design import Design, select_loads
from .tangents import cut_segments


def formulate(design: Design, convex: ConvexCosts | None, links: Mask) -> Programme:
    """With the tangents of `convex` and the chosen links. Any choice that leaves out only implied links is valid."""
    flow, switches = design.program.flow, design.switches
    costs, upper = [flow.costs, switches.costs], [design.capacities, switches.most]
    blocks = [_define_flow(design), _define_choices(design), _define_links(design, links)]
    blocks += [_define_ceilings(design), _define_floors(design), *design.cuts]
    arc_count, decisions = len(flow.costs), len(flow.costs) + len(switches.costs)
    if convex is not None:
        owners, widths = cut_segments(convex)
        costs.append(convex.marginals)
        upper.append(np.minimum(widths, design.capacities[convex.arcs][owners]))
        blocks.append(_define_segments(convex.arcs, owners, decisions))
    columns = np.arange(sum(map(len, costs)))
    firsts = np.cumsum([0] + [len(lower) for lower, _, _ in blocks])
    entries = [(rows + first, *rest) for first, block in zip(firsts, blocks, strict=False) for rows, *rest in block[2]]
    rows, places, coefficients = (np.concatenate(part) for part in zip(*entries, strict=True))
    return Programme(
        np.concatenate(costs),
        (np.append(design.minimums, np.zeros(len(columns) - arc_count)), np.concatenate(upper)),
        (np.concatenate([block[0] for block in blocks]), np.concatenate([block[1] for block in blocks])),
        (rows, places, coefficients),
        (columns >= (0 if design.program.whole else arc_count)) & (columns < decisions),
    )


def place_plan(design: Design, convex: ConvexCosts | None, flows: Floats) -> Floats:
    """A plan as the programme's columns."""
    parts = [flows, design.count_switches(flows)]
    if convex is not None:
        owners, widths = cut_segments(convex)
        begins = np.cumsum(np.append(0, np.where(widths < math.inf, widths, 0)))
        parts.append(np.clip(flows[convex.arcs][owners] - begins[:-1] + begins[convex.starts[owners]], 0, widths))
    return np.concatenate(parts)


def restrict(programme: Programme, lower: Floats, upper: Floats) -> tuple[Programme, Mask]:
    """The programme within other column limits, without the columns that these fix. Also says which are left.

    A row with no column left stays only if it is broken.
    """
    (rows, columns, coefficients), is_free = programme.entries, lower < upper
    is_free[0] = True  # HiGHS does not solve a programme without columns.
    terms = coefficients * np.where(is_free, 0, lower)[columns]
    settled, sizes = (np.bincount(rows, each, len(programme.row_limits[0])) for each in (terms, np.abs(terms)))
    least, most = programme.row_limits[0] - settled, programme.row_limits[1] - settled
    kept = is_free[columns]
    is_needed = (least > 1e-9 * sizes) | (most < -1e-9 * sizes)
    is_needed[rows[kept]] = True
    entries = (np.cumsum(is_needed) - 1)[rows[kept]], (np.cumsum(is_free) - 1)[columns[kept]], coefficients[kept]
    whole = None if programme.whole is None else programme.whole[is_free]
    limits = (lower[is_free], upper[is_free]), (least[is_needed], most[is_needed])
    return Programme(programme.costs[is_free], *limits, entries, whole), is_free


def _define_flow(design: Design) -> Rows:
    """inflow - outflow = demand at each node, and minimum <= load <= capacity for each shared limit."""
    linear = build_programme(design.program.flow, design.program.shared)
    return *linear.row_limits, [linear.entries]


def _define_choices(design: Design) -> Rows:
    """sum of switches <= quota"""
    switches = design.switches
    members = np.flatnonzero(switches.choices >= 0)
    entries = switches.choices[members], len(design.capacities) + members, np.ones(len(members))
    return np.full(len(switches.quotas), -math.inf), switches.quotas, [entries]


def _define_links(design: Design, chosen: Mask) -> Rows:
    """flow <= ceiling * switch, or = for an exact link."""
    links, rows = design.links, np.arange(np.count_nonzero(chosen))
    flows = rows, links.arcs[chosen], np.ones(len(rows))
    switches = rows, len(design.capacities) + links.switches[chosen], -links.ceilings[chosen]
    return np.where(links.is_exact[chosen], 0, -math.inf), np.zeros(len(rows)), [flows, switches]


def _define_ceilings(design: Design) -> Rows:
    """load <= ceiling * switch, unless the links of the load's arcs add up to that."""
    loads, ceilings = design.switches.loads, design.switches.ceilings
    linked = np.minimum(loads.weights * design.capacities[loads.arcs], ceilings[loads.rows])
    count, entries = _compare_loads(design, np.bincount(loads.rows, linked, loads.count) > ceilings, ceilings)
    return np.full(count, -math.inf), np.zeros(count), entries


def _define_floors(design: Design) -> Rows:
    """load >= floor * switch"""
    count, entries = _compare_loads(design, design.switches.floors > 0, design.switches.floors)
    return np.zeros(count), np.full(count, math.inf), entries


def _compare_loads(design: Design, chosen: Mask, sizes: Floats) -> tuple[int, list[Entries]]:
    loads = select_loads(design.switches.loads, chosen)
    owners = np.arange(loads.count), len(design.capacities) + design.switches.owners[chosen], -sizes[chosen]
    return loads.count, [(loads.rows, loads.arcs, loads.weights), owners]


def _define_segments(arcs: Indices, owners: Indices, first: int) -> Rows:
    """flow = sum of its segments"""
    flows = np.arange(len(arcs)), arcs, np.ones(len(arcs))
    segments = owners, first + np.arange(len(owners)), -np.ones(len(owners))
    return np.zeros(len(arcs)), np.zeros(len(arcs)), [flows, segments]
