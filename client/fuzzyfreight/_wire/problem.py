"""Problems, and changes to them, on the wire."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from .._errors import InvalidInput
from .._model.changes import Changes
from .._model.input.reader import check_objective_count
from .._model.problem import Problem
from .._model.schema import LIMITS, VECTORS
from .._text import quote
from .._typing import Floats, Mask
from ..v1 import problem_pb2
from .fields import check_length, to_message
from .fuzzy import MOST_POINTS, MOST_SHAPES, cell_from_proto, number_to_proto, vector_from_proto, vector_to_pieces
from .outline import COSTS, OBJECTIVES, Piece, nest, split_off_tables

Tables = Sequence[Sequence[memoryview]]

_FIELDS = problem_pb2.Problem.DESCRIPTOR.fields_by_name
_COPIED_BYTES = 2**18  # Below this, walking a message's outline costs more than copying it.


def problem_to_pieces(problem: Problem) -> list[Piece]:
    """Pieces that join to a serialised Problem. The fuzzy numbers among them are views of the problem's own arrays."""
    pieces: list[Piece] = [_write_crisp_fields(problem).SerializeToString(deterministic=True)]
    for column in VECTORS:
        if (numbers := getattr(problem, column.argument)) is not None:
            given = None if (mask := problem.given(column.argument)).all() else mask
            pieces += nest(_FIELDS[column.argument].number, vector_to_pieces(numbers, given))
    for name, costs in problem.objectives.items():
        named = problem_pb2.Objective(name=name).SerializeToString()
        pieces += nest(OBJECTIVES, [named, *nest(COSTS, vector_to_pieces(costs))])
    return pieces


def _write_crisp_fields(problem: Problem) -> problem_pb2.Problem:
    message = problem_pb2.Problem(sources=problem.source_names.given, destinations=problem.destination_names.given)
    lanes = problem.lanes
    if lanes.sources is not None and lanes.destinations is not None:
        message.lanes.sources.extend(lanes.sources.tolist())
        message.lanes.destinations.extend(lanes.destinations.tolist())
    if lanes.blocked is not None:
        message.blocked = lanes.blocked.tobytes()
    for field in (*(limit.argument for limit in LIMITS), "lane_order"):
        if (values := getattr(problem, field)) is not None:
            getattr(message, field).extend(values.tolist())
    if problem.judgements is not None:
        message.judgements.sources.extend(problem.judgements.sources.ravel().tolist())
        message.judgements.destinations.extend(problem.judgements.destinations.ravel().tolist())
    return message


def problem_to_bytes(problem: Problem) -> bytes:
    return b"".join(problem_to_pieces(problem))


def problem_from_bytes(data: Piece, *, most_points: int = MOST_POINTS) -> Problem:
    rest, tables = split_off_tables(data) if len(data) > _COPIED_BYTES else (data, [])
    try:
        message = problem_pb2.Problem.FromString(bytes(rest))
    except (DecodeError, UnicodeDecodeError):
        raise InvalidInput.of("problem", "is not a serialised fuzzyfreight.v1.Problem") from None
    return problem_from_proto(message, most_points=most_points, tables=tables)


def problem_from_proto(message: problem_pb2.Problem, *, most_points: int = MOST_POINTS, tables: Tables = ()) -> Problem:
    """The checked problem. No size is declared, only carried, so memory stays in proportion to the message.

    `tables` holds the objectives' points, if `split_off_tables` has taken them out of the message.
    """
    arguments: dict[str, Any] = {
        column.argument: vector_from_proto(column.argument, getattr(message, column.argument), most_points)
        for column in VECTORS
        if column.required or message.HasField(column.argument)  # type: ignore[arg-type]
    }
    rows, columns = len(arguments["supply"]), len(arguments["demand"])
    for field in ("supply", "demand"):
        if not len(arguments[field]):
            raise InvalidInput.of(field, "cannot be empty")
    if message.HasField("judgements"):
        arguments["judgements"] = {
            side: _read_floats(f"judgements.{side}", getattr(message.judgements, side), size * size).reshape(size, size)
            for side, size in (("sources", rows), ("destinations", columns))
        }
    problem = Problem(
        sources=message.sources[:] or None,
        destinations=message.destinations[:] or None,
        lane_order=np.array(message.lane_order[:], np.int64) if message.lane_order else None,
        **arguments,
        **_read_lanes(message, tables, rows, columns, most_points),
    )
    check_levels(problem, most_points)
    return problem


