"""Traces, and whatever else a method reports, on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._model.names import ByName, Names
from ..._results.explanation import Ahp, Outlet, Priorities
from ..._results.solution import Solution
from ...v1 import trace_pb2
from ...v1.trace_pb2 import ExplanationPart
from ..fields import check_length, from_message
from ..fuzzy import number_from_proto, number_to_proto
from .trace import get_name, step_from_proto, step_to_proto


def explanation_to_parts(solution: Solution) -> Iterator[ExplanationPart]:
    """A small piece for each entry."""
    sources, destinations = solution.allocations.source_names, solution.allocations.destination_names
    if solution.trace is not None:
        yield ExplanationPart(trace_omitted=solution.trace_omitted)
        yield from (ExplanationPart(steps=[step_to_proto(step, sources, destinations)]) for step in solution.trace)
    if solution.ahp is not None:  # A matrix whose weights would not fit in a piece could never have been sent.
        yield ExplanationPart(source_priorities=_priorities_to_proto(solution.ahp.sources))
        yield ExplanationPart(destination_priorities=_priorities_to_proto(solution.ahp.destinations))
    for field, names in (("fuzzy_surplus", sources), ("fuzzy_shortage", destinations)):
        for name, quantity in getattr(solution, field).items():
            leftover: Any = [trace_pb2.FuzzyLeftover(place=names.places[name], quantity=number_to_proto(quantity))]
            yield ExplanationPart(**{field: leftover})
    for outlet in solution.outlets:
        source, destination = sources.places[outlet.source], destinations.places[outlet.destination]
        yield ExplanationPart(outlets=[trace_pb2.Outlet(source=source, destination=destination, cost=outlet.cost)])


def _priorities_to_proto(priorities: Priorities) -> trace_pb2.Priorities:
    return trace_pb2.Priorities(**{**vars(priorities), "weights": priorities.weights.values()})


def explanation_from_parts(parts: Sequence[ExplanationPart], sources: Names, destinations: Names) -> dict[str, Any]:
    """The fields of `Explanation`."""
    if not parts:
        return {}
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
        found[field] = {get_name(names, left.place): number_from_proto(left.quantity) for left in getattr(whole, field)}
    found["outlets"] = tuple(
        Outlet(get_name(sources, outlet.source), get_name(destinations, outlet.destination), outlet.cost)
        for outlet in whole.outlets
    )
    return found


def _priorities_from_proto(message: trace_pb2.Priorities, names: Names) -> Priorities:
    check_length("weights", len(message.weights), len(names))
    return from_message(Priorities, message, weights=ByName(names, np.array(message.weights[:])))
