"""Membership functions: how possible each total is."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..._fuzzy.number import FuzzyNumber
from ..._results.solution import Solution
from ..._wording.analyses import describe_budget, find_solved_levels
from ..._wording.figures import format_round
from ..._wording.plan import choose_figure, name_penalties, name_total, qualify_total
from ..._wording.risk import compute_expected_total
from .. import summary
from ..lettering import measure_width
from .axes import Axis, Tick

WIDTH, LEFT, RIGHT = 860, 112, 820
FONT = 13
MOST_OBJECTIVES = 6
_MOST_LEVELS = 101
_SLIVER = 0.1

_Outline = list[tuple[float, float]]


@dataclass(frozen=True)
class Curve:
    kind: str
    points: str
    legend: str


@dataclass(frozen=True)
class Marker:
    kind: str
    x: float
    top: float
    label: str
    anchor: str


@dataclass(frozen=True)
class Chart:
    sentences: list[str]
    quantity: str
    top: float
    bottom: float
    ticks: list[Tick]
    curves: list[Curve]
    markers: list[Marker]
    is_crisp: bool
    """Then the sentences say it all, and nothing is drawn."""


@dataclass
class _Sketch:
    """A chart in the problem's units, before it has an axis."""

    quantity: str
    sentences: list[str] = field(default_factory=list)
    shapes: list[tuple[str, _Outline, str]] = field(default_factory=list)
    marks: list[tuple[str, float, str]] = field(default_factory=list)

    def add_plan(self, total: FuzzyNumber, subject: str) -> None:
        corners = list(zip(total.points, total.memberships, strict=True))
        self.sentences.append(summary.describe_spread(total, subject))
        self.shapes.append(("plan", [(total.points[0], 0), *corners, (total.points[-1], 0)], "This plan"))

    @property
    def span(self) -> float:
        values = [value for _, outline, _ in self.shapes for value, _ in outline]
        return max(values, default=0) - min(values, default=0)

    def draw(self, height: float) -> Chart:
        top = 10 + 18 * len(self.marks)
        values = [value for _, outline, _ in self.shapes for value, _ in outline] + [mark[1] for mark in self.marks]
        across, up = Axis.from_values(values, LEFT, RIGHT), Axis(0, 1, top + height, top)
        curves = [
            Curve(kind, " ".join(f"{across.locate(value)},{up.locate(level)}" for value, level in outline), legend)
            for kind, outline, legend in self.shapes
        ]
        markers = _place_markers(self.marks, across)
        ticks, crisp = across.make_ticks(), min(values) == max(values)
        return Chart(self.sentences, self.quantity, top, top + height, ticks, curves, markers, crisp)


def draw_charts(solution: Solution, objectives: list[str]) -> list[Chart]:
    """One for each objective. The budget and the cost range count penalties, so with any they are drawn apart.

    `objectives` names them for a solution without a plan.
    """
    sketches, budget, penalties = {}, solution.budget, name_penalties(solution)
    for total in solution.objectives[:MOST_OBJECTIVES]:
        if budget is not None and budget.objective == total.name and not _is_alike(budget.cost, total.fuzzy_cost):
            penalties = penalties or "what may go short or be left over"
        apart = penalties or compute_expected_total(solution) is not None
        subject, figure = qualify_total(solution, total.name), choose_figure(solution, total)
        quantity = f"{subject[0].upper()}{subject[1:]} alone" if apart else f"Total {name_total(solution, total.name)}"
        sketches[total.name] = sketch = _Sketch(quantity)
        sketch.add_plan(
            total.fuzzy_cost, f"Before other charges, the {subject}" if apart else f"The {subject} of this plan"
        )
        sketch.marks.append(("figure", figure, f"Planning figure {format_round(figure)}"))

    names = [total.name for total in solution.objectives] or objectives or ["cost"]
    name = "cost" if "cost" in names else names[0]
    noun = name_total(solution, name)
    extra = _Sketch(f"Total {noun}" + (", with every charge" if penalties else ""))
    risked = extra if penalties else sketches.get(name, extra)
    if budget is not None:
        if risked is extra:
            extra.add_plan(
                budget.cost, f"With the charge for {penalties}, the total {noun}" if penalties else f"The {noun}"
            )
        risked.sentences.append(" ".join(describe_budget(solution)))
        risked.marks.append(("budget", budget.limit, f"Budget {format_round(budget.limit)}"))
    every = [*sketches.values(), extra]
    if find_solved_levels(solution):
        ranged = _Sketch(risked.quantity, [summary.describe_range(solution, noun)], _outline_range(solution))
        if risked.span >= _SLIVER * ranged.span:
            risked.sentences += ranged.sentences
            risked.shapes[:0] = ranged.shapes
        else:  # On the range's axis, the plan's own shape would be a mere line.
            every.append(ranged)
            if solution.value is not None and len(solution.objectives) == 1:
                ranged.marks.append(("figure", solution.value, f"This plan {format_round(solution.value)}"))
            ranged.marks += [mark for mark in risked.marks if mark[0] == "budget"]
    every = [sketch for sketch in every if sketch.shapes]
    return [sketch.draw(150 if len(every) == 1 or len(sketch.shapes) > 1 else 90) for sketch in every]


def _is_alike(one: FuzzyNumber, other: FuzzyNumber) -> bool:
    return np.allclose(one.alpha_cut(0), other.alpha_cut(0), rtol=1e-9, atol=0)


def _outline_range(solution: Solution) -> list[tuple[str, _Outline, str]]:
    levels = find_solved_levels(solution)
    levels = [levels[at] for at in np.unique(np.linspace(0, len(levels) - 1, _MOST_LEVELS).round().astype(int))]
    rising = [(level.lower or 0, level.alpha) for level in levels]
    falling = [(level.upper or 0, level.alpha) for level in reversed(levels)]
    shapes = [("range", rising + falling, "The best plan for each way that things could turn out")]
    bounds = [(level.upper_bound, level.alpha) for level in levels if level.upper_bound is not None]
    if len(bounds) > 1 and not all(level.exact for level in levels):
        shapes.append(("ceiling", bounds, "Proved never to be exceeded"))
    return shapes


def _place_markers(marks: list[tuple[str, float, str]], across: Axis) -> list[Marker]:
    """Each label has a row to itself, and turns away from a line that comes down through that row."""
    markers: list[Marker] = []
    for row, (kind, value, label) in enumerate(marks, 1):
        x, length = across.locate(value), measure_width(label, FONT)
        near = [other.x for other in markers if abs(other.x - x) < length / 2 + 4]
        anchor = "middle" if not near else "end" if x <= near[0] else "start"
        if x + {"start": length, "middle": length / 2, "end": 0}[anchor] > WIDTH:
            anchor = "end"
        elif anchor == "end" and x < length:
            anchor = "start"
        markers.append(Marker(kind, x, 18 * row, label, anchor))
    return markers