def check_levels(problem: Problem, most_points: int = MOST_POINTS) -> None:
    """Refuses a mix of shapes whose sum would have far more points than any one number may."""
    arrays = [getattr(problem, column.argument) for column in VECTORS]
    shapes = {shape for array in (*arrays, *problem.objectives.values()) if array for shape in array.shapes}
    if len(shapes) > MOST_SHAPES:
        raise InvalidInput.of("problem", f"has {len(shapes):,} shapes; the limit is {MOST_SHAPES:,}")
    levels = {level for shape in shapes for level in shape.memberships}
    if len(levels) > most_points:
        fault = f"its shapes have {len(levels):,} different memberships between them; the limit is {most_points:,}"
        raise InvalidInput.of("problem", fault)


def _read_lanes(
    message: problem_pb2.Problem, points: Tables, rows: int, columns: int, most_points: int
) -> dict[str, Any]:
    sparse = message.HasField("lanes")
    count = len(message.lanes.sources) if sparse else rows * columns
    objectives = _read_objectives(message, points, count, most_points)
    limits = {
        limit: _read_floats(limit.argument, values, count)
        for limit in LIMITS
        if (values := getattr(message, limit.argument))
    }
    blocked: Mask | None = None
    if flags := message.blocked:
        check_length("blocked", len(flags), count)
        blocked = np.frombuffer(flags, np.uint8) != 0
    if sparse:
        check_length("lanes.destinations", len(message.lanes.destinations), count)
        lanes = {
            "source_index": np.array(message.lanes.sources[:], np.int64),
            "destination_index": np.array(message.lanes.destinations[:], np.int64),
            "objectives": objectives,
            "blocked": blocked,
        }
        return {"lanes": lanes | {limit.name: values for limit, values in limits.items()}}

    def fold(cells: Any) -> Any:
        if isinstance(cells, list):
            return [cells[at : at + columns] for at in range(0, count, columns)]
        return cells.reshape(rows, columns) if isinstance(cells, np.ndarray) else cells

    tables = {name: fold(cells) for name, cells in objectives.items()}
    return {
        **({"costs": tables["cost"]} if list(tables) == ["cost"] else {"objectives": tables}),
        **{limit.argument: fold(values) for limit, values in limits.items()},
        "blocked": fold(blocked),
    }


def _read_objectives(message: problem_pb2.Problem, points: Tables, count: int, most_points: int) -> dict[str, Any]:
    check_objective_count(len(message.objectives))
    objectives: dict[str, Any] = {}
    for at, objective in enumerate(message.objectives):
        name, field = objective.name or "cost", f"objectives[{at}].costs"
        if name in objectives:
            raise InvalidInput.of(f"objectives[{at}].name", f"the name {quote(name)} is used twice")
        if objective.costs.absent:
            raise InvalidInput.of(f"{field}.absent", "lanes are closed by the problem's field blocked")
        if objective.costs.values:
            check_length(field, len(objective.costs.values), count)
        objectives[name] = vector_from_proto(field, objective.costs, most_points, points[at] if points else ())
        check_length(field, len(objectives[name]), count)
    return objectives


def _read_floats(field: str, values: Sequence[float], count: int) -> Floats:
    check_length(field, len(values), count)
    return np.array(values[:], np.float64)


def changes_to_proto(changes: Changes) -> problem_pb2.Changes:
    message = problem_pb2.Changes()
    for target, quantities in ((message.supply, changes.supply), (message.demand, changes.demand)):
        for name, number in zip(quantities.names, quantities.numbers, strict=True):
            target.add(name=name, quantity=number_to_proto(number))
    for lane in changes.lanes:
        costs = [problem_pb2.CostChange(objective=n, cost=number_to_proto(cost)) for n, cost in lane.costs.items()]
        message.lanes.append(to_message(problem_pb2.LaneChange, lane, costs=costs))
    return message


def changes_from_proto(message: problem_pb2.Changes, *, most_points: int = MOST_POINTS) -> Changes:
    quantities = {}
    for field, changes in (("supply", message.supply), ("demand", message.demand)):
        quantities[field] = {
            change.name: cell_from_proto(f"{field}[{at}]", change.quantity, most_points)
            for at, change in enumerate(changes)
        }
        if len(quantities[field]) < len(changes):
            raise InvalidInput.of(field, "a name is used twice")
    lanes = [_read_lane_change(f"lanes[{at}]", lane, most_points) for at, lane in enumerate(message.lanes)]
    return Changes(supply=quantities["supply"], demand=quantities["demand"], lanes=lanes)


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
