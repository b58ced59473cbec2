"""Changes to a problem or a network on the wire."""

from __future__ import annotations

from typing import Any

from .._errors import InvalidInput
from .._model.changes import Changes
from .._model.schema import LIMITS, TABLES
from .._typing import Json
from ..v1 import network_pb2, problem_pb2
from .fields import to_message
from .fuzzy import MOST_POINTS, cell_from_proto, number_to_proto
from .network import record_from_proto
from .unknown import refuse_unknown_fields


def changes_to_proto(changes: Changes) -> problem_pb2.Changes:
    message = problem_pb2.Changes()
    for target, quantities in ((message.supply, changes.supply), (message.demand, changes.demand)):
        for name, number in zip(quantities.names, quantities.numbers, strict=True):
            target.add(name=name, quantity=number_to_proto(number))
    for lane in changes.lanes:
        costs = [problem_pb2.CostChange(objective=n, cost=number_to_proto(cost)) for n, cost in lane.costs.items()]
        message.lanes.append(to_message(problem_pb2.LaneChange, lane, costs=costs))
    for table, edit in changes.edits.items():
        message.rows.extend(_write_row_change(table, record) for record in edit.to_records())
    return message


def _write_row_change(table: str, record: Json) -> network_pb2.RowChange:
    cells: dict[str, Any] = {name: cell for name, cell in record.items() if cell is not None}
    for name, cell in cells.items():
        if TABLES[table][name].kind == "fuzzy" and not isinstance(cell, dict):
            cells[name] = {"points": cell if isinstance(cell, list) else [cell]}
    row: Json = {table: cells, "cleared": [name for name in record if name not in cells]}
    return network_pb2.RowChange(**row)


def changes_from_proto(message: problem_pb2.Changes, *, most_points: int = MOST_POINTS) -> Changes:
    refuse_unknown_fields(message, "changes")
    quantities: dict[str, Any] = {}
    for field, changes in (("supply", message.supply), ("demand", message.demand)):
        quantities[field] = {
            change.name: cell_from_proto(f"{field}[{at}]", change.quantity, most_points)
            for at, change in enumerate(changes)
        }
        if len(quantities[field]) < len(changes):
            raise InvalidInput.of(field, "a name is used twice")
    lanes = [_read_lane_change(f"lanes[{at}]", lane, most_points) for at, lane in enumerate(message.lanes)]
    given, rows = quantities | {"lanes": lanes}, dict[str, list[Json]]()
    for at, change in enumerate(message.rows):
        if (table := change.WhichOneof("row")) is None or given.get(table):
            raise InvalidInput.of(f"rows[{at}]", "must hold a row, of a table that no other field changes")
        record = record_from_proto(f"rows[{at}]", getattr(change, table))
        if both := record.keys() & change.cleared:
            raise InvalidInput.of(f"rows[{at}].cleared", f"{min(both)} cannot be both set and cleared")
        rows.setdefault(table, []).append(record | dict.fromkeys(change.cleared))
    return Changes(**(given | rows))


def _read_lane_change(field: str, lane: problem_pb2.LaneChange, most_points: int) -> dict[str, Any]:
    record: dict[str, Any] = {"source": lane.source, "destination": lane.destination}
    costs = {change.objective: cell_from_proto(field, change.cost, most_points) for change in lane.costs}
    if len(costs) < len(lane.costs) or (lane.blocked and costs):
        raise InvalidInput.of(f"{field}.costs", "give each objective's cost once, and none on a lane to be blocked")
    if lane.blocked or list(costs) == [""]:
        record["cost"] = costs.get("")
    else:
        record["objectives"] = costs
    given = {part.name: value for part, value in lane.ListFields()}
    return record | {limit.name: given[limit.name] for limit in LIMITS if limit.name in given}
