"""Problems on the wire."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._model.input.reader import check_objective_count
from .._model.problem import Problem, get_vector
from .._model.schema import LIMITS, VECTORS
from .._text import quote
from .._typing import Floats, Mask
from ..v1 import problem_pb2
from .fields import check_length
from .fuzzy import MOST_POINTS, check_levels, vector_from_proto, vector_to_pieces
from .outline import COSTS, OBJECTIVES, Piece, nest, split_off_tables
from .unknown import refuse_unknown_fields

Tables = Sequence[Sequence[memoryview]]

_FIELDS = problem_pb2.Problem.DESCRIPTOR.fields_by_name
_COPIED_BYTES = 2**18  # Below this, walking a message's outline costs more than copying it.


def problem_to_pieces(problem: Problem) -> list[Piece]:
    """Pieces that join to a serialised Problem. The fuzzy numbers among them are views of the problem's own arrays."""
    pieces: list[Piece] = [_write_crisp_fields(problem).SerializeToString(deterministic=True)]
    for column in VECTORS:
        if (cells := get_vector(problem, column.argument)) is not None and isinstance(cells.values, FuzzyArray):
            pieces += nest(_FIELDS[column.argument].number, vector_to_pieces(cells.values, cells.given))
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
    refuse_unknown_fields(message, "problem")
    arguments: dict[str, Any] = {
        column.argument: vector_from_proto(column.argument, getattr(message, column.argument))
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
        **_read_lanes(message, tables, rows, columns),
    )
    check_levels(problem, most_points)
    return problem


def _read_lanes(message: problem_pb2.Problem, points: Tables, rows: int, columns: int) -> dict[str, Any]:
    sparse = message.HasField("lanes")
    count = len(message.lanes.sources) if sparse else rows * columns
    objectives = _read_objectives(message, points, count)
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


def _read_objectives(message: problem_pb2.Problem, points: Tables, count: int) -> dict[str, Any]:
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
        objectives[name] = vector_from_proto(field, objective.costs, points[at] if points else ())
        check_length(field, len(objectives[name]), count)
    return objectives


def _read_floats(field: str, values: Sequence[float], count: int) -> Floats:
    check_length(field, len(values), count)
    return np.array(values[:], np.float64)
