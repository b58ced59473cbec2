"""The map of a network's plan. Each destination takes the colour of the site that sends it the most."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._typing import Floats, Indices
from ..._wording.figures import format_units
from ..._wording.tables.legs import DESTINATION, HUB, SOURCE, UNUSED, Legs
from ..lettering import measure_width, shorten
from .flows import COLOURS
from .geography import WIDTH, Projection

FONT = 12
MOST_LINES = 300
MOST_MARKS = 400
_MOST_LABELS, _MOST_LABELS_IN_A_CROWD = 45, 12
_DASHES = 4
_SHAPES = {UNUSED: "unused", SOURCE: "source", HUB: "hub", DESTINATION: "destination"}

_Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Line:
    path: str
    width: float
    dash: int
    colour: int | None
    """Only a leg to a destination has one."""
    description: str


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    radius: float
    shape: str
    colour: int | None
    description: str
    name: str
    pull: float
    """Above 0 if most of its goods come or go on its right."""


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    anchor: str
    text: str
    bold: bool


@dataclass(frozen=True)
class Map:
    height: int
    land: str
    ruler: tuple[float, float]
    dots: dict[int | None, str]
    """The sites that get no mark of their own, as a path for each colour."""
    lines: list[Line]
    marks: list[Mark]
    labels: list[Label]
    modes: list[str]
    """By their dash, where the plan has several."""
    unplaced: int
    """How many of the sites in use have no coordinates."""


def draw_map(legs: Legs, latitudes: Floats, longitudes: Floats) -> Map | None:
    """None unless some leg joins two different points. A site without coordinates has NaN."""
    placed = ~np.isnan(latitudes + longitudes)
    drawable = np.flatnonzero(placed[legs.sources] & placed[legs.destinations])
    if not len(drawable) or not (np.ptp(latitudes[placed]) or np.ptp(longitudes[placed])):
        return None
    view = Projection.from_sites(latitudes[placed], longitudes[placed])
    points = view.locate(latitudes, longitudes).round(1)
    volumes = legs.volumes
    sites = np.lexsort((-volumes, legs.sent == 0))  # Senders first, and then the larger.
    sites = sites[placed[sites]]
    crowded = len(sites) > MOST_MARKS
    marked = sites[:MOST_MARKS]
    if crowded:  # The colours show who serves whom, where thousands of lines would hide it.
        marked = marked[legs.sent[marked] > 0]
        trunks = drawable[legs.roles[legs.destinations[drawable]] == HUB]
        drawable = trunks if len(trunks) else drawable
    colours = _choose_colours(legs, marked[legs.sent[marked] > 0], points)

    rightwards = np.nan_to_num(np.sign(points[legs.destinations, 0] - points[legs.sources, 0])) * legs.quantities
    pulls = np.bincount(np.r_[legs.sources, legs.destinations], np.r_[rightwards, -rightwards], len(points))
    marks = []
    for site in marked.tolist():
        role, size = int(legs.roles[site]), float(np.sqrt(volumes[site] / volumes.max()))
        radius = 3.5 if role == UNUSED else 2.5 + 2.5 * size if crowded else 3 + 7 * size
        name = legs.names[site]
        words = f"{name}: {format_units(volumes[site]) if role else 'not used'}"
        x, y = points[site].tolist()
        marks.append(Mark(x, y, round(radius, 1), _SHAPES[role], colours.get(site), words, name, pulls[site]))
    drawn = drawable[np.argsort(-legs.quantities[drawable], kind="stable")[: MOST_LINES // (4 if crowded else 1)]]
    lines, modes = _draw_lines(legs, drawn, points, colours, widest=4 if crowded else 8)
    return Map(
        height=view.height,
        land=view.outline_land(),
        ruler=view.measure_ruler(),
        dots=_draw_dots(np.setdiff1d(sites, marked), points, colours),
        lines=lines,
        marks=marks[::-1],
        labels=_place_labels(marks, view.height, crowded),
        modes=modes,
        unplaced=int(np.count_nonzero(~placed & (legs.roles != UNUSED))),
    )


def _choose_colours(legs: Legs, senders: Indices, points: Floats) -> dict[int, int]:
    """Each sender takes the colour whose nearest wearer is farthest away, and passes it on to its destinations."""
    colours: dict[int, int] = {}
    nearest = np.full((COLOURS, len(senders)), np.inf)
    for at, site in enumerate(senders.tolist()):
        colours[site] = colour = int(nearest[:, at].argmax())
        nearest[colour] = np.minimum(nearest[colour], np.linalg.norm(points[senders] - points[site], axis=1))
    last = np.flatnonzero(legs.roles[legs.destinations] == DESTINATION)
    last = last[np.argsort(legs.quantities[last], kind="stable")]  # So that the largest is written last.
    suppliers = dict(zip(legs.destinations[last].tolist(), legs.sources[last].tolist(), strict=True))
    return colours | {site: colours[sender] for site, sender in suppliers.items() if sender in colours}


def _draw_lines(
    legs: Legs, drawn: Indices, points: Floats, colours: dict[int, int], widest: float
) -> tuple[list[Line], list[str]]:
    """Each bends to its right, and more for each further mode, so that no leg hides another between the same sites."""
    modes = ["" if legs.modes is None or (at := legs.modes.indices[leg]) < 0 else legs.modes.names[at] for leg in drawn]
    commonest = sorted(dict.fromkeys(modes), key=modes.count, reverse=True)
    lines = []
    for leg, mode in zip(drawn.tolist(), modes, strict=True):
        source, destination, quantity = int(legs.sources[leg]), int(legs.destinations[leg]), legs.quantities[leg]
        (x, y), (to_x, to_y) = points[source], points[destination]
        dash = min(commonest.index(mode), _DASHES - 1)
        bend = 0.07 + 0.09 * dash
        path = (
            f"M{x},{y}Q{(x + to_x) / 2 - bend * (to_y - y):.0f},{(y + to_y) / 2 + bend * (to_x - x):.0f} {to_x},{to_y}"
        )
        width = round(max(widest * float(np.sqrt(quantity / legs.quantities[drawn[0]])), 0.8), 1)
        colour = colours.get(source) if legs.roles[destination] == DESTINATION else None
        route = f"{legs.names[source]} to {legs.names[destination]}{f' by {mode}' if mode else ''}"
        lines.append(Line(path, width, dash, colour, f"{route}: {format_units(quantity)}"))
    legend = [mode or "no mode given" for mode in commonest]
    if len(legend) > _DASHES:
        legend[_DASHES - 1 :] = ["other modes"]
    return lines, legend if len(legend) > 1 else []


def _draw_dots(sites: Indices, points: Floats, colours: dict[int, int]) -> dict[int | None, str]:
    """One dot for each cell of a fine grid, so that the page's size does not grow with the sites."""
    cells = dict(zip(map(tuple, (points[sites] / 4).round().astype(int).tolist()), sites.tolist(), strict=True))
    dots: dict[int | None, list[str]] = {}
    for site in cells.values():
        dots.setdefault(colours.get(site), []).append("M{:.0f} {:.0f}h0".format(*points[site]))
    return {colour: "".join(steps) for colour, steps in dots.items()}


