"""The flow diagram: sources on the left, destinations on the right, and a band for each shipment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from .._results.allocations import Allocation
from .._wording.figures import format_round, format_units
from .ledger import Ledger, Side
from .lettering import measure_width, shorten

WIDTH = 860
FONT = 13
BAR = 10
COLOURS = 8
_TOP, _GAP, _LINE = 30, 5, 13
_WIDEST_LABEL = 345
_NARROWEST_LABEL = 210  # Room for the heading over the labels.
_AROUND_LABEL = 36  # The bar, the dot between name and amount, and spaces.
_THINNEST = 1.0

_Ranks = dict[str, int]


@dataclass(frozen=True)
class Node:
    name: str
    label: str
    amount: str
    top: float
    height: float


@dataclass(frozen=True)
class Band:
    path: str
    colour: int
    description: str


@dataclass(frozen=True)
class Diagram:
    height: float
    left: float
    """Where the bands leave the sources' bars."""
    right: float
    sources: list[Node]
    destinations: list[Node]
    bands: list[Band]


def draw_diagram(ledger: Ledger) -> Diagram | None:
    """None if nothing is shipped."""
    shipments = [shipment for shipment in ledger.largest if shipment.quantity > 0]
    if not shipments:
        return None
    source_ranks, destination_ranks = untangle(shipments)
    sent, received = dict.fromkeys(source_ranks, 0.0), dict.fromkeys(destination_ranks, 0.0)
    for shipment in shipments:
        sent[shipment.source] += shipment.quantity
        received[shipment.destination] += shipment.quantity

    total = sum(sent.values())
    thickness = min(120 + 12 * len(shipments), 340)  # Of all the bands together.
    heights = [[amount / total * thickness for amount in side.values()] for side in (sent, received)]
    height = max(sum(max(bar, _LINE) + _GAP for bar in side) for side in heights)
    sources = _place_nodes(ledger.sources, sent, heights[0], height, ledger.complete)
    destinations = _place_nodes(ledger.destinations, received, heights[1], height, ledger.complete)
    left, right = _measure_margin(sources), WIDTH - _measure_margin(destinations)

    # Bands stack on each bar in the order of their other ends, so that they do not cross beside it.
    starts, ends = ({node.name: node.top for node in side} for side in (sources, destinations))
    bands = []
    for one in sorted(shipments, key=lambda one: (source_ranks[one.source], destination_ranks[one.destination])):
        thick = one.quantity / total * thickness
        path = _draw_band(left, starts[one.source], right, ends[one.destination], thick)
        description = f"{one.source} to {one.destination}: {format_units(one.quantity)}"
        bands.append(Band(path, source_ranks[one.source] % COLOURS, description))
        starts[one.source] += thick
        ends[one.destination] += thick
    return Diagram(round(_TOP + height, 1), left, right, sources, destinations, bands)


def untangle(shipments: Sequence[Allocation]) -> tuple[_Ranks, _Ranks]:
    """An order for each side with few crossings: walk the plan's trees, then move each place towards its partners."""
    best = sources, destinations = _walk_trees(shipments)
    for _ in range(6):
        destinations = _sort_by_barycentre([(one.destination, sources[one.source], one.quantity) for one in shipments])
        sources = _sort_by_barycentre([(one.source, destinations[one.destination], one.quantity) for one in shipments])
        best = min(best, (sources, destinations), key=lambda ranks: _count_crossings(shipments, *ranks))
    return best


def _walk_trees(shipments: Sequence[Allocation]) -> tuple[_Ranks, _Ranks]:
    """Depth first from an end of each tree, short branches first. A chain comes out with no crossing at all."""
    partners: dict[tuple[int, str], list[tuple[int, str]]] = {}
    for one in sorted(shipments, key=lambda one: -one.quantity):
        partners.setdefault((0, one.source), []).append((1, one.destination))
        partners.setdefault((1, one.destination), []).append((0, one.source))

    def reach(start: tuple[int, str], seen: set[tuple[int, str]]) -> list[tuple[int, str]]:
        reached = [start]
        for place in reached:
            reached += [other for other in partners[place] if other not in seen and other not in reached]
        return reached

    ranks: tuple[_Ranks, _Ranks] = ({}, {})
    visited: set[tuple[int, str]] = set()

    def visit(place: tuple[int, str]) -> None:
        if place not in visited:
            visited.add(place)
            ranks[place[0]][place[1]] = len(ranks[place[0]])
            for other in sorted(partners[place], key=lambda other: len(reach(other, visited))):
                visit(other)

    for place in partners:
        visit(reach(place, visited)[-1])
    return ranks


def _sort_by_barycentre(links: list[tuple[str, int, float]]) -> _Ranks:
    pulls: dict[str, list[float]] = {}
    for name, rank, quantity in links:
        pull = pulls.setdefault(name, [0.0, 0.0])
        pull[0] += rank * quantity
        pull[1] += quantity
    return {name: rank for rank, name in enumerate(sorted(pulls, key=lambda name: pulls[name][0] / pulls[name][1]))}


def _count_crossings(shipments: Sequence[Allocation], sources: _Ranks, destinations: _Ranks) -> float:
    """The crossings, those of thick bands counting for more."""
    return sum(
        one.quantity + other.quantity
        for one, other in combinations(shipments, 2)
        if (sources[one.source] - sources[other.source])
        * (destinations[one.destination] - destinations[other.destination])
        < 0
    )


def _place_nodes(side: Side, amounts: dict[str, float], bars: list[float], height: float, complete: bool) -> list[Node]:
    """Bars spread over the height, each with at least a line of text to itself."""
    gap = (height - sum(max(bar, _LINE) for bar in bars)) / len(bars)
    nodes, top = [], _TOP + gap / 2
    for (name, amount), bar in zip(amounts.items(), bars, strict=True):
        place, slot = side.find_place(name), max(bar, _LINE)
        words = format_round(amount) + (f" of {format_round(place.whole)}" if complete and place.left else "")
        label = shorten(name, max(_WIDEST_LABEL - measure_width(words, FONT) - _AROUND_LABEL, 3 * FONT), FONT)
        nodes.append(Node(name, label, words, round(top + (slot - bar) / 2, 1), round(max(bar, _THINNEST), 1)))
        top += slot + gap
    return nodes


def _measure_margin(nodes: list[Node]) -> float:
    widest = max(measure_width(node.label + node.amount, FONT) for node in nodes)
    return round(max(_NARROWEST_LABEL, widest + _AROUND_LABEL))


def _draw_band(left: float, start: float, right: float, end: float, thickness: float) -> str:
    middle, thick = (left + right) / 2, max(thickness, _THINNEST)
    return (
        f"M{left},{start:.1f}C{middle},{start:.1f} {middle},{end:.1f} {right},{end:.1f}v{thick:.1f}"
        f"C{middle},{end + thick:.1f} {middle},{start + thick:.1f} {left},{start + thick:.1f}z"
    )
