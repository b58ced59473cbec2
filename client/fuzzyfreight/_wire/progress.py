"""Progress on the wire."""

from __future__ import annotations

from itertools import islice

from .._results.analysis import CostLevel
from .._results.progress import Progress
from ..v1 import analysis_pb2, solution_pb2
from .fields import from_message, to_message
from .solution import solution_from_parts, solution_to_parts


def progress_to_proto(progress: Progress) -> solution_pb2.Progress:
    level = progress.cost_level and to_message(analysis_pb2.CostLevel, progress.cost_level)
    parts = list(islice(solution_to_parts(progress.solution), 2)) if progress.solution else []
    return to_message(solution_pb2.Progress, progress, cost_level=level, solution=parts[0] if len(parts) == 1 else None)


def progress_from_proto(message: solution_pb2.Progress) -> Progress:
    level = from_message(CostLevel, message.cost_level) if message.HasField("cost_level") else None
    solution = solution_from_parts([message.solution]) if message.HasField("solution") else None
    return from_message(Progress, message, cost_level=level, solution=solution)
