"""The analyses' answers on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._analysis import CostLevel
from .._names import Names
from .._solution import Solution
from ..v1 import analysis_pb2


def cost_level_to_proto(level: CostLevel) -> analysis_pb2.CostLevel:
    return analysis_pb2.CostLevel(alpha=level.alpha, lower=level.lower, upper=level.upper, exact=level.exact)


def cost_level_from_proto(message: analysis_pb2.CostLevel) -> CostLevel:
    return CostLevel(
        alpha=message.alpha,
        lower=message.lower if message.HasField("lower") else None,
        upper=message.upper if message.HasField("upper") else None,
        exact=message.exact,
    )


def analysis_to_parts(solution: Solution) -> Iterator[analysis_pb2.AnalysisPart]:
    """Pieces of at most `allocations.PIECE_BYTES` each."""
    yield from ()


def analysis_from_parts(
    parts: Sequence[analysis_pb2.AnalysisPart], sources: Names, destinations: Names
) -> dict[str, Any]:
    """The fields of `Analysis`."""
    return {}
