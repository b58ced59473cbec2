"""Turns a network's numbered sites, lanes, products and periods back into names."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._model.names import ByName, Labels, Names
from fuzzyfreight._model.network import Instance
from fuzzyfreight._typing import Floats, Indices

from ...arrays import sum_by
from ...verify.network.quantities import Quantities
from ...verify.network.rules import Rules


class Naming:
    """`instance` is what the user gave. A Problem's sources, and then its destinations, are its network's sites."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        self._rules, self._network = rules, rules.network
        self.sources = self.destinations = rules.network.site_names
        self.first_destination = 0
        if isinstance(instance, Problem):
            self.sources, self.destinations = instance.source_names, instance.destination_names
            self.first_destination = len(self.sources)

    def label_when(self, periods: Indices, products: Indices | None = None) -> dict[str, Any]:
        """Columns of Records, as are the other labels. Those that the network lacks are None."""
        product = None if products is None else _label(self._network.product_names, products)
        return {"product": product, "period": _label(self._network.period_names, periods)}

    def label_sites(self, sites: Indices, periods: Indices, products: Indices | None = None) -> dict[str, Any]:
        return {"site": Labels(self._network.site_names, sites), **self.label_when(periods, products)}

    def label_lanes(self, numbers: Indices, periods: Indices, products: Indices | None = None) -> dict[str, Any]:
        lanes, sites = self._rules.lanes, self._network.site_names
        return {
            "source": Labels(sites, lanes.sources[numbers]),
            "destination": Labels(sites, lanes.destinations[numbers]),
            "mode": _label(self._network.mode_names, lanes.modes[numbers]),
            **self.label_when(periods, products),
        }

    def label_rows(self, side: Quantities) -> dict[str, Any]:
        end = "source" if side.kind == "supply" else "destination"
        return {end: Labels(*self._find_places(side)), **self.label_when(side.periods, side.products)}

    def total_by_site(self, side: Quantities, figures: Floats, *, sparse: bool = False) -> ByName:
        names, places = self._find_places(side)
        return ByName(names, sum_by(places, figures, len(names)), sparse=sparse)

    def _find_places(self, side: Quantities) -> tuple[Names, Indices]:
        if side.kind == "supply":
            return self.sources, side.sites
        return self.destinations, np.subtract(side.sites, self.first_destination)


def _label(names: Names, indices: Indices) -> Labels | None:
    return Labels(names, indices) if len(names) else None
