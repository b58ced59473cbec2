"""The order of the search: a relaxation, a better bound, good plans, and then the proof."""

from __future__ import annotations

import math

import numpy as np

from fuzzyfreight._typing import Floats, Mask

from ...control import Control
from ...formulation.program import ConvexCosts, Flow, Loads, Program, Result, Switches
from .bounds.lagrangian import Guide, relax_rows
from .bounds.patterns import relax_demands
from .branching import Branching
from .design import Design
from .heuristics.annealing import anneal
from .heuristics.regions import Regions
from .heuristics.sites import search_sites
from .incumbent import Incumbent
from .slopes import Linearisation, scale_slopes
from .tangents import add_corners, halve_pieces

FEW_SWITCHES = 40
"""Up to here HiGHS needs no help."""
_FEW_ENTRIES, _TOO_MANY_ENTRIES = 50_000, 2_000_000
"""Of a programme that HiGHS may finish in a second, and of one on which it would only use up time and memory."""
_LONGEST_PLANNED = 3600.0
_CANDIDATES_PER_NODE = 10
_FIRST_SWEEPS, _MOST_IDLE_ROUNDS = 400, 5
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
    if relaxed.flows is None or relaxed.bound is None:
        return relaxed
    if relaxed.stop == "optimal":
        best.raise_bound(relaxed.bound)
    best.offer(relaxed.flows)
    if start is not None and start.flows is not None:
        best.settle(design.count_switches(start.flows), start.flows)
    if not best.is_finished():
        convex = program.convex and add_corners(halve_pieces(halve_pieces(program.convex)), relaxed.flows)
        if len(design.switches.costs) > FEW_SWITCHES and np.isfinite(design.capacities).all():
            _search(best, linear, convex, relaxed.flows, relaxed.potentials)
        else:
            Branching(best, convex, relaxed.flows).prove()
    return best.conclude()


def _search(
    best: Incumbent, linear: Linearisation, convex: ConvexCosts | None, flows: Floats, potentials: Floats | None
) -> None:
    """Each step ends when it stops gaining, or has had its share of the time that is left."""
    rng, flows = np.random.default_rng(0), scale_slopes(best, linear, flows, _allow(best, 0.05))
    guide = relax_rows(best, convex, flows, _allow(best, 0.3))
    sited = search_sites(best, linear, guide, rng, _allow(best, 0.4))
    if best.is_finished():
        return
    flows = next(each for each in (sited, best.flows, flows) if each is not None)
    candidates, branching = _choose_candidates(best.design, guide), Branching(best, convex, flows, guide)
    entries = len(branching.programme.entries[0])
    anneal(best, flows, candidates, _FIRST_SWEEPS, rng, _allow(best, 0.15))
    if entries <= _FEW_ENTRIES:
        branching.prove(time_limit=min(1.0, best.control.remaining / 10), **_PROOF_ONLY)
    if potentials is not None:
        relax_demands(best, linear.slopes, potentials, _allow(best, 0.15))

    is_provable = entries <= _TOO_MANY_ENTRIES or best.flows is None
    regions, deadline = Regions(best, branching, candidates, rng), _allow(best, 0.65 if is_provable else 1)
    sweeps, idle = _FIRST_SWEEPS, 0
    while (idle < _MOST_IDLE_ROUNDS or not is_provable) and not best.is_finished(deadline):
        before, begun, sweeps = best.value, best.control.elapsed, 2 * sweeps
        anneal(
            best,
            flows if best.flows is None else best.flows,
            candidates,
            sweeps,
            rng,
            min(deadline, (begun + deadline + 1) / 2),
        )
        regions.search((best.control.elapsed - begun) / 2, deadline)
        idle = 0 if best.value < before - 1e-9 * best.size else idle + 1
        if regions.is_exhausted and is_provable:
            break
    branching.prove(**({} if best.flows is None else _PROOF_ONLY))


def load_kernels() -> None:
    """Calls each kernel, which no small network is sure to do: HiGHS may finish first."""
    flow = Flow(
        np.array([0.0, 1, -1]), np.array([2, 0], np.int32), np.array([0, 1], np.int32), np.ones(2), np.full(2, 2.0)
    )
    one, first = np.ones(1), np.zeros(1, np.int32)
    switches = Switches(one, one, Loads(1, first, first + 1, one), first, 0 * one, 2 * one, first - 1, one[:0])
    control, flows = Control(), np.ones(2)
    best = Incumbent(Design.from_program(Program(flow, switches=switches), control), control, 0)
    best.offer(flows)
    anneal(best, flows, flows > 0, 1, np.random.default_rng(0), math.inf)
    relax_demands(best, one, np.zeros(3), 0)
    relax_rows(best, None, flows, 0)


def _allow(best: Incumbent, share: float) -> float:
    """The deadline for a step that may take this share of the time that is left."""
    return best.control.elapsed + share * min(best.control.remaining, _LONGEST_PLANNED)


def _choose_candidates(design: Design, guide: Guide) -> Mask:
    """The arcs that the relaxation likes best, into each node and out of it, and all that touch the root."""
    flow, root = design.program.flow, len(design.program.flow.demands) - 1
    regrets = guide.regrets[: len(flow.costs)]
    chosen: Mask = (flow.tails == root) | (flow.heads == root) | (guide.levels[: len(regrets)] > 0)
    for ends in (flow.heads, flow.tails):
        order = np.lexsort((regrets, ends))
        ranks = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        chosen[order[ranks < _CANDIDATES_PER_NODE]] = True
    return chosen & (design.capacities > 0)
