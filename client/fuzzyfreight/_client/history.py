"""Follows one job's history through outages, and collects its solution."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing

from .._errors import InvalidInput
from .._results.progress import Progress
from .._results.solution import Solution
from .._wire.progress import progress_from_proto
from ..v1 import job_pb2, service_pb2
from ..v1.solution_pb2 import SolutionPart
from .endpoint import Attempts
from .errors import from_job
from .streams import read_solution
from .transport import Transport
from .values import JobState, read_state

OnProgress = Callable[[Progress], None]


class _Rewritten(Exception):
    pass


class Cursor:
    """A place in one job's history. `job_id` is empty until a submission is answered.

    A broken stream is resumed one event early. That brings an answer at once, however quiet the job, and shows whether
    a failover of Redis has rewritten the end of the history, in which case it is read again from the start.
    """

    def __init__(self, job_id: str = "", after: int = 0) -> None:
        self.job_id = job_id
        self.is_done = False
        self._after = after
        self._last: job_pb2.JobEvent | None = None

    def make_request(self, is_resuming: bool) -> service_pb2.WatchJobRequest:
        return service_pb2.WatchJobRequest(job_id=self.job_id, after_event=max(self._after - is_resuming, 0))

    def advance(self, event: job_pb2.JobEvent) -> bool:
        """Say whether the event is new. Raises _Rewritten if it should repeat the last one, and does not."""
        is_new = event.number > self._after
        if not is_new and self._last is not None and event != self._last:
            raise _Rewritten
        self.job_id, self._after, self._last = event.job_id, event.number, event
        self.is_done = (state := read_state(event)) is not None and state.is_final
        return is_new

    def rewind(self) -> bool:
        """Go back to the start, unless nothing has been read."""
        has_read = self._last is not None
        self._after, self._last = 0, None
        return has_read


async def follow(
    transport: Transport,
    cursor: Cursor,
    submission: service_pb2.SolveRequest | None = None,
    timeout: float | None = None,
) -> AsyncGenerator[job_pb2.JobEvent]:
    """Yield a job's events up to its final state, and resume whenever the stream breaks."""
    attempts = Attempts(transport.endpoint, timeout)
    while True:
        is_resuming = attempts.is_failing
        rpc, request = ("WatchJob", cursor.make_request(is_resuming)) if cursor.job_id else ("Solve", submission)
        try:
            async with aclosing(transport.stream(rpc, request, attempts)) as responses:
                async for response in responses:
                    if cursor.advance(response.event):
                        yield response.event
        except (_Rewritten, InvalidInput):  # once some events have been read, only `after_event` can be refused
            if not cursor.rewind():
                raise
        else:
            if cursor.is_done:
                return
            if not attempts.is_failing and not (is_resuming and cursor.rewind()):  # a rewritten one may be shorter
                return


async def collect_solution(
    history: AsyncGenerator[job_pb2.JobEvent],
    on_progress: OnProgress | None,
    on_accept: Callable[[str], None] | None = None,
) -> Solution:
    parts: list[SolutionPart] = []
    solution = None
    async with aclosing(history):
        async for event in history:
            if event.number == 1:  # which comes again if the history has been rewritten
                parts.clear()
            if on_accept:
                on_accept(event.job_id)
                on_accept = None
            if event.HasField("solution"):
                parts.append(event.solution)
                if event.solution.HasField("summary"):  # decoded while the final state is on its way
                    solution = read_solution(parts, event.job_id)
            elif on_progress and event.HasField("progress"):
                on_progress(progress_from_proto(event.progress))
            elif on_progress and event.state.message and read_state(event) is JobState.QUEUED:
                on_progress(Progress("queued", event.state.message))
    if event.state.HasField("error"):
        raise from_job(event.state.error, event.job_id)
    return solution or read_solution(parts, event.job_id)
