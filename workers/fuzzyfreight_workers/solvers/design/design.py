"""A program with switches, prepared for the search: what its flows can be, and what a plan costs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...control import Control
from ...formulation.program import Loads, Program, SharedLimits, Switches
from ..flow import get_minimums
from ..shared import sum_loads
from .cuts import Rows, define_fewest_sites, define_fewest_trucks
from .limits import bound_flows, limit_arcs
from .links import Links, find_links
from .tangents import price_convex

TOLERANCE = 1e-10
"""How far a load may pass a limit, as a share of it. The checker allows ten times as much."""
_NO_INDICES, _NO_FLOATS = np.zeros(0, int), np.zeros(0)
_NO_LOADS = Loads(0, _NO_INDICES, _NO_INDICES, _NO_FLOATS)


@dataclass(frozen=True, eq=False)
class Design:
    program: Program
    shared: SharedLimits
    given: Switches
    """The program's shared limits and switches, which are empty where it has none."""
    switches: Switches
    """The same, with `ceilings` and `most` as low as the capacities allow."""
    minimums: Floats
    capacities: Floats
    """Some optimal plan has its flows between these."""
    links: Links
    sites: Indices
    """The switches that open a site, or anything else with several arcs behind it."""
    cuts: list[Rows]

    @classmethod
    def from_program(cls, program: Program, control: Control) -> Design:
        shared = program.shared or SharedLimits(_NO_LOADS, _NO_FLOATS, _NO_FLOATS)
        given = program.switches or Switches(
            _NO_FLOATS, _NO_FLOATS, _NO_LOADS, _NO_INDICES, _NO_FLOATS, _NO_FLOATS, _NO_INDICES, _NO_FLOATS
        )
        minimums, capacities = bound_flows(program, given, control)
        flow, greatest = replace(program.flow, capacities=capacities), sum_loads(given.loads, capacities)
        ceilings = np.minimum(given.ceilings, greatest)
        ceilings[np.isinf(greatest) & (given.most[given.owners] == 1)] = math.inf  # It was too vast to limit its arcs.
        switches = replace(given, most=np.minimum(given.most, _count_switches(given, greatest)), ceilings=ceilings)
        links = find_links(flow, switches)
        sites = np.unique(links.switches[links.is_implied])
        sites = sites[(((given.costs > 0) | (given.choices >= 0)) & (switches.most == 1))[sites]]
        cuts = [define_fewest_trucks(flow, given), define_fewest_sites(flow, switches, sites)]
        return cls(program, shared, given, switches, minimums, capacities, links, sites, cuts)

    def count_switches(self, flows: Floats) -> Floats:
        """The fewest of each switch that allow these flows."""
        return _count_switches(self.given, sum_loads(self.switches.loads, flows))

    def price(self, flows: Floats) -> float:
        value = self.program.offset + self.program.flow.costs @ flows + self.switches.costs @ self.count_switches(flows)
        return float(value + price_convex(self.program.convex, flows))

    def measure(self, flows: Floats) -> float:
        """The terms of a plan's value added up without their signs, which says how precise the value can be."""
        terms = np.abs(self.program.flow.costs) @ flows + self.switches.costs @ self.count_switches(flows)
        return float(terms + abs(self.program.offset) + abs(price_convex(self.program.convex, flows)))

    def count_excess(self, counts: Floats) -> Floats:
        """For each choice, how many more of its switches are on than may be."""
        on = np.bincount(self.switches.choices + 1, counts > 0, len(self.switches.quotas) + 1)[1:]
        return np.maximum(on - self.switches.quotas, 0)

    def is_plan(self, flows: Floats) -> bool:
        """Whether flows that keep the program's linear constraints also keep the others."""
        switches, counts = self.given, self.count_switches(flows)
        return not (
            (self.program.whole and (flows % 1).any())
            or (counts > switches.most).any()
            or self.count_excess(counts).any()
            or (sum_loads(switches.loads, flows) < switches.floors * counts[switches.owners] * (1 - TOLERANCE)).any()
        )

    def fix_switches(self, counts: Floats) -> Program:
        """The linear or convex program that is left when each switch has its count."""
        switches, flow = self.given, self.program.flow
        loads, on = switches.loads, np.minimum(counts, switches.most)[switches.owners]
        floors, ceilings = switches.floors * on, np.where(on > 0, switches.ceilings, 0) * on
        minimums, capacities = get_minimums(flow).copy(), flow.capacities.copy()
        limit_arcs(capacities, loads, ceilings)
        is_alone = np.bincount(loads.rows, minlength=loads.count) == 1
        np.maximum.at(minimums, loads.arcs, (floors * is_alone)[loads.rows] / loads.weights)
        if self.program.whole:
            minimums, capacities = np.ceil(minimums * (1 - TOLERANCE)), np.floor(capacities * (1 + TOLERANCE))
        # Only loads of several arcs need a side constraint, and only if it can bind.
        binds = ~is_alone & ((floors > 0) | (sum_loads(loads, capacities) > ceilings))
        shared = join_limits(self.shared, SharedLimits(select_loads(loads, binds), floors[binds], ceilings[binds]))
        flow, limits = replace(flow, minimums=minimums, capacities=capacities), shared if shared.loads.count else None
        return replace(self.program, flow=flow, shared=limits, switches=None, whole=False)


def join_limits(first: SharedLimits, second: SharedLimits) -> SharedLimits:
    one, other = first.loads, second.loads
    loads = Loads(
        one.count + other.count,
        np.append(one.rows, other.rows + one.count),
        np.append(one.arcs, other.arcs),
        np.append(one.weights, other.weights),
    )
    return SharedLimits(
        loads, np.append(first.minimums, second.minimums), np.append(first.capacities, second.capacities)
    )


def select_loads(loads: Loads, chosen: Mask) -> Loads:
    kept = chosen[loads.rows]
    return Loads(int(chosen.sum()), (np.cumsum(chosen) - 1)[loads.rows[kept]], loads.arcs[kept], loads.weights[kept])


def _count_switches(switches: Switches, loads: Floats) -> Floats:
    is_limited = (loads > 0) & (switches.ceilings < math.inf)
    filled = np.divide(loads, switches.ceilings, np.zeros(len(loads)), where=is_limited)
    counts = np.zeros(len(switches.costs))
    np.maximum.at(counts, switches.owners, np.maximum(np.ceil(filled * (1 - TOLERANCE)), loads > 0))
    return counts
