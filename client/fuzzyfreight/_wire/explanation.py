"""Traces, and whatever else a method reports, on the wire."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._model.names import ByName, Names
from .._results.explanation import Ahp, Outlet, Priorities
from .._results.solution import Solution
from ..v1 import trace_pb2
from ..v1.trace_pb2 import ExplanationPart
from .allocations import PIECE_BYTES
from .fuzzy import number_from_proto, number_to_proto
from .trace import name_at, step_from_proto, step_to_proto


def explanation_to_parts(solution: Solution) -> Iterator[ExplanationPart]:
    """Pieces of at most `allocations.PIECE_BYTES` each."""
    sources, destinations = solution.allocations.source_names, solution.allocations.destination_names
    if solution.trace is not None:
        yield ExplanationPart(trace_omitted=solution.trace_omitted)
        yield from _batches("steps", (step_to_proto(step, sources, destinations) for step in solution.trace))
    if solution.ahp is not None:  # A matrix whose weights would not fit in a piece could never have been sent.
        yield ExplanationPart(source_priorities=_priorities_to_proto(solution.ahp.sources))
        yield ExplanationPart(destination_priorities=_priorities_to_proto(solution.ahp.destinations))
    for field, names in (("fuzzy_surplus", sources), ("fuzzy_shortage", destinations)):
        leftovers = (
            trace_pb2.FuzzyLeftover(place=names.places[name], quantity=number_to_proto(quantity))
            for name, quantity in getattr(solution, field).items()
        )
        yield from _batches(field, leftovers)
    outlets = (
        trace_pb2.Outlet(source=sources.places[o.source], destination=destinations.places[o.destination], cost=o.cost)
        for o in solution.outlets
    )
    yield from _batches("outlets", outlets)


def _batches(field: str, messages: Iterable[Any]) -> Iterator[ExplanationPart]:
    part, size = ExplanationPart(), 0
    for message in messages:
        needed = message.ByteSize() + 4  # With its tag and length.
        if size and size + needed > PIECE_BYTES:
            yield part
            part, size = ExplanationPart(), 0
        getattr(part, field).append(message)
        size += needed
    if size:
        yield part


def _priorities_to_proto(priorities: Priorities) -> trace_pb2.Priorities:
    return trace_pb2.Priorities(**{**vars(priorities), "weights": priorities.weights.values()})


def explanation_from_parts(parts: Sequence[ExplanationPart], sources: Names, destinations: Names) -> dict[str, Any]:
    """The fields of `Explanation`."""
    whole = ExplanationPart()
    for part in parts:
        whole.MergeFrom(part)
    found: dict[str, Any] = {}
    if whole.HasField("trace_omitted"):
        found["trace"] = tuple(step_from_proto(step, sources, destinations) for step in whole.steps)
        found["trace_omitted"] = whole.trace_omitted
    if whole.HasField("source_priorities"):
        found["ahp"] = Ahp(
            _priorities_from_proto(whole.source_priorities, sources),
            _priorities_from_proto(whole.destination_priorities, destinations),
        )
    for field, names in (("fuzzy_surplus", sources), ("fuzzy_shortage", destinations)):
        found[field] = {name_at(names, left.place): number_from_proto(left.quantity) for left in getattr(whole, field)}
    found["outlets"] = tuple(
        Outlet(name_at(sources, outlet.source), name_at(destinations, outlet.destination), outlet.cost)
        for outlet in whole.outlets
    )
    return found


def _priorities_from_proto(message: trace_pb2.Priorities, names: Names) -> Priorities:
    if len(message.weights) != len(names):
        raise InvalidInput.of("weights", f"has {len(message.weights)} entries, but {len(names)} are needed")
    return Priorities(
        weights=ByName(names, np.array(message.weights[:])),
        lambda_max=message.lambda_max,
        consistency_index=message.consistency_index,
        consistency_ratio=message.consistency_ratio,
    )
