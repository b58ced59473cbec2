"""The analyses' answers on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._errors import InvalidInput
from ..._model.names import ByName, Names
from ..._results.allocations import Allocations
from ..._results.analysis import Budget, Case, CostLevel, EfficientPlan, Moves, Objective, TradeOff
from ..._results.solution import Solution
from ...v1 import allocation_pb2, analysis_pb2
from ...v1.analysis_pb2 import AnalysisPart
from ..fields import from_message, to_message
from .allocations import allocations_from_pieces, allocations_to_pieces
from .records import PIECE_BYTES, join_pieces

_FIGURES_IN_A_PIECE = PIECE_BYTES // 9


def analysis_to_parts(solution: Solution) -> Iterator[AnalysisPart]:
    """Pieces of at most PIECE_BYTES each."""
    for level in solution.cost_range:
        yield AnalysisPart(cost_level=to_message(analysis_pb2.CostLevel, level))
        yield from (AnalysisPart(lower_case=piece) for piece in _split_case(level.lower_case))
        yield from (AnalysisPart(upper_case=piece) for piece in _split_case(level.upper_case))
    if solution.budget is not None:
        yield AnalysisPart(budget=to_message(analysis_pb2.Budget, solution.budget))
    if solution.service_level is not None:
        yield AnalysisPart(service_level=solution.service_level)
    if solution.trade_off is not None:
        yield AnalysisPart(trade_off=analysis_pb2.TradeOff(**vars(solution.trade_off)))
    if solution.pareto or solution.pareto_message:
        yield AnalysisPart(front=analysis_pb2.Front(complete=solution.pareto_complete, message=solution.pareto_message))
    for plan in solution.pareto:
        yield AnalysisPart(efficient_plan=analysis_pb2.EfficientPlan(values=plan.values))
        for total in plan.objectives:
            yield AnalysisPart(efficient_total=to_message(analysis_pb2.EfficientTotal, total))
        yield from (AnalysisPart(efficient_allocations=piece) for piece in allocations_to_pieces(plan.allocations))
    if solution.moved is not None or solution.previous_value is not None:
        yield AnalysisPart(what_if=analysis_pb2.WhatIfResult(previous_value=solution.previous_value))
    if solution.moved is not None:
        yield from (AnalysisPart(moves=piece) for piece in _split_moves(solution.moved))


def _split_case(case: Case | None) -> Iterator[analysis_pb2.CaseQuantities]:
    if case is not None:
        supply, demand, step = case.supply.array, case.demand.array, _FIGURES_IN_A_PIECE // 2
        for at in range(0, max(len(supply), len(demand)), step):
            span = slice(at, at + step)
            yield analysis_pb2.CaseQuantities(supply=supply[span].tolist(), demand=demand[span].tolist())


def _split_moves(moves: Moves) -> Iterator[analysis_pb2.Moves]:
    start = 0
    for after in list(allocations_to_pieces(moves.after, spare=9)) or [allocation_pb2.Allocations()]:
        start, before = start + len(after.quantities), moves.before.quantities[start:][: len(after.quantities)]
        yield analysis_pb2.Moves(after=after, before=before.tolist())


def analysis_from_parts(parts: Sequence[AnalysisPart], sources: Names, destinations: Names) -> dict[str, Any]:
    """The fields of `Analysis`. Kinds of piece that a later release adds are passed over."""
    if not parts:
        return {}
    fields: dict[str, Any] = {
        "cost_range": tuple(_read_level(run, sources, destinations) for run in _find_runs(parts, "cost_level")),
        "pareto": tuple(
            _read_efficient_plan(run, sources, destinations) for run in _find_runs(parts, "efficient_plan")
        ),
    }
    for part in parts:
        match part.WhichOneof("piece"):
            case "budget":
                fields["budget"] = from_message(Budget, part.budget)
            case "service_level":
                fields["service_level"] = part.service_level
            case "trade_off":
                fields["trade_off"] = from_message(TradeOff, part.trade_off)
            case "front":
                fields |= {"pareto_complete": part.front.complete, "pareto_message": part.front.message}
            case "what_if" if part.what_if.HasField("previous_value"):
                fields["previous_value"] = part.what_if.previous_value
    if pieces := _select(parts, "moves"):
        fields["moved"] = _read_moves(pieces, sources, destinations)
    return fields


def _find_runs(parts: Sequence[AnalysisPart], opening: str) -> list[Sequence[AnalysisPart]]:
    """Each piece of this kind, with the pieces that follow it up to the next."""
    starts = [place for place, part in enumerate(parts) if part.WhichOneof("piece") == opening]
    return [parts[start:stop] for start, stop in zip(starts, [*starts[1:], len(parts)], strict=False)]


def _select(parts: Sequence[AnalysisPart], kind: str) -> list[Any]:
    return [getattr(part, kind) for part in parts if part.WhichOneof("piece") == kind]


def _read_level(run: Sequence[AnalysisPart], sources: Names, destinations: Names) -> CostLevel:
    def read_case(kind: str) -> Case | None:
        if not (pieces := _select(run, kind)):
            return None
        supply = join_pieces((piece.supply for piece in pieces), np.float64)
        demand = join_pieces((piece.demand for piece in pieces), np.float64)
        if (len(supply), len(demand)) != (len(sources), len(destinations)):
            raise InvalidInput.of(f"analysis.{kind}", "needs a quantity for each source and each destination")
        return Case(ByName(sources, supply), ByName(destinations, demand))

    cases = {kind: read_case(kind) for kind in ("lower_case", "upper_case")}
    return from_message(CostLevel, run[0].cost_level, **cases)


def _read_efficient_plan(run: Sequence[AnalysisPart], sources: Names, destinations: Names) -> EfficientPlan:
    return EfficientPlan(
        values=tuple(run[0].efficient_plan.values),
        objectives=tuple(from_message(Objective, total) for total in _select(run, "efficient_total")),
        allocations=allocations_from_pieces(_select(run, "efficient_allocations"), sources, destinations),
    )


def _read_moves(pieces: Sequence[analysis_pb2.Moves], sources: Names, destinations: Names) -> Moves:
    after = allocations_from_pieces([piece.after for piece in pieces], sources, destinations)
    before = join_pieces((piece.before for piece in pieces), np.float64)
    if len(before) != len(after):
        raise InvalidInput.of("analysis.moves", "the columns differ in length")
    lanes = sources, destinations, after.source_indices, after.destination_indices
    return Moves(Allocations(*lanes, before, details=after.details), after)
