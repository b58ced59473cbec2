"""The order of the search: a relaxation, a better bound, good plans, and then the proof."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.program import ConvexCosts, Flow, Loads, Program, Result, Switches
from .bounds.lagrangian import relax_rows
from .bounds.patterns import relax_demands
from .branching import Branching
from .design import Design
from .heuristics.annealing import anneal
from .heuristics.candidates import choose_candidates, choose_core
from .heuristics.regions import Regions
from .heuristics.sites import Sites
from .incumbent import Incumbent
from .slopes import Linearisation, scale_slopes
from .tangents import add_corners, halve_pieces

FEW_LINKS = 80
"""Up to here HiGHS needs no help."""
FEW_ENTRIES = 50_000
"""Up to here HiGHS may finish in a second, so it has a try before the longer work on plans."""
_MOST_ENTRIES, _ENTRIES_A_SECOND = 2_000_000, 20_000
"""Past either of these it would only use up time and memory."""
_MOST_ASSIGNED = 5000
"""Up to so many candidate lanes, HiGHS can plan them all in a second once the sites are chosen."""
MOST_IDLE_ROUNDS = 10
_LONGEST_PLANNED = 3600.0
_PROOF_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}


def solve_design(program: Program, control: Control, gap: float = 0.0, start: Result | None = None) -> Result:
    """The best plan found, and a bound, once they are within `gap` of the value or time is up. Raises Cancelled."""
    design = Design.from_program(program, control)
    best = Incumbent(design, control, gap)
    linear = Linearisation(best, start)
    relaxed = linear.solve(linear.slopes)
    if (flows := relaxed.flows) is None:
        return relaxed
    if relaxed.stop == "optimal" and relaxed.bound is not None:
        best.raise_bound(relaxed.bound)
    best.offer(flows)
    if start is not None and start.flows is not None:
        best.settle(start.flows)
    if program.whole and best.flows is None:
        best.settle(flows)
    if relaxed.potentials is not None and not best.is_finished():
        convex = program.convex and add_corners(halve_pieces(halve_pieces(program.convex)), flows)
        if len(design.links.arcs) > FEW_LINKS and np.isfinite(design.capacities).all():
            _search(best, linear, convex, flows, relaxed.potentials)
        else:
            Branching(best, convex, flows).prove()
    return best.conclude()


def _search(
    best: Incumbent, linear: Linearisation, convex: ConvexCosts | None, relaxed: Floats, potentials: Floats
) -> None:
    """Each step ends when it stops gaining, or has had its share of the time that is left."""
    design, control, rng = best.design, best.control, np.random.default_rng(0)
    scaled = scale_slopes(best, linear, relaxed, _allow(best, 0.05))
    guide = relax_rows(best, convex, relaxed, potentials, _allow(best, 0.4))
    sites = Sites(best, Linearisation(best, None, choose_core(design, guide, relaxed)), guide, rng)
    sites.search(_allow(best, 0.4))
    if best.is_finished():
        return
    starts = (best.flows, sites.flows) if design.program.whole else (sites.flows, best.flows)
    flows = next(each for each in (*starts, scaled) if each is not None)
    candidates, branching = choose_candidates(design, guide), Branching(best, convex, flows, guide)

    def search_locally(flows: Floats, run: int, deadline: float) -> None:
        if len(design.sites) == len(design.switches.costs):
            sites.search(deadline)
        else:
            anneal(best, flows, candidates, run, rng, deadline)

    search_locally(flows, 0, _allow(best, 0.15))
    if (entries := len(branching.programme.entries[0])) <= FEW_ENTRIES:
        branching.prove(time_limit=min(1.0, control.remaining / 10), **_PROOF_ONLY)
    relax_demands(best, linear.slopes, potentials, _allow(best, 0.3))

    is_provable = entries <= min(_MOST_ENTRIES, _ENTRIES_A_SECOND * control.remaining) or best.flows is None
    regions, deadline = Regions(best, branching, candidates, rng), _allow(best, 0.65 if is_provable else 0.98)
    if candidates.sum() <= _MOST_ASSIGNED:
        for is_open in sites.list_rivals(_allow(best, 0.45)):
            regions.assign(is_open)
    run = idle = 0
    while not (best.is_finished(deadline) or (is_provable and (idle == MOST_IDLE_ROUNDS or regions.is_exhausted))):
        before, begun, run = best.value, control.elapsed, run + 1
        search_locally(flows if best.flows is None else best.flows, run, min(deadline, (begun + deadline + 1) / 2))
        regions.search((control.elapsed - begun) / 2, deadline)
        idle = 0 if best.value < before - 1e-9 * best.size else idle + 1
    if is_provable or control.remaining == math.inf:
        branching.prove(**({} if best.flows is None else _PROOF_ONLY))


def _allow(best: Incumbent, share: float) -> float:
    """The deadline for a step that may take this share of the time that is left."""
    return best.control.elapsed + share * min(best.control.remaining, _LONGEST_PLANNED)


def load_kernels() -> None:
    """Calls each kernel, which no small network is sure to do: HiGHS may finish first."""
    control, ends, flows = Control(), np.array([2, 0, 1], np.int32), np.ones(2)
    flow = Flow(np.array([0.0, 1, -1]), ends[:2], ends[1:], flows, 2 * flows)
    one, first = np.ones(1), np.zeros(1, np.int32)
    switches = Switches(one, one, Loads(1, first, first + 1, one), first, 0 * one, 2 * one, first - 1, one[:0])
    best = Incumbent(Design.from_program(Program(flow, switches=switches), control), control, 0)
    best.offer(flows)
    anneal(best, flows, flows > 0, 0, np.random.default_rng(0), math.inf)
    relax_demands(best, one, np.zeros(3), math.inf)
    relax_rows(best, None, flows, np.zeros(3), math.inf)
