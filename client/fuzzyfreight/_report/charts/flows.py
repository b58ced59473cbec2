"""The flow diagram: senders on the left, receivers on the right, hubs between them, and a band for each shipment."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._wording.figures import format_count, format_round, format_units
from ..._wording.tables.legs import DESTINATION, HUB, SOURCE, Legs
from ..._wording.tables.records import group_rows
from ..ledger import Ledger
from ..lettering import measure_width, shorten
from .layers import Link, Place, link_layers, link_sides, untangle

WIDTH = 860
FONT = 13
BAR = 10
COLOURS = 8
_MOST_NAMED = {SOURCE: ("source", 12), HUB: ("hub", 12), DESTINATION: ("destination", 24)}
_LEAST_SHARE = 0.005  # Of its role's units, for a site to be named among many.
_TOP, _GAP, _LINE = 30, 5, 13
_ABOVE_HUB = 18  # Room for its label.
_AROUND_LABEL = 36  # The bar, the dot between name and amount, and spaces.
_THINNEST = 1.0


@dataclass(frozen=True)
class Node:
    name: str
    label: str
    amount: str
    anchor: str
    """Of the label: `end` in the first column, `start` in the last, and `middle` above a hub."""
    x: float
    top: float
    height: float
    colour: int | None


@dataclass(frozen=True)
class Band:
    path: str
    colour: int
    description: str


@dataclass(frozen=True)
class Diagram:
    height: float
    left: float
    """Where the bands leave the first column."""
    right: float
    nodes: list[Node]
    bands: list[Band]


def draw_shipments(ledger: Ledger) -> Diagram | None:
    """A tableau's largest shipments. None if nothing is shipped."""

    def describe(place: Place, amount: float) -> str:
        whole = (ledger.destinations if place.column else ledger.sources).find_place(place.name)
        return format_round(amount) + (f" of {format_round(whole.whole)}" if ledger.complete and whole.left else "")

    shipments = [(one.source, one.destination, one.quantity) for one in ledger.largest if one.quantity > 0]
    return _draw(link_sides(shipments), describe) if shipments else None


def draw_legs(legs: Legs) -> Diagram | None:
    """A network's whole plan. Past the busiest sites of each role, the others stand as one."""
    names, stand_ins = list(legs.names.all), np.arange(len(legs.names))
    volumes = legs.volumes
    for role, (noun, most) in _MOST_NAMED.items():
        sites = np.flatnonzero(legs.roles == role)
        sites = sites[np.argsort(-volumes[sites], kind="stable")]
        if len(sites) > most + 1:
            named = np.count_nonzero(volumes[sites[:most]] >= _LEAST_SHARE * volumes[sites].sum())
            others = sites[named:]
            stand_ins[others], names[others[0]] = others[0], format_count(len(others), "other " * bool(named) + noun)
    starts, ends = stand_ins[legs.sources], stand_ins[legs.destinations]
    first, members = group_rows([starts, ends])
    totals = np.bincount(members, legs.quantities).tolist()
    shipments = [(names[starts[at]], names[ends[at]], total) for at, total in zip(first, totals, strict=True)]
    return _draw(link_layers(shipments), lambda _, amount: format_round(amount)) if shipments else None


def _draw(links: Sequence[Link], describe: Callable[[Place, float], str]) -> Diagram:
    ranks = untangle(links)
    places = sorted(ranks, key=lambda place: (place.column, ranks[place]))
    last = places[-1].column
    sent, received = dict.fromkeys(places, 0.0), dict.fromkeys(places, 0.0)
    for start, end, quantity in links:
        sent[start] += quantity
        received[end] += quantity
    amounts = {place: max(sent[place], received[place]) for place in places}
    columns = [[place for place in places if place.column == column] for column in range(last + 1)]
    fullest = max(sum(amounts[place] for place in column) for column in columns)
    scale = min(120 + 12 * len(links), 340) / fullest
    height, tops = _stack_bars(columns, {place: amount * scale for place, amount in amounts.items()})

    words = {place: describe(place, amount) for place, amount in amounts.items()}
    narrowest, widest = (
        (210, 345) if last == 1 else (180, 215 if last > 2 else 290)
    )  # At least the room for the heading.
    left, margin = (
        round(max(narrowest, min(widest, max(_measure(place.name + words[place]) for place in column))))
        for column in (columns[0], columns[-1])
    )
    pitch = (WIDTH - margin - left + BAR) / last
    senders = [place.name for place in places if place.column < last and not place.passing]
    colours = {name: at % COLOURS for at, name in enumerate(senders)}
    nodes = []
    for place in places:
        anchor = {0: "end", last: "start"}.get(place.column, "middle")
        room = max((pitch + 24 if anchor == "middle" else widest) - _measure(words[place]), 3 * FONT)
        label = "" if place.passing else shorten(place.name, room, FONT)
        box = left - BAR + place.column * pitch, tops[place], max(amounts[place] * scale, _THINNEST)
        x, top, tall = (round(length, 1) for length in box)
        colour = colours[place.name] if place.column < last else None
        nodes.append(Node(place.name, label, words[place], anchor, x, top, tall, colour))

    # Bands stack on each bar in the order of their other ends, so that they do not cross beside it.
    starts, ends, bands = dict(tops), dict(tops), []
    for start, end, quantity in sorted(links, key=lambda link: (ranks[link.start], ranks[link.end])):
        x, thickness = left + start.column * pitch, quantity * scale
        path = _draw_band(round(x, 1), starts[start], round(x + pitch - BAR, 1), ends[end], thickness)
        route = f"{start.name} onwards" if end.passing else f"{start.name} to {end.name}"
        bands.append(Band(path, colours[start.name], f"{route}: {format_units(quantity)}"))
        starts[start] += thickness
        ends[end] += thickness
    return Diagram(round(_TOP + height, 1), left, WIDTH - margin, nodes, bands)


def _stack_bars(columns: list[list[Place]], bars: dict[Place, float]) -> tuple[float, dict[Place, float]]:
    """The height, and each bar's top. Bars spread over the height, each with at least a line of text to itself."""
    above = {place: _ABOVE_HUB * (0 < place.column < len(columns) - 1 and not place.passing) for place in bars}
    slots = {place: max(bar, _LINE) + above[place] for place, bar in bars.items()}
    height = max(sum(slots[place] + _GAP for place in column) for column in columns)
    tops = {}
    for column in columns:
        gap = (height - sum(slots[place] for place in column)) / len(column)
        top = _TOP + gap / 2
        for place in column:
            tops[place] = top + (slots[place] + above[place] - bars[place]) / 2
            top += slots[place] + gap
    return height, tops


def _measure(label: str) -> float:
    return measure_width(label, FONT) + _AROUND_LABEL


def _draw_band(left: float, start: float, right: float, end: float, thickness: float) -> str:
    middle, thick = round((left + right) / 2, 1), max(thickness, _THINNEST)
    return (
        f"M{left},{start:.1f}C{middle},{start:.1f} {middle},{end:.1f} {right},{end:.1f}v{thick:.1f}"
        f"C{middle},{end + thick:.1f} {middle},{start + thick:.1f} {left},{start + thick:.1f}z"
    )
