"""Solutions on the wire, in parts that a stock client can receive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._model.names import ByName, Names
from .._results.solution import Duals, Objective, Solution, Statistics, Status
from .._typing import Floats
from ..v1 import solution_pb2
from ..v1.solution_pb2 import SolutionPart
from .allocations import PIECE_BYTES, allocations_from_pieces, allocations_to_pieces, joined
from .analysis import analysis_from_parts, analysis_to_parts
from .explanation import explanation_from_parts, explanation_to_parts
from .fuzzy import number_from_proto, number_to_proto

_STATUS_CODES = {
    Status.OPTIMAL: solution_pb2.SOLUTION_STATUS_OPTIMAL,
    Status.FEASIBLE: solution_pb2.SOLUTION_STATUS_FEASIBLE,
    Status.INFEASIBLE: solution_pb2.SOLUTION_STATUS_INFEASIBLE,
    Status.NO_SOLUTION: solution_pb2.SOLUTION_STATUS_NO_SOLUTION,
}
_STATUSES = {code: status for status, code in _STATUS_CODES.items()}


def solution_to_parts(solution: Solution) -> Iterator[SolutionPart]:
    """Parts of at most twice PIECE_BYTES. The last has the summary."""
    part, size = SolutionPart(), 0
    for piece in _pieces(solution):
        piece_size = piece.ByteSize()
        if size and size + piece_size > 2 * PIECE_BYTES:
            yield part
            part, size = SolutionPart(), 0
        part.MergeFrom(piece)
        size += piece_size
    yield part


def _pieces(solution: Solution) -> Iterator[SolutionPart]:
    allocations = solution.allocations
    for field, names in (("sources", allocations.source_names), ("destinations", allocations.destination_names)):
        if names.given:
            step = PIECE_BYTES // (4 * max(map(len, names.given)) + 4)  # A character takes up to 4 bytes.
            yield from (_piece(field, names.given[at : at + step]) for at in range(0, len(names), step))
    yield from (SolutionPart(allocations=piece) for piece in allocations_to_pieces(allocations))
    columns = {"surplus": solution.surplus, "shortage": solution.shortage}
    if solution.duals is not None:
        columns |= {"source_duals": solution.duals.sources, "destination_duals": solution.duals.destinations}
    for field, figures in columns.items():
        step = PIECE_BYTES // 8
        if figures:
            yield from (
                _piece(field, figures.array[at : at + step].tolist()) for at in range(0, len(figures.array), step)
            )
    for total in solution.objectives:
        message = solution_pb2.ObjectiveTotal(
            name=total.name, crisp_cost=total.crisp_cost, fuzzy_cost=number_to_proto(total.fuzzy_cost), rank=total.rank
        )
        yield SolutionPart(objectives=[message])
    yield from (SolutionPart(explanation=[piece]) for piece in explanation_to_parts(solution))
    yield from (SolutionPart(analysis=[piece]) for piece in analysis_to_parts(solution))
    yield SolutionPart(summary=_summary(solution))


def _piece(field: str, values: Any) -> SolutionPart:
    return SolutionPart(**{field: values})


def _summary(solution: Solution) -> solution_pb2.Summary:
    return solution_pb2.Summary(
        status=_STATUS_CODES[solution.status],
        method=solution.method,
        ranking=solution.ranking,
        minimises=solution.minimises,
        message=solution.message,
        warnings=solution.warnings,
        value=solution.value,
        bound=solution.bound,
        gap=solution.gap,
        source_count=len(solution.allocations.source_names),
        destination_count=len(solution.allocations.destination_names),
        seconds=solution.statistics.seconds,
        pivots=solution.statistics.pivots,
        start_value=solution.statistics.start_value,
    )


def solution_from_parts(stream: Iterable[SolutionPart]) -> Solution:
    parts = list(stream)
    if not parts or not parts[-1].HasField("summary"):
        raise InvalidInput.of("summary", "the solution is incomplete: its last part has no summary")
    summary = parts[-1].summary
    if summary.status not in _STATUSES:
        raise InvalidInput.of("summary.status", f"{summary.status} is not a known status")
    sources = _names(parts, "sources", summary.source_count)
    destinations = _names(parts, "destinations", summary.destination_count)

    def figures(field: str, names: Names) -> Floats | None:
        values = joined((getattr(part, field) for part in parts), np.float64)
        if len(values) not in (0, len(names)):
            raise InvalidInput.of(field, f"has {len(values)} entries, but {len(names)} are needed")
        return values if len(values) else None

    def leftovers(field: str, names: Names) -> ByName:
        values = figures(field, names)
        return ByName(names, np.broadcast_to(0.0, len(names)) if values is None else values, sparse=True)

    u, v = figures("source_duals", sources), figures("destination_duals", destinations)
    return Solution(
        status=_STATUSES[summary.status],
        method=summary.method,
        ranking=summary.ranking,
        minimises=summary.minimises,
        allocations=allocations_from_pieces([part.allocations for part in parts], sources, destinations),
        surplus=leftovers("surplus", sources),
        shortage=leftovers("shortage", destinations),
        objectives=tuple(
            Objective(total.name, total.crisp_cost, number_from_proto(total.fuzzy_cost), total.rank)
            for part in parts
            for total in part.objectives
        ),
        value=summary.value if summary.HasField("value") else None,
        bound=summary.bound if summary.HasField("bound") else None,
        duals=None if u is None or v is None else Duals(ByName(sources, u), ByName(destinations, v)),
        message=summary.message,
        warnings=tuple(summary.warnings),
        statistics=Statistics(
            summary.seconds, summary.pivots, summary.start_value if summary.HasField("start_value") else None
        ),
        **explanation_from_parts([piece for part in parts for piece in part.explanation], sources, destinations),
        **analysis_from_parts([piece for part in parts for piece in part.analysis], sources, destinations),
    )


def _names(parts: list[SolutionPart], field: str, count: int) -> Names:
    given = tuple(name for part in parts for name in getattr(part, field))
    if len(given) not in (0, count):
        raise InvalidInput.of(field, f"has {len(given)} names, but {count} are needed")
    return Names(field[0].upper(), count, given or None)
