"""For each source, the cheapest way to divide its supply among its items, by a search outward from the greedy way.

Some cheapest way has every item empty or full, but for one that takes the rest. Costs are reduced by the price at which
the greedy way stops, so that an item's cheaper end costs nothing, and no cost is negative.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fuzzyfreight._typing import Floats, Indices

from ....compiler import kernel, step

_MOST_STEPS, _MOST_WORK = 20_000, 500_000_000
"""Steps for one source, and steps times items for them all, which keeps a call to about a second."""


class Items(NamedTuple):
    """Those of source s are `starts[s]` to `starts[s + 1]`, in order of `flips`."""

    starts: Indices
    widths: Floats
    amounts: Floats
    """Each item's cheaper end, and afterwards its amount in the best way."""
    flips: Floats
    """The cost of its other end."""
    openings: Floats
    rates: Floats
    """An amount between the ends costs the opening, plus the rate for each unit."""


@kernel
def divide_supplies(items: Items, rests: Floats, tolerance: float, paths: Indices, parted: Indices) -> float:
    """Places each source's rest, and gives the total cost. `parted` gets the item of each that is between its ends."""
    total = 0.0
    for source in range(len(rests)):
        first, end = items.starts[source], items.starts[source + 1]
        cost, depth, parted[source] = _search(items, first, end, rests[source], tolerance, paths[0], paths[1])
        rest = rests[source]
        for place in range(depth):
            rest -= _flip(items, paths[1, place])
        if parted[source] >= 0:
            items.amounts[parted[source]] += rest
        total += cost
    return total


@step
def _search(
    items: Items, first: int, end: int, rest: float, tolerance: float, path: Indices, best_path: Indices
) -> tuple[float, int, int]:
    """Depth first, over sets of flips. Gives the least cost, how many flips of `best_path` it takes, and the taker."""
    least_part, room = math.inf, rest + tolerance
    for item in range(first, end):
        least_part = min(least_part, items.openings[item] + min(items.rates[item], 0.0) * items.widths[item])
        room += items.amounts[item]
    best, best_depth, best_taker = math.inf, 0, -1
    cost, depth, item = 0.0, 0, first
    for _ in range(min(_MOST_STEPS, 1 + _MOST_WORK // len(items.widths))):
        extra, taker = (0.0 if abs(rest) <= tolerance else math.inf), -1
        if extra > 0 and cost + least_part < best:
            extra, taker = _find_taker(items, first, end, path, depth, rest)
        if cost + extra < best:
            best, best_depth, best_taker = cost + extra, depth, taker
            for place in range(depth):
                best_path[place] = path[place]
        # Find the next flip that is cheap enough, and that leaves what has been filled within the supply.
        while True:
            if item < end and cost + items.flips[item] < best:
                if items.amounts[item] > 0 or items.widths[item] <= room:
                    break
                item += 1
            elif depth == 0:
                return (best if best < math.inf else 0.0), best_depth, best_taker
            else:
                depth -= 1
                item = path[depth]
                change = items.widths[item] - 2 * items.amounts[item]
                cost, rest, room, item = 0.0, rest + change, room + max(change, 0.0), item + 1
                for place in range(depth):  # Subtracting a prohibitive cost would take the others' digits with it.
                    cost += items.flips[path[place]]
        change = items.widths[item] - 2 * items.amounts[item]
        cost, rest, room = cost + items.flips[item], rest - change, room - max(change, 0.0)
        path[depth], depth, item = item, depth + 1, item + 1
    return 0.0, best_depth, best_taker  # Cut short, the search has proved nothing.


@step
def _flip(items: Items, item: int) -> float:
    """Moves an item to its other end, and gives the change in its amount."""
    change: float = items.widths[item] - 2 * items.amounts[item]
    items.amounts[item] += change
    return change


@step
def _find_taker(items: Items, first: int, end: int, path: Indices, depth: int, rest: float) -> tuple[float, int]:
    """The least cost of giving the rest to one item that has not been flipped, and that item."""
    best, taker, flipped = math.inf, -1, 0
    for item in range(first, end):
        if flipped < depth and path[flipped] == item:
            flipped += 1
            continue
        amount = items.amounts[item] + rest
        cost = items.openings[item] + items.rates[item] * amount
        if cost < best and 0 <= amount <= items.widths[item]:
            best, taker = cost, item
    return best, taker
