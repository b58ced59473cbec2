"""Simulated annealing over the pivots of the network simplex."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ....formulation.program import SharedLimits
from ...flow import get_minimums
from ...shared import sum_loads
from ..design import Design, join_limits
from ..incumbent import Incumbent
from .annealing_kernel import BEST_COST, BROKEN, Arcs, Loads, State, Switches, Tree, try_pivots

FIRST_SWEEPS, _GROWTH = 400, 1.4
"""How often the first run tries each arc, and how much longer each later one is."""
_STAGES = 200
_MOST_TRIALS_AT_ONCE = 50_000
_QUENCH = 0.97
"""From this far through a run, only cheaper plans are taken."""
_LENIENCE, _STRICT = 0.04, 0.8
"""The share of floors and quotas that may be broken at the start of a run, and how far through it none may be."""
_HEATS = (0.012, 0.001), (0.06, 0.004)
"""The share of trials that should end in a dearer plan, at the start and at the end of a gentle and of a bold run."""


def anneal(
    best: Incumbent, flows: Floats, candidates: Mask, run: int, rng: np.random.Generator, deadline: float
) -> None:
    """One run, from flows that keep the linear constraints. Each is longer than the last, and every other one is bold.

    A pivot can open a site but seldom closes one, so a gentle run leaves shut those that are.
    """
    design, is_bold, links = best.design, run % 2, best.design.links
    is_free = candidates.copy()
    if not is_bold:
        is_free[links.arcs[np.isin(links.switches, design.sites[design.count_switches(flows)[design.sites] == 0])]] = (
            False
        )
    is_free[flows > 0] = True
    if design.program.convex is not None:
        is_free[design.program.convex.arcs] = False  # `settle` moves these.
    arcs = np.flatnonzero(is_free)
    if not flows[arcs].any() or (design.program.whole and (flows % 1).any()):
        return
    state = _plant(design, flows, arcs)
    _cool(best, state, int(FIRST_SWEEPS * _GROWTH ** min(run, 50) * len(arcs)), _HEATS[is_bold], rng, deadline)
    if state.totals[BEST_COST] < math.inf:
        flows, found = flows.copy(), state.arcs.best_flows[:-1]
        flows[arcs] = np.where(found > state.tolerance, found, 0)
        best.settle(flows)


def _cool(
    best: Incumbent, state: State, trials: int, heats: tuple[float, float], rng: np.random.Generator, deadline: float
) -> None:
    """Hurries if it would pass the deadline. Temperature and penalty steer themselves, so they suit any units."""
    arcs, control, used = state.arcs, best.control, state.arcs.flows > 0
    count, begun = min(trials // _STAGES + 1, _MOST_TRIALS_AT_ONCE), control.elapsed
    penalty = float(np.mean((arcs.charges + np.abs(arcs.costs) * arcs.flows)[used])) or 1.0
    temperature, lenience, done, progress = penalty / 20, _LENIENCE * arcs.rules[used].sum(), 0, 0.0
    while progress < 1 and not best.is_finished():
        picks = rng.integers(0, 2 * (len(arcs.flows) - 1), count)
        uphill = try_pivots(state, picks, temperature * (progress < _QUENCH) * rng.standard_exponential(count), penalty)
        wanted = count * heats[0] ** (1 - progress) * heats[1] ** progress
        temperature *= min(max((wanted + 1) / (uphill + 1), 0.3), 3) ** 0.2
        penalty *= 1.05 if state.totals[BROKEN] > lenience * max(1 - progress / _STRICT, 0) else 0.95
        done += count
        progress = max(done / trials, (control.elapsed - begun) / max(deadline - begun, 1e-3))


def _plant(design: Design, flows: Floats, chosen: Indices) -> State:
    """The chosen arcs, and one of no capacity that hangs each node from the root until pivots bring in others."""
    flow, switches, shared = design.program.flow, design.given, design.shared
    nodes, spare = len(flow.demands), np.zeros(shared.loads.count)  # The shared limits come after the switches' loads.
    own_limits = SharedLimits(switches.loads, 0 * switches.floors, switches.ceilings * switches.most[switches.owners])
    limits = join_limits(own_limits, shared)
    loads = Loads(
        sum_loads(limits.loads, flows),
        limits.minimums,
        limits.capacities,
        np.append(switches.owners, spare - 1).astype(np.int32),
        np.append(switches.floors, spare),
        np.append(np.where(switches.most[switches.owners] > 1, switches.ceilings, math.inf), spare + math.inf),
    )
    places = np.full(len(flows), -1)
    places[chosen] = np.arange(len(chosen))
    entries = np.flatnonzero(places[limits.loads.arcs] >= 0)
    entries = entries[np.argsort(places[limits.loads.arcs[entries]], kind="stable")]
    entry_arcs, entry_loads = places[limits.loads.arcs[entries]], limits.loads.rows[entries]
    charges = np.append(switches.costs[switches.owners], spare)
    rules = np.append(1.0 * (switches.floors > 0) + (switches.choices[switches.owners] >= 0), spare)
    columns: list[Any] = [
        *(np.append(ends[chosen], nodes - 1).astype(np.uint32) for ends in (flow.tails, flow.heads)),
        *(np.append(each[chosen], 0.0) for each in (flow.costs, get_minimums(flow), flow.capacities, flows, flows)),
        *(np.bincount(entry_arcs, each[entry_loads], len(chosen) + 1).astype(float) for each in (charges, rules)),
        np.searchsorted(entry_arcs, np.arange(len(chosen) + 2)).astype(np.uint32),
        entry_loads.astype(np.uint32),
        limits.loads.weights[entries],
    ]
    arcs = Arcs(*columns)
    tolerance = 1e-11 * float(flows.max(initial=1e-100))
    levels, sizes = loads.levels[: switches.loads.count], loads.truck_sizes[: switches.loads.count]
    filled = np.maximum(np.ceil((levels - tolerance) / sizes), levels > tolerance)
    needs = np.bincount(switches.owners, filled, len(switches.costs)).astype(float)
    vacancies = switches.quotas - np.bincount(switches.choices + 1, needs > 0, len(switches.quotas) + 1)[1:]
    broken = np.maximum(-vacancies, 0).sum() + ((levels > tolerance) & (levels < switches.floors - tolerance)).sum()
    tree = Tree(
        np.full(nodes, nodes - 1, np.uint32),
        np.full(nodes, len(chosen), np.uint32),
        np.append(np.ones(nodes - 1), nodes).astype(np.int32),
        np.zeros(nodes + 1, np.uint32),
        np.zeros(nodes + 1),
    )
    choices = switches.choices.astype(np.int32)
    counted = Switches(switches.costs.copy(), switches.most.copy(), needs, choices, vacancies.astype(float))
    totals = np.array([0, broken, math.inf if broken else 0], float)
    return State(arcs, loads, counted, tree, totals, tolerance, design.program.whole)
