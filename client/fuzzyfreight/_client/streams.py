"""Makes results out of streamed messages, and remembers enough to resume when a stream breaks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from .._model.network import Instance
from .._results.catalog import Comparison
from .._results.solution import Solution
from .._wire.instance import POINTS_CEILING, apply_changes, instance_from_bytes
from .._wire.solution import solution_from_parts
from .._wording.terms import name_flags, translate_solution
from ..v1 import service_pb2
from ..v1.solution_pb2 import SolutionPart
from .errors import ServiceError, from_job
from .requests import Batch
from .values import BatchResult


def read_solution(parts: Iterable[SolutionPart], job_id: str) -> Solution:
    """It is worded as solving in process words it."""
    return replace(translate_solution(solution_from_parts(parts), name_flags), job_id=job_id)


def read_problem(responses: Sequence[service_pb2.DownloadProblemResponse]) -> Instance:
    pieces = groupby(responses, lambda response: response.change)
    data, *chain = (b"".join(response.chunk for response in group) for _, group in pieces)
    problem = instance_from_bytes(responses[0].encoding, data, most_points=POINTS_CEILING)
    return apply_changes(problem, chain, POINTS_CEILING)


class _Outcomes:
    """One call's outcomes. A new call sends each solution from its start, so it needs a new one of these."""

    def __init__(self) -> None:
        self._parts: defaultdict[int, list[SolutionPart]] = defaultdict(list)

    def add(self, outcomes: Iterable[service_pb2.Outcome]) -> Iterator[tuple[BatchResult, float]]:
        for outcome in outcomes:
            index, job_id = outcome.index, outcome.job_id
            match outcome.WhichOneof("kind"):
                case "solution":
                    self._parts[index].append(outcome.solution)
                case "solved":
                    solution = read_solution(self._parts.pop(index), job_id)
                    yield BatchResult(index, job_id, solution), outcome.solved.solve_seconds
                case "error":
                    yield BatchResult(index, job_id, error=from_job(outcome.error, job_id)), 0.0


class BatchCall:
    """One call's share of a batch: the problems that earlier calls left unanswered."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._indexes = list(batch.unanswered)
        self._outcomes = _Outcomes()
        self.make_requests = partial(batch.make_requests, self._indexes)

    def add(self, response: service_pb2.SolveBatchResponse) -> Iterator[BatchResult]:
        for result, _ in self._outcomes.add(response.outcomes):
            index = self._indexes[result.index]
            del self._batch.unanswered[index]
            yield replace(result, index=index)

    def check_complete(self) -> None:
        if self._batch.unanswered:
            raise ServiceError("the service ended the batch without answering every problem", "INTERNAL")


class Comparisons:
    """A comparison's lines, each given once however often the call is repeated."""

    def __init__(self) -> None:
        self._methods: list[service_pb2.ComparedMethod] = []
        self._outcomes = _Outcomes()
        self._given: set[str] = set()
        self.unfinished: set[str] = set()
        """The ids of jobs still running."""

    def add(self, response: service_pb2.CompareResponse) -> Iterator[Comparison]:
        if response.methods:
            self._methods, self._outcomes = list(response.methods), _Outcomes()
        self.unfinished.update(row.job_id for row in response.methods if row.job_id)
        lines = [Comparison(row.method, row.minimises, reason=row.reason) for row in response.methods if row.reason]
        for result, seconds in self._outcomes.add(response.outcomes):
            self.unfinished.discard(result.job_id)
            if isinstance(result.error, ServiceError):  # a limit says nothing about the method
                raise result.error
            row = self._methods[result.index]
            lines.append(Comparison(row.method, row.minimises, result.solution, str(result.error or ""), seconds))
        for line in lines:
            if line.method not in self._given:
                self._given.add(line.method)
                yield line
