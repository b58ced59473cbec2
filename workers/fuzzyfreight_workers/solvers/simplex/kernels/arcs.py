"""An arc's figures, read from the table."""

import numpy as np

from ....compiler import step
from .layout import EMPTY, UNLIMITED, Table


@step
def get_arc_ends(table: Table, arc: int) -> tuple[int, int]:
    root = table.source_count
    if arc < 0:
        node = -1 - arc
        return (node, root) if node < root else (root, node)
    if len(table.lane_sources):
        return int(table.lane_sources[arc]), root + 1 + table.lane_destinations[arc]
    source = arc // table.destination_count
    return source, root + 1 + arc - source * table.destination_count


@step
def get_arc_cost(table: Table, arc: int) -> int:
    return int(table.slack_costs[-1 - arc]) if arc < 0 else int(np.rint(table.costs[arc] * table.cost_scale))


@step
def get_arc_capacity(table: Table, arc: int) -> int:
    """Net of the lane's minimum."""
    if arc < 0 or not len(table.capacities) or table.capacities[arc] * table.unit_scale >= UNLIMITED:
        return UNLIMITED
    minimum = int(np.rint(table.minimums[arc] * table.unit_scale)) if len(table.minimums) else 0
    return int(np.rint(table.capacities[arc] * table.unit_scale)) - minimum


@step
def get_arc_state(table: Table, arc: int) -> int:
    return int(table.states[arc]) if arc >= 0 and len(table.states) else EMPTY
