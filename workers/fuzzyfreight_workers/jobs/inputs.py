"""Reads a job's problem, and for a what-if its base's solution, back from the store."""

from collections.abc import Callable, Iterable, Iterator
from typing import cast

import numpy as np
import redis

from fuzzyfreight._model.problem import Problem
from fuzzyfreight._results.solution import Solution
from fuzzyfreight._wire.problem import changes_from_proto, check_levels
from fuzzyfreight._wire.solution import solution_from_parts
from fuzzyfreight.v1 import problem_pb2, solution_pb2
from fuzzyfreight_workers.jobs.records import CHANGES, SOLUTION_PART

POINTS_CEILING = 8192  # the most that a gateway's limit can be, so workers need no setting of their own
_MOST_KEPT, _LEAST_KEPT_BYTES, _MOST_KEPT_BYTES = 3, 2**17, 2**26


def _read_entries(client: redis.Redis, key: str) -> Iterator[bytes]:
    """One at a time: each may take 1 MiB, and Redis serves nobody else while it answers."""
    index = 0
    while entry := cast("bytes | None", client.lindex(key, index)):
        yield entry
        index += 1


def read_problem(client: redis.Redis, problem_id: str) -> memoryview:
    """The serialised problem, which is short if it is deleted meanwhile."""
    size = int(cast("bytes | None", client.hget(f"ff:problem:{problem_id}", "size")) or 0)
    data, end = np.empty(size, np.uint8).data, 0
    for chunk in _read_entries(client, f"ff:chunks:{problem_id}"):
        start, end = end, end + len(chunk)
        data[start:end] = chunk
    return data[:end]


def read_inputs(client: redis.Redis, job_id: str) -> list[bytes]:
    return list(_read_entries(client, f"ff:inputs:{job_id}"))


def select_changes(inputs: Iterable[bytes]) -> list[bytes]:
    return [entry[1:] for entry in inputs if entry.startswith(CHANGES)]


def apply_changes(problem: Problem, changes: Iterable[bytes], most_points: int = POINTS_CEILING) -> Problem:
    for change in changes:
        problem = changes_from_proto(problem_pb2.Changes.FromString(change), most_points=most_points).apply(problem)
        check_levels(problem, most_points)
    return problem


class RecentProblems:
    """Keeps the last few large problems decoded, for the what-ifs and the other methods that tend to follow them.

    A stored problem never changes and its id is never reused, so none can go stale.
    """

    def __init__(self) -> None:
        self._kept: dict[str, Problem] = {}  # the latest last; replaced, never changed, since threads share it

    def get(self, problem_id: str, decode: Callable[[], Problem]) -> Problem:
        problem = self._kept.get(problem_id) or decode()
        if _LEAST_KEPT_BYTES <= problem.nbytes <= _MOST_KEPT_BYTES:
            kept = [*(item for item in self._kept.items() if item[0] != problem_id), (problem_id, problem)]
            while len(kept) > _MOST_KEPT or sum(each.nbytes for _, each in kept) > _MOST_KEPT_BYTES:
                del kept[0]
            self._kept = dict(kept)
        return problem


def decode_previous(inputs: Iterable[bytes]) -> Solution | None:
    parts = [solution_pb2.SolutionPart.FromString(entry[1:]) for entry in inputs if entry.startswith(SOLUTION_PART)]
    return solution_from_parts(parts) if parts else None
