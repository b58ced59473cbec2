"""Membership functions: how possible each total is."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .._fuzzy import FuzzyNumber
from .._problem import Problem
from .._solution import Solution
from . import summary
from .axes import Axis, Tick
from .lettering import rounded, width

WIDTH, LEFT, RIGHT = 860, 112, 830
FONT = 13
MOST_OBJECTIVES = 6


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
    caption: str
    quantity: str
    top: float
    bottom: float
    ticks: list[Tick]
    curves: list[Curve]
    markers: list[Marker]


def charts(problem: Problem, solution: Solution) -> list[Chart]:
    made = []
    for total in solution.objectives[:MOST_OBJECTIVES]:
        caption = summary.spread(total.fuzzy_cost, f"The shipping {total.name} of this plan")
        figure = summary.about(solution, total)
        shapes = [("plan", _outline(total.fuzzy_cost), "This plan")]
        marks = [("figure", figure, f"Planning figure {rounded(figure)}")]
        made.append(_chart(caption, f"Total {total.name}", shapes, marks, tall=len(solution.objectives) == 1))
    return made


_Outline = list[tuple[float, float]]


def _outline(number: FuzzyNumber) -> _Outline:
    """From the axis and back to it, so that upright edges and crisp numbers show."""
    return [(number.points[0], 0), *zip(number.points, number.memberships, strict=True), (number.points[-1], 0)]


def _chart(
    caption: str,
    quantity: str,
    shapes: list[tuple[str, _Outline, str]],
    marks: list[tuple[str, float, str]],
    *,
    tall: bool,
) -> Chart:
    top = 10 + 18 * max(len(marks), 0)
    bottom = top + (150 if tall else 80)
    values = [value for _, outline, _ in shapes for value, _ in outline] + [value for _, value, _ in marks]
    across, up = Axis.around(values, LEFT, RIGHT), Axis(0, 1, bottom, top)
    curves = [Curve(kind, _polyline(outline, across, up), legend) for kind, outline, legend in shapes]
    return Chart(caption, quantity, top, bottom, across.ticks(), curves, _markers(marks, across))


def _polyline(outline: Iterable[tuple[float, float]], across: Axis, up: Axis) -> str:
    return " ".join(f"{across.at(value)},{up.at(level)}" for value, level in outline)


def _markers(marks: list[tuple[str, float, str]], across: Axis) -> list[Marker]:
    """Each label has a row to itself, the highest on the side from which it can pass over the others' lines."""
    markers = []
    for row, (kind, value, label) in enumerate(marks):
        x, half = across.at(value), width(label, FONT) / 2
        above = [across.at(other) for _, other, _ in marks[:row] if abs(across.at(other) - x) < half + 4]
        anchor = "middle"
        if above:
            anchor = "end" if x <= above[0] else "start"
        elif x + half > WIDTH:
            anchor = "end"
        markers.append(Marker(kind, x, 18 * (row + 1), label, anchor))
    return markers
