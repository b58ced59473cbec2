"""Sorts the places of a flow diagram into columns, and orders each column so that few bands cross."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple

_MOST_COLUMNS = 5


class Place(NamedTuple):
    column: int
    name: str
    passing: bool = False
    """Whether this only keeps room for the named sender's bands to pass the column."""


class Link(NamedTuple):
    """A band from one column to the next."""

    start: Place
    end: Place
    quantity: float


Ranks = dict[Place, int]


def link_sides(shipments: Sequence[tuple[str, str, float]]) -> list[Link]:
    """Senders on the left and receivers on the right. A hub stands on both sides."""
    return [Link(Place(0, source), Place(1, destination), quantity) for source, destination, quantity in shipments]


def link_layers(shipments: Sequence[tuple[str, str, float]]) -> list[Link]:
    """Each place to the right of all that supply it; or two sides, where goods circle or the chain is too long."""
    suppliers: dict[str, list[str]] = {}
    for source, destination, _ in shipments:
        suppliers.setdefault(destination, []).append(source)
    columns: dict[str, int] = {}
    try:
        for name in TopologicalSorter(suppliers).static_order():
            columns[name] = max((columns[other] + 1 for other in suppliers.get(name, ())), default=0)
    except CycleError:
        return link_sides(shipments)
    if (last := max(columns.values())) >= _MOST_COLUMNS:
        return link_sides(shipments)
    columns |= dict.fromkeys(columns.keys() - {source for source, _, _ in shipments}, last)

    links: dict[tuple[Place, Place], float] = {}
    for source, destination, quantity in shipments:
        start, end = Place(columns[source], source), Place(columns[destination], destination)
        passed = [Place(column, source, passing=True) for column in range(start.column + 1, end.column)]
        for pair in zip([start, *passed], [*passed, end], strict=True):
            links[pair] = links.get(pair, 0) + quantity
    return [Link(*pair, quantity) for pair, quantity in links.items()]


def untangle(links: Sequence[Link]) -> Ranks:
    """Each place's rank in its column: walk the plan's trees, then move each place towards its partners."""
    best = ranks = _walk_trees(links)
    last = max(link.end.column for link in links)
    for _ in range(6):
        for column in range(1, last + 1):
            ranks = _sort_by_barycentre(
                ranks, [(end, start, size) for start, end, size in links if end.column == column]
            )
        best = min(best, ranks, key=lambda ranks: _count_crossings(links, ranks))
        for column in reversed(range(last)):
            ranks = _sort_by_barycentre(ranks, [link for link in links if link.start.column == column])
        best = min(best, ranks, key=lambda ranks: _count_crossings(links, ranks))
    return best


def _walk_trees(links: Sequence[Link]) -> Ranks:
    """Depth first from an end of each tree, short branches first. A chain comes out with no crossing at all."""
    partners: dict[Place, list[Place]] = {}
    for start, end, _ in sorted(links, key=lambda link: -link.quantity):
        partners.setdefault(start, []).append(end)
        partners.setdefault(end, []).append(start)
    ranks: Ranks = {}
    filled: Counter[int] = Counter()

    def reach(start: Place) -> list[Place]:
        reached = [start]
        for place in reached:
            reached += [other for other in partners[place] if other not in ranks and other not in reached]
        return reached

    def visit(place: Place) -> None:
        if place not in ranks:
            ranks[place] = filled[place.column]
            filled[place.column] += 1
            for other in sorted(partners[place], key=lambda other: len(reach(other))):
                visit(other)

    for place in partners:
        visit(reach(place)[-1])
    return ranks


def _sort_by_barycentre(ranks: Ranks, pulls: Sequence[tuple[Place, Place, float]]) -> Ranks:
    """Ranks one column anew, from triples of a place in it, a partner and their quantity."""
    moments: dict[Place, float] = {}
    weights: dict[Place, float] = {}
    for place, partner, quantity in pulls:
        moments[place] = moments.get(place, 0) + ranks[partner] * quantity
        weights[place] = weights.get(place, 0) + quantity
    order = sorted(moments, key=lambda place: moments[place] / weights[place])
    return ranks | {place: rank for rank, place in enumerate(order)}


def _count_crossings(links: Sequence[Link], ranks: Ranks) -> float:
    """Those of thick bands count for more."""
    ends = [(start.column, ranks[start], ranks[end], quantity) for start, end, quantity in links]
    return sum(
        one[3] + other[3]
        for one, other in combinations(ends, 2)
        if one[0] == other[0] and (one[1] - other[1]) * (one[2] - other[2]) < 0
    )
