"""The search's settings for each shape of problem. They change its speed, never its optimum."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .kernels.layout import Table


@dataclass(frozen=True)
class Tuning:
    destination_groups: int
    """How many lanes into one destination a shortlist may hold."""
    source_groups: int
    """How many more out of one source; a power of two, or 0."""
    length: float
    """The shortlist's length, in units of the geometric mean of sources and destinations."""
    block: float
    """How many arcs are priced for each pivot, in units of the square root of the shortlist's length."""
    reach: float
    """How far potentials may stray in the first round, in units of the shortlist's highest gain."""
    growth: float
    """How much farther in each round after it."""


SQUARE = Tuning(destination_groups=12, source_groups=8, length=24, block=0.9, reach=0.5, growth=2)
WIDE = Tuning(destination_groups=6, source_groups=0, length=7, block=2, reach=1.5, growth=1.25)
WIDE_CAPACITATED = replace(WIDE, length=14)  # On a shorter list, full lanes can leave the potentials swinging.
LISTED_SQUARE = Tuning(destination_groups=0, source_groups=0, length=6, block=0.7, reach=0.5, growth=1.5)
LISTED_WIDE = Tuning(destination_groups=0, source_groups=0, length=6, block=2, reach=1, growth=1.3)


def is_wide(table: Table) -> bool:
    return table.destination_count >= 4 * table.source_count


def choose_tuning(table: Table) -> Tuning:
    if len(table.lane_sources):
        return LISTED_WIDE if is_wide(table) else LISTED_SQUARE
    if is_wide(table):
        return WIDE_CAPACITATED if len(table.capacities) else WIDE
    return SQUARE


def size_shortlist(table: Table, tuning: Tuning) -> int:
    """A long list of lanes is slow to sift, so its shortlist is longer and the rounds fewer."""
    usual = int(tuning.length * math.sqrt(table.source_count * table.destination_count))
    return max(usual, len(table.lane_sources) // 32)


def size_block(count: int, tuning: Tuning) -> int:
    return max(int(tuning.block * math.sqrt(count)), 10)
