"""The rules of supply and of demand, which are each other's mirror image."""

from __future__ import annotations

from typing import Literal

import numpy as np

from fuzzyfreight import Network
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.credibility import expect_excess, expect_shortfall, find_quantiles
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.table import Table
from fuzzyfreight._typing import Floats, Indices

from ...columns import PENALTIES, SHORT_OF, get_quantities
from ..tables import read_quantities, round_limit


class Quantities:
    """An entry for each row and period. Planning q against a number X costs `under E(X - q)+ + over E(q - X)+`.

    q lies from `least` to `most`. Without `hedge`, X is the crisp figure that the options make of it.
    """

    def __init__(
        self, network: Network, kind: Literal["supply", "demand"], options: Options, shape: tuple[int, ...]
    ) -> None:
        self.kind, is_demand = kind, kind == "demand"
        self.table: Table = getattr(network, kind)
        self.rows, self.places = self._list_entries(shape)
        self.periods, self.products, self.sites = np.unravel_index(self.places, shape)
        given = get_quantities(network, kind)
        self.given, self.limits = given.take(self.rows), read_quantities(given, options, cover=is_demand)[self.rows]
        self.numbers = self.given if options.hedge else FuzzyArray.of(self.limits)
        self.under, self.over = (rank_column(self.table, name, options)[self.rows] for name in PENALTIES[kind])
        self.may_miss = self.table.given(SHORT_OF[kind])[self.rows]
        """Whether demand may go unmet, or supply be passed."""
        if is_demand:
            self.most = round_limit(self.numbers.upper(0), options, up=True)
            self.least = np.where(self.may_miss, 0, self.most)
        else:
            self.least, self.most = np.zeros(len(self.rows)), np.where(self.may_miss, np.inf, self.limits)

    def expect_misses(self, planned: Floats) -> tuple[Floats, Floats]:
        """The units that `under` is paid on, and those that `over` is."""
        return expect_excess(self.numbers, planned), expect_shortfall(self.numbers, planned)

    def find_best(self, rates: Floats, under: Floats, over: Floats, least: Floats, most: Floats) -> Floats:
        """The q within these limits that costs least at `rates` a unit: the newsvendor's quantile."""
        gain, spread = under - rates, (under + over).clip(min=0)
        inner = find_quantiles(self.numbers, gain.clip(0, spread) / np.where(spread > 0, spread, 1))
        return np.where(gain <= 0, least, np.where(gain > spread, most, inner.clip(least, most)))

    def _list_entries(self, shape: tuple[int, ...]) -> tuple[Indices, Indices]:
        """In the order of the rows. A row with no period is left out where another row names that period."""
        table, (count, products, sites) = self.table, shape
        periods = table.indices("period")
        within = table.indices("product").clip(min=0) * np.int64(sites) + table.indices(
            "source" if self.kind == "supply" else "destination"
        )
        rows = np.repeat(np.arange(len(table)), np.where(periods < 0, count, 1))
        always = periods[rows] < 0
        own = periods[rows].astype(np.int64)
        own[always] = np.arange(np.count_nonzero(always)) % count
        places = own * products * sites + within[rows]
        kept = ~(always & np.isin(places, places[~always]))
        return rows[kept], places[kept]


def rank_column(table: Table, column: str, options: Options) -> Floats:
    numbers = table.fuzzy(column)
    return np.broadcast_to(0.0, len(table)) if numbers is None else numbers.values(options.ranker)
