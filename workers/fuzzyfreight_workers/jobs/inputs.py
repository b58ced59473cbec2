"""How a job's problem is stored, and how it is read back with a what-if's changes and its base's solution."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, takewhile
from typing import cast

import numpy as np
import redis

from fuzzyfreight._model.network import Instance
from fuzzyfreight._results.solution import Solution
from fuzzyfreight._wire.instance import (
    JSON,
    NETWORK,
    POINTS_CEILING,
    PROBLEM,
    Encoding,
    apply_changes,
    instance_to_pieces,
)
from fuzzyfreight._wire.outline import Piece
from fuzzyfreight._wire.solution import solution_from_parts
from fuzzyfreight.v1 import solution_pb2
from fuzzyfreight_workers.jobs.records import CHANGES, SOLUTION_PART

# What a stored problem begins with. No protobuf message can begin with either letter, so a Problem needs no tag.
TAGS = {NETWORK: b"N", JSON: b"F", PROBLEM: b""}

_MOST_KEPT, _LEAST_KEPT_BYTES, _MOST_KEPT_BYTES = 16, 2**17, 2**26
_INPUTS_PER_READ = 32


def encode_problem(problem: Instance) -> bytes:
    encoding, pieces = instance_to_pieces(problem)
    return b"".join([TAGS[encoding], *pieces])


def split_tag(stored: Piece) -> tuple[Encoding, memoryview]:
    return next(
        (encoding, memoryview(stored)[len(tag) :]) for encoding, tag in TAGS.items() if stored[: len(tag)] == tag
    )


def _read_entries(client: redis.Redis, key: str, step: int) -> Iterator[bytes]:
    """A few at a time: each may take megabytes, and Redis serves nobody else while it answers."""
    start = 0
    while entries := cast("list[bytes]", client.lrange(key, start, start + step - 1)):
        yield from entries
        if len(entries) < step:
            return
        start += step


def read_chunks(client: redis.Redis, problem_id: str) -> Iterator[bytes]:
    return _read_entries(client, f"ff:chunks:{problem_id}", 2)


def read_problem(client: redis.Redis, problem_id: str) -> memoryview:
    """The stored problem, which is short if it is deleted meanwhile."""
    size = int(cast("bytes | None", client.hget(f"ff:problem:{problem_id}", "size")) or 0)
    data, end = np.empty(size, np.uint8).data, 0
    for chunk in read_chunks(client, problem_id):
        start, end = end, end + len(chunk)
        data[start:end] = chunk
    return data[:end]


def read_what_if(client: redis.Redis, job_id: str) -> tuple[list[bytes], Solution | None]:
    """A job's changes, oldest first, and its base's solution."""
    entries = list(_read_entries(client, f"ff:inputs:{job_id}", _INPUTS_PER_READ))
    parts = [entry for entry in entries if entry.startswith(SOLUTION_PART)]
    return [entry[1:] for entry in entries if entry.startswith(CHANGES)], decode_solution(parts) if parts else None


def read_changes(client: redis.Redis, job_id: str) -> list[bytes]:
    entries = _read_entries(client, f"ff:inputs:{job_id}", _INPUTS_PER_READ)
    return [entry[1:] for entry in takewhile(lambda entry: entry.startswith(CHANGES), entries)]


def decode_solution(entries: Iterable[bytes]) -> Solution:
    return solution_from_parts(solution_pb2.SolutionPart.FromString(entry[1:]) for entry in entries)


class RecentProblems:
    """Keeps a few problems decoded, for the what-ifs and the other methods that tend to follow them.

    Of a what-if it keeps the problem before the last change, which serves both the next link of a chain and other
    what-ifs of the same base. A stored problem never changes and its id is never reused, so none can go stale.
    """

    def __init__(self, most_points: int = POINTS_CEILING) -> None:
        self._most_points = most_points
        self._kept: dict[bytes, Instance] = {}  # the latest last; replaced, never changed, since threads share it

    def load(self, problem_id: str, decode: Callable[[], Instance], chain: Sequence[bytes]) -> Instance:
        """Return the stored problem with a chain of changes applied."""
        kept, earlier = self._kept, chain[:-1]
        keys = [
            *accumulate(earlier, lambda key, change: hashlib.sha256(key + change).digest(), initial=problem_id.encode())
        ]
        done = max((links for links, key in enumerate(keys) if key in kept), default=0)
        problem = apply_changes(kept.get(keys[done]) or decode(), earlier[done:], self._most_points)
        if (earlier or problem.nbytes >= _LEAST_KEPT_BYTES) and problem.nbytes <= _MOST_KEPT_BYTES:
            self._keep(keys[-1], problem)
        return apply_changes(problem, chain[-1:], self._most_points)

    def _keep(self, key: bytes, problem: Instance) -> None:
        kept = [*(item for item in self._kept.items() if item[0] != key), (key, problem)]
        while len(kept) > _MOST_KEPT or sum(each.nbytes for _, each in kept) > _MOST_KEPT_BYTES:
            del kept[0]
        self._kept = dict(kept)