def _place_labels(marks: list[Mark], height: float, crowded: bool) -> list[Label]:
    """In the marks' order, each on the first side where it covers nothing. One without such a side is left out."""
    most = _MOST_LABELS_IN_A_CROWD if crowded else _MOST_LABELS
    taken = [(mark.x - mark.radius, mark.y - mark.radius, mark.x + mark.radius, mark.y + mark.radius) for mark in marks]
    taken = [*taken[:most], (0, height - 40, 160, height)]  # The last is the ruler's corner.
    labels = []
    for mark in marks[:most]:
        text, bold, away = shorten(mark.name, 170, FONT), mark.shape in ("source", "hub"), mark.radius + 3
        length = measure_width(text, FONT * (1.12 if bold else 1))
        sides = [("start", away, 4.0), ("end", -away, 4.0)][:: -1 if mark.pull > 0 else 1]
        sides += [("middle", 0, -away - 3), ("middle", 0, away + 11)]
        sides += [(anchor, across, down) for anchor, across, _ in sides[:2] for down in (-away, away + 8)]
        for anchor, across, down in sides:
            x, y = round(mark.x + across, 1), round(mark.y + down, 1)
            left = x - length * {"start": 0, "middle": 0.5, "end": 1}[anchor]
            box = left, y - 11, left + length, y + 3
            if left >= 0 and box[2] <= WIDTH and not any(_is_overlapping(box, other) for other in taken):
                taken.append(box)
                labels.append(Label(x, y, anchor, text, bold))
                break
    return labels


def _is_overlapping(one: _Box, other: _Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
