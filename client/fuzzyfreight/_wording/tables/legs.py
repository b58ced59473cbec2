"""A network's plan by leg: all that goes from one site to another by one mode, over every product and period."""

from __future__ import annotations

import numpy as np

from ..._model.names import Names
from ..._results.allocations import Allocations
from ..._results.records import Labels
from ..._typing import Indices
from .plan import list_lanes
from .records import MOST_PERIODS_ACROSS, add_up, get_labels, group_rows, spread_periods
from .table import Column, Table

UNUSED, SOURCE, DESTINATION, HUB = range(4)
"""A site's role in a plan. A source only sends, a destination only receives, and a hub does both."""
_STAGES = ("Sources to hubs", "Between hubs", "Hubs to destinations", "Sources to destinations")


class Legs:
    """The legs that a plan uses, stage by stage."""

    def __init__(self, plan: Allocations) -> None:
        self.plan, self.names = plan, plan.source_names
        count = len(self.names)
        self.sent = np.bincount(plan.source_indices, plan.quantities, count)
        self.received = np.bincount(plan.destination_indices, plan.quantities, count)
        self.volumes = np.maximum(self.sent, self.received)
        self.roles: Indices = SOURCE * (self.sent > 0) + DESTINATION * (self.received > 0)
        from_hub, to_hub = self.roles[plan.source_indices] == HUB, self.roles[plan.destination_indices] == HUB
        stages = np.where(to_hub, from_hub, 3 - from_hub)
        modes = get_labels(plan.details, "mode")
        keys = [stages, plan.source_indices, plan.destination_indices, *([] if modes is None else [modes.indices])]
        first, self._members = group_rows(keys)
        self.stages, self.sources, self.destinations = (key[first] for key in keys[:3])
        self.modes = None if modes is None else modes.take(first)
        self.quantities = add_up(self._members, plan.quantities)

    def __len__(self) -> int:
        return len(self.quantities)

    def count_units(self) -> float:
        """The units that set out, each counted once however many legs it takes."""
        products = get_labels(self.plan.details, "product")
        shift = 0 if products is None else products.indices.astype(np.int64) * len(self.names)
        _, members = group_rows([np.r_[self.plan.source_indices + shift, self.plan.destination_indices + shift]])
        return float(add_up(members, np.r_[self.plan.quantities, -self.plan.quantities]).clip(0).sum())

    def tabulate(self) -> Table:
        """A row for each leg and product."""
        products, periods = (get_labels(self.plan.details, key) for key in ("product", "period"))
        first, members = group_rows([self._members, *([] if products is None else [products.indices])])
        quantities = add_up(members, self.plan.quantities)
        spread = spread_periods(members, periods, Column("quantity", "Units", self.plan.quantities))
        keys = [column.take(first) for column in list_lanes(self.plan) if column.key != "period"]
        summed = periods is not None and len(periods.names) > MOST_PERIODS_ACROSS
        note = "The units are summed over the periods." if summed else ""
        return Table(
            "Legs", "The plan by leg", [*keys, *spread, Column("quantity", "Units", quantities)], quantities, note=note
        )

    def tabulate_stages(self) -> Table:
        first, members = group_rows([self.stages, *([] if self.modes is None else [self.modes.indices])])
        quantities = add_up(members, self.quantities)
        columns = [
            Column("stage", "Stage", Labels(Names.of(_STAGES), self.stages[first])),
            Column("mode", "Mode", self.modes).take(first),
            Column("legs", "Legs", np.bincount(members).astype(float)),
            Column("quantity", "Units", quantities),
        ]
        return Table("Stages", "The plan by stage", columns, quantities)
