"""Traces, and whatever else a method reports, on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._names import Names
from .._solution import Solution
from ..v1 import trace_pb2


def explanation_to_parts(solution: Solution) -> Iterator[trace_pb2.ExplanationPart]:
    """Pieces of at most `allocations.PIECE_BYTES` each."""
    yield from ()


def explanation_from_parts(
    parts: Sequence[trace_pb2.ExplanationPart], sources: Names, destinations: Names
) -> dict[str, Any]:
    """The fields of `Explanation`."""
    return {}
