"""Solutions on the wire, in parts that a stock client can receive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._model.names import ByName, Names
from .._results.analysis import Objective
from .._results.records import Records
from .._results.risk import Risk
from .._results.solution import Duals, Solution, Statistics, Status
from ..v1 import solution_pb2
from ..v1.solution_pb2 import SolutionPart
from .fields import check_length, from_message, to_message
from .parts.allocations import allocations_from_pieces, allocations_to_pieces
from .parts.analysis import analysis_from_parts, analysis_to_parts
from .parts.explanation import explanation_from_parts, explanation_to_parts
from .parts.records import PIECE_BYTES, join_pieces, records_from_pieces, records_to_pieces, split_names

_FIGURES_IN_A_PIECE = PIECE_BYTES // 8
_TABLES = ("unmet", "stock", "lane_loads", "site_loads")
_INNER_TABLES = {"duals": ("supply", "demand", "lanes"), "risk": ("supply", "demand")}
_STATUS_CODES = {status: solution_pb2.SolutionStatus.Value(f"SOLUTION_STATUS_{status.name}") for status in Status}
_STATUSES = {code: status for status, code in _STATUS_CODES.items()}


def solution_to_parts(solution: Solution) -> Iterator[SolutionPart]:
    """Parts of at most twice PIECE_BYTES. The last has the summary."""
    part, size = SolutionPart(), 0
    for piece in _split(solution):
        piece_size = piece.ByteSize()
        if size and size + piece_size > 2 * PIECE_BYTES:
            yield part
            part, size = SolutionPart(), 0
        part.MergeFrom(piece)
        size += piece_size
    yield part


def _split(solution: Solution) -> Iterator[SolutionPart]:
    allocations = solution.allocations
    sources, destinations = allocations.source_names, allocations.destination_names
    lists = {"sources": sources.given, "destinations": destinations.given, "open_sites": solution.open_sites}
    for field, names in lists.items():
        yield from (_make_part(field, piece) for piece in split_names(names or ()))
    yield from (SolutionPart(allocations=piece) for piece in allocations_to_pieces(allocations))
    columns = {"surplus": solution.surplus, "shortage": solution.shortage}
    if solution.duals is not None:
        columns |= {"source_duals": solution.duals.sources, "destination_duals": solution.duals.destinations}
    for field, figures in columns.items():
        for at in range(0, len(figures.array) if figures else 0, _FIGURES_IN_A_PIECE):
            yield _make_part(field, figures.array[at : at + _FIGURES_IN_A_PIECE].tolist())
    tables = {field: getattr(solution, field) for field in _TABLES}
    for owner, sides in _INNER_TABLES.items():
        if (part := getattr(solution, owner)) is not None:
            tables |= {f"{side}_{owner}": getattr(part, side) for side in sides}
    for field, records in tables.items():
        yield from (_make_part(field, piece) for piece in records_to_pieces(records, sources, destinations))
    yield from (SolutionPart(objectives=[to_message(solution_pb2.ObjectiveTotal, o)]) for o in solution.objectives)
    yield from (SolutionPart(explanation=[piece]) for piece in explanation_to_parts(solution))
    yield from (SolutionPart(analysis=[piece]) for piece in analysis_to_parts(solution))
    yield SolutionPart(summary=_summarise(solution))


def _make_part(field: str, values: Any) -> SolutionPart:
    return SolutionPart(**{field: values})


def _summarise(solution: Solution) -> solution_pb2.Summary:
    return to_message(
        solution_pb2.Summary,
        solution,
        status=_STATUS_CODES[solution.status],
        source_count=len(solution.allocations.source_names),
        destination_count=len(solution.allocations.destination_names),
        cost_breakdown=[{"name": name, "cost": cost} for name, cost in (solution.cost_breakdown or {}).items()],
        risk=solution.risk and to_message(solution_pb2.Risk, solution.risk),
        **vars(solution.statistics),
    )


def solution_from_parts(stream: Iterable[SolutionPart]) -> Solution:
    parts = list(stream)
    if not parts or not parts[-1].HasField("summary"):
        raise InvalidInput.of("summary", "the solution is incomplete: its last part has no summary")
    summary = parts[-1].summary
    if summary.status not in _STATUSES:
        raise InvalidInput.of("summary.status", f"{summary.status} is not a known status")
    sources = _read_names(parts, "sources", summary.source_count)
    destinations = _read_names(parts, "destinations", summary.destination_count)

    def read_figures(field: str, names: Names, *, sparse: bool = False) -> ByName:
        values = join_pieces((getattr(part, field) for part in parts), np.float64)
        check_length(field, len(values) or len(names), len(names))
        return ByName(names, values if len(values) else np.zeros(len(names)), sparse=sparse)

    def read_records(field: str) -> Records:
        pieces = [getattr(part, field) for part in parts if part.HasField(field)]  # type: ignore[arg-type]
        return records_from_pieces(pieces, sources, destinations) if pieces else Records()

    duals = risk = None
    if any(part.source_duals or part.HasField("supply_duals") for part in parts):
        potentials = read_figures("source_duals", sources), read_figures("destination_duals", destinations)
        duals = Duals(*potentials, *(read_records(f"{side}_duals") for side in _INNER_TABLES["duals"]))
    if summary.HasField("risk"):
        risk = from_message(
            Risk, summary.risk, **{side: read_records(f"{side}_risk") for side in _INNER_TABLES["risk"]}
        )
    return from_message(
        Solution,
        summary,
        status=_STATUSES[summary.status],
        allocations=allocations_from_pieces([part.allocations for part in parts], sources, destinations),
        surplus=read_figures("surplus", sources, sparse=True),
        shortage=read_figures("shortage", destinations, sparse=True),
        objectives=tuple(from_message(Objective, total) for part in parts for total in part.objectives),
        cost_breakdown={part.name: part.cost for part in summary.cost_breakdown} or None,
        open_sites=tuple(name for part in parts for name in part.open_sites),
        **{field: read_records(field) for field in _TABLES},
        risk=risk,
        duals=duals,
        statistics=from_message(Statistics, summary),
        **explanation_from_parts([piece for part in parts for piece in part.explanation], sources, destinations),
        **analysis_from_parts([piece for part in parts for piece in part.analysis], sources, destinations),
    )


def _read_names(parts: list[SolutionPart], field: str, count: int) -> Names:
    given = tuple(name for part in parts for name in getattr(part, field))
    check_length(field, len(given) or count, count)
    return Names(field[0].upper(), count, given or None)
