"""The efficient plans: with two objectives every extreme one (Aneja and Nair, 1979), and with more a sample."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, count
from typing import Any

import numpy as np

from fuzzyfreight._results.analysis import EfficientPlan
from fuzzyfreight._typing import Floats

from ..control import Unproved
from ..methods.task import Task
from ..solvers.multiobjective.frontier import Frontier, NoPlan, Point
from .totals import list_allocations, total_objectives
from .trade_off import to_tuple

MOST_SHIPMENTS = 2_000_000  # Over all the plans that are held at once.
MOST_POINTS = 100_000
_USUAL_WEIGHTINGS, _MOST_WEIGHTINGS = 70, 5000
_OVERSAMPLING = 4  # So many times the points that are wanted are found, and the best spread are kept.


def trace_front(task: Task) -> dict[str, Any]:
    """The fields of `Analysis` that describe the front."""
    frontier, wanted, message, has_more = task.frontier, task.options.pareto_points, "", False
    task.control.stage("pareto", "Tracing the efficient plans")
    plans: list[EfficientPlan] = []
    two = len(frontier.tableaux) == 2
    weightings = min(max(_OVERSAMPLING * (wanted or 0), _USUAL_WEIGHTINGS), _MOST_WEIGHTINGS)
    lattice = _make_lattice(len(frontier.tableaux), 0 if two else weightings)
    try:
        has_more = _collect(task, _find_every_extreme(frontier) if two else _sample(frontier, lattice), plans)
    except NoPlan:
        message = "No plan exists, so none is efficient."
    except Unproved as stop:
        message = f"{stop} before every efficient plan was found."
    plans.sort(key=lambda plan: plan.values)
    if two and plans:
        plans = _keep_corners(plans, frontier.payoff.tolerances)
    elif not (message or has_more) and frontier.payoff.ranges.any():
        message = (
            f"These are a sample: the optima under {len(lattice) + 1} weightings of the scaled objectives, "
            f"equal and in steps of 1/{round(1 / lattice[lattice > 0].min())}."
        )
    if wanted and (has_more or len(plans) > wanted):
        values = np.array([plan.values for plan in plans]) / frontier.payoff.scales
        plans = [plans[place] for place in (_spread_along if two else _spread_apart)(values, min(wanted, len(plans)))]
        message = f"{message} These {len(plans):,} are spread over the front, which has more.".lstrip()
    return {"pareto": tuple(plans), "pareto_complete": not message, "pareto_message": message}


def _collect(task: Task, points: Iterator[Point], plans: list[EfficientPlan]) -> bool:
    """Fills `plans`. True if it stopped as there were enough. Raises Unproved at a limit."""
    problem, options, shipments = task.problem, task.options, 0
    wanted = options.pareto_points or math.inf
    for point in points:
        is_full = shipments > MOST_SHIPMENTS or len(plans) == MOST_POINTS
        if len(plans) > wanted and (is_full or (len(point.values) == 2 and len(plans) > _OVERSAMPLING * wanted)):
            return True
        if is_full:
            limit = f"{MOST_POINTS:,} points" if len(plans) == MOST_POINTS else f"{MOST_SHIPMENTS:,} shipments in all"
            raise Unproved(f"The limit of {limit} came")
        allocations = list_allocations(problem, None if options.pareto_values else point.plan)
        totals = total_objectives(problem, options.ranker, point.plan)
        plans.append(EfficientPlan(values=to_tuple(point.values), objectives=totals, allocations=allocations))
        shipments += len(allocations)
    return False


def _find_every_extreme(frontier: Frontier) -> Iterator[Point]:
    """Between two known plans, the weights that make them tie find any plan that lies below the line through them.

    The widest gap goes first, so that a front that is cut short is still spread evenly. But each gap holds the plan
    from which its solve will start, so once there are too many, the newest goes first.
    """
    payoff, order = frontier.payoff, count()
    first, last = payoff.points
    yield first
    if not payoff.ranges.all():
        return
    yield last
    gaps = [(0.0, next(order), first, last.values)]
    while gaps:
        _, _, left, right = heapq.heappop(gaps)
        found = frontier.find_best(_find_normal(left.values, right), left)
        if _is_below(found.values, left.values, right, payoff.tolerances):
            yield found
            is_crowded = len(gaps) * len(found.plan.lanes) > MOST_SHIPMENTS
            for start, end in ((left, found.values), (found, right)):
                width = math.inf if is_crowded else math.hypot(*(start.values - end) / payoff.scales)
                heapq.heappush(gaps, (-width, -next(order), start, end))


def _find_normal(left: Floats, right: Floats) -> Floats:
    """The weights under which two plans tie, scaled by a power of two so that whole costs stay exact."""
    weights = np.abs(left - right)[::-1]
    return np.ldexp(weights, -math.frexp(weights.max())[1])


def _is_below(values: Floats, left: Floats, right: Floats, tolerance: Floats) -> bool:
    weights = _find_normal(left, right)
    return bool(weights @ (left - values) > 1e-3 * weights @ tolerance)


def _keep_corners(plans: list[EfficientPlan], tolerance: Floats) -> list[EfficientPlan]:
    """Without the plans in the middle of an edge, which a tie among three or more can bring in."""
    values = np.array([plan.values for plan in plans])
    corners: list[int] = []
    for place, own in enumerate(values):
        while len(corners) > 1 and not _is_below(values[corners[-1]], values[corners[-2]], own, tolerance):
            corners.pop()
        corners.append(place)
    return [plans[place] for place in corners]


def _spread_along(values: Floats, wanted: int) -> list[int]:
    """The places of both ends of a curve, and of distinct points at distances along it as equal as can be."""
    distances = np.append(0, np.cumsum(np.hypot(*np.diff(values, axis=0).T)))
    nearest = np.rint(np.interp(np.linspace(0, distances[-1], wanted), distances, np.arange(len(values))))
    skipped = np.minimum(np.maximum.accumulate(nearest - np.arange(wanted)), len(values) - wanted)
    return [int(skip) + place for place, skip in enumerate(skipped)]


def _spread_apart(values: Floats, wanted: int) -> list[int]:
    """The places of each objective's best point, and then always of the point farthest from those chosen."""
    distances, chosen = np.full(len(values), np.inf), []
    best = list(dict.fromkeys(values.argmin(axis=0).tolist()))
    for turn in range(wanted):
        chosen.append(best[turn] if turn < len(best) else int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(values - values[chosen[-1]], axis=1))
    return sorted(chosen)


def _sample(frontier: Frontier, lattice: Floats) -> Iterator[Point]:
    payoff = frontier.payoff
    seen = np.empty((0, len(payoff.points)))

    def find_optima() -> Iterator[Point]:
        yield from payoff.points
        near = None
        for shares in (np.ones(len(payoff.points)), *lattice):
            if np.count_nonzero(shares) > 1 and payoff.ranges.any():
                yield (near := frontier.find_efficient(shares / payoff.scales, near))

    for point in find_optima():
        if not (np.abs(point.values - seen) <= payoff.tolerances).all(axis=1).any():
            seen = np.vstack([seen, point.values])
            yield point


def _make_lattice(objectives: int, most: int) -> Floats:
    """Weights that add up to 1, in the finest equal steps that give few enough."""
    steps = 1
    while math.comb(objectives + steps, steps + 1) <= most:
        steps += 1
    picks = combinations_with_replacement(range(objectives), steps)
    return np.array([np.bincount(pick, minlength=objectives) / steps for pick in picks])
