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

MOST_SHIPMENTS = 2_000_000  # Over all the plans of a front.
_MOST_WEIGHTINGS = 70


def trace_front(task: Task) -> dict[str, Any]:
    """The fields of `Analysis` that describe the front."""
    frontier, points, shipments, message = task.frontier, [], 0, ""
    task.control.stage("pareto", "Tracing the efficient plans")
    two = len(frontier.tableaux) == 2
    try:
        for point in _find_every_extreme(frontier) if two else _sample(frontier):
            if shipments > MOST_SHIPMENTS:
                raise Unproved(f"The limit of {MOST_SHIPMENTS:,} shipments in all came")
            points.append(point)
            shipments += len(point.plan.lanes)
    except NoPlan:
        message = "No plan exists, so none is efficient."
    except Unproved as stop:
        message = f"{stop} before every efficient plan was found."
    points.sort(key=lambda point: tuple(point.values))
    if two and points:
        points = _keep_corners(points, frontier.payoff.tolerances)
    elif not message and frontier.payoff.ranges.any():
        weightings, steps = len(lattice := _make_lattice(len(frontier.tableaux))), round(1 / lattice[lattice > 0].min())
        message = (
            f"These are a sample: the optima under {weightings + 1} weightings of the scaled objectives, "
            f"equal and in steps of 1/{steps}."
        )
    problem, ranking = task.problem, task.options.ranker
    plans = tuple(
        EfficientPlan(
            values=to_tuple(point.values),
            objectives=total_objectives(problem, ranking, point.plan),
            allocations=list_allocations(problem, point.plan),
        )
        for point in points
    )
    return {"pareto": plans, "pareto_complete": not message, "pareto_message": message}


def _find_every_extreme(frontier: Frontier) -> Iterator[Point]:
    """Between two known plans, the weights that make them tie find any plan that lies below the line through them.

    The widest gap goes first, so that a front that is cut short is still spread evenly.
    """
    payoff, order = frontier.payoff, count()
    first, last = payoff.points
    yield first
    if not payoff.ranges.all():
        return
    yield last
    gaps = [(0.0, next(order), first, last)]
    while gaps:
        _, _, left, right = heapq.heappop(gaps)
        weights = _find_normal(left, right)
        found = frontier.find_best(weights, left)
        if _is_below(found, left, right, payoff.tolerances):
            yield found
            for pair in ((left, found), (found, right)):
                width = float(np.abs((pair[0].values - pair[1].values) / payoff.scales).sum())
                heapq.heappush(gaps, (-width, next(order), *pair))


def _find_normal(left: Point, right: Point) -> Floats:
    """The weights under which two plans tie, scaled by a power of two so that whole costs stay exact."""
    weights = np.abs(left.values - right.values)[::-1]
    return np.ldexp(weights, -math.frexp(weights.max())[1])


def _is_below(point: Point, left: Point, right: Point, tolerance: Floats) -> bool:
    weights = _find_normal(left, right)
    return bool(weights @ (left.values - point.values) > 1e-3 * weights @ tolerance)


def _keep_corners(points: list[Point], tolerance: Floats) -> list[Point]:
    """Without the plans in the middle of an edge, which a tie among three or more can bring in."""
    corners: list[Point] = []
    for point in points:
        while len(corners) > 1 and not _is_below(corners[-1], corners[-2], point, tolerance):
            corners.pop()
        corners.append(point)
    return corners


def _sample(frontier: Frontier) -> Iterator[Point]:
    payoff = frontier.payoff
    seen: list[Floats] = []

    def find_optima() -> Iterator[Point]:
        yield from payoff.points
        near = None
        for shares in (np.ones(len(payoff.points)), *_make_lattice(len(payoff.points))):
            if np.count_nonzero(shares) > 1 and payoff.ranges.any():
                yield (near := frontier.find_efficient(shares / payoff.scales, near))

    for point in find_optima():
        if not any((np.abs(point.values - values) <= payoff.tolerances).all() for values in seen):
            seen.append(point.values)
            yield point


def _make_lattice(objectives: int) -> Floats:
    """Weights that add up to 1, in the finest equal steps that give few enough."""
    steps = 1
    while math.comb(objectives + steps, steps + 1) <= _MOST_WEIGHTINGS:
        steps += 1
    picks = combinations_with_replacement(range(objectives), steps)
    return np.array([np.bincount(pick, minlength=objectives) / steps for pick in picks])
