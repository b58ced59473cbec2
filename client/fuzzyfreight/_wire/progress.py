"""Progress on the wire."""

from __future__ import annotations

from .._results.progress import Progress
from ..v1 import solution_pb2
from .analysis import cost_level_from_proto, cost_level_to_proto


def progress_to_proto(progress: Progress) -> solution_pb2.Progress:
    return solution_pb2.Progress(
        stage=progress.stage,
        message=progress.message,
        iterations=progress.iterations,
        elapsed=progress.elapsed,
        cost_level=None if progress.cost_level is None else cost_level_to_proto(progress.cost_level),
    )


def progress_from_proto(message: solution_pb2.Progress) -> Progress:
    level = cost_level_from_proto(message.cost_level) if message.HasField("cost_level") else None
    return Progress(message.stage, message.message, message.iterations, message.elapsed, level)
