"""The analyses' answers on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._model.names import ByName, Names
from .._results.allocations import Allocations
from .._results.analysis import Budget, Case, CostLevel, EfficientPlan, Moves, TradeOff
from .._results.solution import Objective, Solution
from ..v1 import allocation_pb2, analysis_pb2
from ..v1.analysis_pb2 import AnalysisPart
from .allocations import PIECE_BYTES, allocations_from_pieces, allocations_to_pieces, joined
from .fuzzy import number_from_proto, number_to_proto

_FIGURES_IN_A_PIECE = PIECE_BYTES // 9
_MOVES_IN_A_PIECE = PIECE_BYTES // 27


def cost_level_to_proto(level: CostLevel) -> analysis_pb2.CostLevel:
    """Without its cases, which may need several messages."""
    return analysis_pb2.CostLevel(
        alpha=level.alpha,
        lower=level.lower,
        upper=level.upper,
        exact=level.exact,
        upper_bound=level.upper_bound,
        message=level.message,
    )


def cost_level_from_proto(message: analysis_pb2.CostLevel) -> CostLevel:
    figures: dict[str, Any] = {name: _optional(message, name) for name in ("lower", "upper", "upper_bound")}
    return CostLevel(alpha=message.alpha, exact=message.exact, message=message.message, **figures)


def analysis_to_parts(solution: Solution) -> Iterator[AnalysisPart]:
    """Pieces of at most PIECE_BYTES each."""
    for level in solution.cost_range:
        yield AnalysisPart(cost_level=cost_level_to_proto(level))
        yield from (AnalysisPart(lower_case=piece) for piece in _case_pieces(level.lower_case))
        yield from (AnalysisPart(upper_case=piece) for piece in _case_pieces(level.upper_case))
    if (budget := solution.budget) is not None:
        fields = {**vars(budget), "cost": number_to_proto(budget.cost), "credibility": budget.credibility}
        yield AnalysisPart(budget=analysis_pb2.Budget(**fields))
    if solution.service_level is not None:
        yield AnalysisPart(service_level=solution.service_level)
    if solution.trade_off is not None:
        yield AnalysisPart(trade_off=analysis_pb2.TradeOff(**vars(solution.trade_off)))
    if solution.pareto or solution.pareto_message:
        yield AnalysisPart(front=analysis_pb2.Front(complete=solution.pareto_complete, message=solution.pareto_message))
    for plan in solution.pareto:
        yield AnalysisPart(efficient_plan=analysis_pb2.EfficientPlan(values=plan.values))
        for total in plan.objectives:
            fields = {**vars(total), "fuzzy_cost": number_to_proto(total.fuzzy_cost)}
            yield AnalysisPart(efficient_total=analysis_pb2.EfficientTotal(**fields))
        yield from (AnalysisPart(efficient_allocations=piece) for piece in allocations_to_pieces(plan.allocations))
    if solution.moved is not None or solution.previous_value is not None:
        yield AnalysisPart(what_if=analysis_pb2.WhatIfResult(previous_value=solution.previous_value))
    if solution.moved is not None:
        yield from (AnalysisPart(moves=piece) for piece in _move_pieces(solution.moved))


def _case_pieces(case: Case | None) -> Iterator[analysis_pb2.CaseQuantities]:
    if case is not None:
        supply, demand, step = case.supply.array, case.demand.array, _FIGURES_IN_A_PIECE // 2
        for at in range(0, max(len(supply), len(demand)), step):
            span = slice(at, at + step)
            yield analysis_pb2.CaseQuantities(supply=supply[span].tolist(), demand=demand[span].tolist())


def _move_pieces(moves: Moves) -> Iterator[analysis_pb2.Moves]:
    for at in range(0, max(len(moves), 1), _MOVES_IN_A_PIECE):
        span = slice(at, at + _MOVES_IN_A_PIECE)
        after = allocation_pb2.Allocations(
            sources=moves.after.source_indices[span].tolist(),
            destinations=moves.after.destination_indices[span].tolist(),
            quantities=moves.after.quantities[span].tolist(),
        )
        yield analysis_pb2.Moves(after=after, before=moves.before.quantities[span].tolist())


def analysis_from_parts(parts: Sequence[AnalysisPart], sources: Names, destinations: Names) -> dict[str, Any]:
    """The fields of `Analysis`. Kinds of piece that a later release adds are passed over."""
    if not parts:
        return {}
    fields: dict[str, Any] = {
        "cost_range": tuple(_level(run, sources, destinations) for run in _runs(parts, "cost_level")),
        "pareto": tuple(_efficient_plan(run, sources, destinations) for run in _runs(parts, "efficient_plan")),
    }
    for part in parts:
        match part.WhichOneof("piece"):
            case "budget":
                fields["budget"] = _budget(part.budget)
            case "service_level":
                fields["service_level"] = part.service_level
            case "trade_off":
                fields["trade_off"] = _trade_off(part.trade_off)
            case "front":
                fields |= {"pareto_complete": part.front.complete, "pareto_message": part.front.message}
            case "what_if":
                fields["previous_value"] = _optional(part.what_if, "previous_value")
    if pieces := _of_kind(parts, "moves"):
        fields["moved"] = _moves(pieces, sources, destinations)
    return fields


def _runs(parts: Sequence[AnalysisPart], opening: str) -> list[Sequence[AnalysisPart]]:
    """Each piece of this kind, with the pieces that follow it up to the next."""
    starts = [place for place, part in enumerate(parts) if part.WhichOneof("piece") == opening]
    return [parts[start:stop] for start, stop in zip(starts, [*starts[1:], len(parts)], strict=False)]


def _of_kind(parts: Sequence[AnalysisPart], kind: str) -> list[Any]:
    return [getattr(part, kind) for part in parts if part.WhichOneof("piece") == kind]


def _optional(message: Any, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _level(run: Sequence[AnalysisPart], sources: Names, destinations: Names) -> CostLevel:
    def case(kind: str) -> Case | None:
        if not (pieces := _of_kind(run, kind)):
            return None
        supply = joined((piece.supply for piece in pieces), np.float64)
        demand = joined((piece.demand for piece in pieces), np.float64)
        if (len(supply), len(demand)) != (len(sources), len(destinations)):
            raise InvalidInput.of(f"analysis.{kind}", "needs a quantity for each source and each destination")
        return Case(ByName(sources, supply), ByName(destinations, demand))

    level = cost_level_from_proto(run[0].cost_level)
    return replace(level, lower_case=case("lower_case"), upper_case=case("upper_case"))


def _efficient_plan(run: Sequence[AnalysisPart], sources: Names, destinations: Names) -> EfficientPlan:
    return EfficientPlan(
        values=tuple(run[0].efficient_plan.values),
        objectives=tuple(
            Objective(total.name, total.crisp_cost, number_from_proto(total.fuzzy_cost), total.rank)
            for total in _of_kind(run, "efficient_total")
        ),
        allocations=allocations_from_pieces(_of_kind(run, "efficient_allocations"), sources, destinations),
    )


def _budget(message: analysis_pb2.Budget) -> Budget:
    return Budget(
        limit=message.limit,
        objective=message.objective,
        cost=number_from_proto(message.cost),
        possibility=message.possibility,
        necessity=message.necessity,
    )


def _trade_off(message: analysis_pb2.TradeOff) -> TradeOff:
    return TradeOff(
        values=tuple(message.values),
        ideal=tuple(message.ideal),
        worst=tuple(message.worst),
        satisfactions=tuple(message.satisfactions),
        weights=tuple(message.weights) or None,
        dominated=_optional(message, "dominated"),
        dominated_by=tuple(message.dominated_by) or None,
    )


def _moves(pieces: Sequence[analysis_pb2.Moves], sources: Names, destinations: Names) -> Moves:
    after = allocations_from_pieces([piece.after for piece in pieces], sources, destinations)
    before = joined((piece.before for piece in pieces), np.float64)
    if len(before) != len(after):
        raise InvalidInput.of("analysis.moves", "the columns differ in length")
    return Moves(Allocations(sources, destinations, after.source_indices, after.destination_indices, before), after)
