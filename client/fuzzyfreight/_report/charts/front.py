"""The Pareto front: the first objective against each of the others."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._results.solution import Solution
from ..._typing import Floats
from .axes import Axis, Tick

WIDTH, TOP, BOTTOM = 860, 34, 284
MOST_ROWS = 12
MOST_COLUMNS = 6
_MOST_PANELS, _MOST_DOTS = 2, 200
_AXIS_ROOM, _DISC = 96, 19


@dataclass(frozen=True)
class Row:
    """An efficient plan, numbered from 1 in the order of `Solution.pareto`."""

    number: int
    values: tuple[float, ...]
    chosen: bool
    price: float | None
    """With two objectives: what each unit saved on the second costs on the first, coming from the row above."""


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    number: int | None = None


@dataclass(frozen=True)
class Panel:
    left: float
    right: float
    name: str
    across: list[Tick]
    up: list[Tick]
    dots: list[Dot]
    chosen: Dot | None


@dataclass(frozen=True)
class Front:
    names: list[str]
    rows: list[Row]
    panels: list[Panel]
    joined: bool
    """Whether the line from dot to dot is the front itself."""


def draw_front(solution: Solution) -> Front | None:
    if not solution.pareto:
        return None
    names = [total.name for total in solution.pareto[0].objectives]
    values = np.array([plan.values for plan in solution.pareto])
    own = None if solution.trade_off is None else solution.trade_off.values
    same = [] if own is None else np.flatnonzero(np.isclose(values, own, rtol=1e-9, atol=0).all(axis=1))[:1].tolist()
    listed = _space_evenly(values, MOST_ROWS)
    if same and same[0] not in listed:
        listed = sorted({*_space_evenly(values, MOST_ROWS - 1), *same})

    rows: list[Row] = []
    for at in listed:
        plan, price = solution.pareto[at].values, None
        if rows and len(names) == 2 and (saved := rows[-1].values[1] - plan[1]) > 0:
            price = (plan[0] - rows[-1].values[0]) / saved
        rows.append(Row(at + 1, plan, at in same, price))

    count = min(len(names) - 1, _MOST_PANELS) if len(values) > 1 else 0
    panels = []
    for other in range(1, count + 1):
        left, right = WIDTH * (other - 1) / count + _AXIS_ROOM, WIDTH * other / count - 40
        pairs, mine = values[:, [0, other]], [] if own is None else [(own[0], own[other])]
        every = np.array([*pairs, *mine])
        across = Axis.from_values(every[:, 0].tolist(), left, right)
        up = Axis.from_values(every[:, 1].tolist(), BOTTOM, TOP)
        dots = _place_dots(pairs, sorted({*_space_evenly(values, _MOST_DOTS), *listed}), listed, across, up)
        chosen = next((Dot(across.locate(x), up.locate(y)) for x, y in mine), None)
        ticks = across.make_ticks(7 if count == 1 else 5), up.make_ticks(6)
        panels.append(Panel(left, right, names[other], *ticks, dots, chosen))
    return Front(names, rows, panels, joined=len(names) == 2 and solution.pareto_complete)


def _space_evenly(values: Floats, most: int) -> list[int]:
    """Up to `most` plans, both ends among them, about evenly far apart along the front."""
    if len(values) <= most:
        return list(range(len(values)))
    spans = np.ptp(values, axis=0)
    steps = np.linalg.norm(np.diff(values, axis=0) / np.where(spans > 0, spans, 1), axis=1)
    along = np.concatenate([[0], steps.cumsum()])
    nearest = [int(np.abs(along - target).argmin()) for target in np.linspace(0, along[-1], most)[:-1]]
    return sorted({*nearest, len(values) - 1})


def _place_dots(pairs: Floats, drawn: list[int], listed: list[int], across: Axis, up: Axis) -> list[Dot]:
    """A listed plan shows its number, unless that would cover another's."""
    dots: list[Dot] = []
    for at in drawn:
        x, y = across.locate(float(pairs[at, 0])), up.locate(float(pairs[at, 1]))
        room = at in listed and all(math.dist((x, y), (dot.x, dot.y)) >= _DISC for dot in dots if dot.number)
        dots.append(Dot(x, y, at + 1 if room else None))
    return dots
