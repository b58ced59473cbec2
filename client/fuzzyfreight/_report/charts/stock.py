"""Stock over time: a column for each period, stacked by site."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._results.records import Records
from ..._wording.figures import format_count, format_units
from ..._wording.tables.records import get_figures, get_labels
from ..lettering import measure_width, shorten
from .axes import Axis, Tick

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 860, 90, 820, 12, 152
FONT = 13
_MOST_SITES = 6
_MOST_COLUMNS = 120
_WIDEST_COLUMN = 64


@dataclass(frozen=True)
class Block:
    x: float
    y: float
    height: float
    colour: int
    description: str


@dataclass(frozen=True)
class StockChart:
    width: float
    """Of a column."""
    blocks: list[Block]
    periods: list[Tick]
    units: list[Tick]
    sites: list[str]
    """By their colour."""


def draw_stock(stock: Records) -> StockChart | None:
    """None if nothing is kept. Of very many periods, only every so many is drawn."""
    sites, periods = get_labels(stock, "site"), get_labels(stock, "period")
    if not stock or sites is None or periods is None:
        return None
    quantities = get_figures(stock, "quantity")
    totals = np.bincount(sites.indices, quantities)
    holders = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    names = [sites.names[site] for site in holders[:_MOST_SITES]]
    if len(holders) > _MOST_SITES:
        names[-1] = format_count(len(holders) - _MOST_SITES + 1, "other site")
    layers = np.full(len(totals), len(names) - 1)
    layers[holders[: len(names)]] = np.arange(len(names))
    kept = np.zeros((len(periods.names), len(names)))
    np.add.at(kept, (periods.indices, layers[sites.indices]), quantities)

    shown = range(0, len(kept), math.ceil(len(kept) / _MOST_COLUMNS))
    pitch = (RIGHT - LEFT) / len(shown)
    width = round(min(0.8 * pitch, _WIDEST_COLUMN), 1)
    up = Axis(0, 1.05 * float(kept.sum(axis=1).max()), BOTTOM, TOP)
    blocks, labels = [], []
    for at, period in enumerate(shown):
        middle, name = LEFT + (at + 0.5) * pitch, periods.names[period]
        labels.append(Tick(round(middle, 1), shorten(name, 80, FONT)))
        tops = [up.locate(level) for level in (0, *kept[period].cumsum().tolist())]
        for layer in np.flatnonzero(kept[period]).tolist():
            words = f"{names[layer]}, {name}: {format_units(kept[period, layer])}"
            height = round(tops[layer] - tops[layer + 1], 1)
            blocks.append(Block(round(middle - width / 2, 1), tops[layer + 1], height, layer, words))
    step = math.ceil((max(measure_width(tick.label, FONT) for tick in labels) + 10) / pitch)
    return StockChart(width, blocks, labels[::step], up.make_ticks(5), names)
