"""Streams the outcomes of many jobs over one call, for batches and comparisons."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from functools import partial

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._wire.unknown import refuse_unknown_fields
from fuzzyfreight.v1 import job_pb2, service_pb2
from fuzzyfreight_server import messages
from fuzzyfreight_server.documents import Documents
from fuzzyfreight_server.events import Event, Follower
from fuzzyfreight_server.intake import Intake, read_options
from fuzzyfreight_workers.jobs.records import SOLUTION_PART, STATE, JobRecord, Refusal
from fuzzyfreight_workers.jobs.store import NewJob

# One Celery task: enough to make its overhead vanish, few enough to share a batch among the workers.
_GROUP_JOBS = 32
_GROUP_BYTES = 2**18
_MESSAGE_BYTES = 2**19


class Outcomes:
    """One task submits jobs through this while another streams what comes of them."""

    def __init__(self, intake: Intake, documents: Documents, follower: Follower, owner: str) -> None:
        self._intake = intake
        self._documents = documents
        self._follower = follower
        self._owner = owner
        self._indexes: dict[str, list[int]] = {}  # a request id given twice makes one job answer for two
        self._parts: dict[int, list[bytes]] = {}  # by index, of the solutions that are to go as JSON
        self._ready: list[service_pb2.Outcome] = []
        self._sent = asyncio.Event()

    async def submit(self, jobs: dict[int, NewJob], priority: int, *, together: bool, as_json: bool) -> dict[int, str]:
        """Return the ids of the jobs that were accepted, by index."""
        for index, job in jobs.items():
            self._indexes[job.id] = [index]
            self._follower.expect(job.id)
            if as_json:
                self._parts[index] = []
        results = await self._intake.submit(self._owner, list(jobs.values()), priority, together=together)
        for (index, job), result in zip(jobs.items(), results, strict=True):
            if not isinstance(result, Refusal) and result.id == job.id:
                self._follower.confirm(job.id)
                continue
            del self._indexes[job.id]
            self._follower.drop(job.id)
            if isinstance(result, Refusal):
                self._refuse(index, result)
            elif result.id in self._indexes:
                self._indexes[result.id].append(index)
            else:
                self._indexes[result.id] = [index]
                self._follower.follow(result.id)
        return {index: result.id for index, result in zip(jobs, results, strict=True) if isinstance(result, JobRecord)}

    async def submit_batch(self, requests: AsyncIterator[service_pb2.SolveBatchRequest]) -> None:
        """Submit items in groups, with no more unanswered than the window allows."""
        index, window = 0, self._intake.batch_window
        async for request in requests:
            items = list(request.items)
            request.ClearField("items")  # which fail one by one
            refuse_unknown_fields(request)
            options = read_options(request.options)
            group: dict[int, NewJob] = {}
            size = 0
            for place, item in enumerate(items, 1):
                while len(self._indexes) + len(self._ready) + len(group) >= window:
                    await self._make_room()
                try:
                    refuse_unknown_fields(item)
                    group[index] = await self._intake.prepare_item(self._owner, item, options)
                    size += group[index].problem.size
                except (InvalidInput, Refusal) as error:
                    self._refuse(index, error)
                index += 1
                is_full = len(group) >= min(_GROUP_JOBS, window) or size >= _GROUP_BYTES
                if group and (is_full or place == len(items)):
                    await self.submit(group, request.queue_priority, together=True, as_json=request.as_json)
                    group, size = {}, 0

    async def stream(self, submitting: asyncio.Task[None] | None = None) -> AsyncGenerator[list[service_pb2.Outcome]]:
        """Yield outcomes, a message's worth at a time, until `submitting` has ended and so have all the jobs."""
        if submitting:
            submitting.add_done_callback(lambda _: self._follower.wake())
        while submitting or self._indexes or self._ready:
            for event in await self._follower.take_events():
                await self._record(event)
            ready, self._ready = self._ready, []
            for outcomes in _pack(ready):
                yield outcomes
            self._sent.set()
            if submitting and submitting.done():
                submitting.result()
                submitting = None

    async def _make_room(self) -> None:
        self._sent.clear()
        await self._sent.wait()

    def _refuse(self, index: int, error: InvalidInput | Refusal) -> None:
        self._parts.pop(index, None)
        self._ready.append(service_pb2.Outcome(index=index, error=_describe(error)))
        self._follower.wake()

    async def _record(self, event: Event) -> None:
        if event.job_id not in self._indexes:  # deleted just after its last event
            return
        index = self._indexes[event.job_id][0]
        make_outcome = partial(service_pb2.Outcome, index=index, job_id=event.job_id)
        outcome = make_outcome()
        if not event.entry:
            outcome.error.CopyFrom(_describe(messages.make_deleted_refusal()))
        elif event.entry.startswith(SOLUTION_PART):
            if index in self._parts:
                self._parts[index].append(event.entry)
                return
            outcome.solution.MergeFromString(event.entry[1:])
        elif event.number > 1:
            change = messages.make_state_change(event.entry) if event.entry.startswith(STATE) else None
            if change is None or not messages.is_final(change):
                return
            if change.state == job_pb2.JOB_STATE_SUCCEEDED:
                outcome.solved.CopyFrom(change)
            else:
                outcome.error.CopyFrom(change.error)
        if outcome.HasField("solved") and index in self._parts:
            pieces = await self._documents.render_solution(event.job_id, self._parts[index])
            self._ready += [make_outcome(solution_json=piece) for piece in pieces]
        self._ready.append(outcome)
        if outcome.WhichOneof("kind") in ("solved", "error"):
            self._parts.pop(index, None)
            self._close(event.job_id)

    def _close(self, job_id: str) -> None:
        self._follower.drop(job_id)
        if others := self._indexes.pop(job_id)[1:]:
            self._indexes[job_id] = others
            self._follower.follow(job_id)


def _describe(error: InvalidInput | Refusal) -> job_pb2.JobError:
    return messages.make_job_error(messages.describe_refusal(error))


def _pack(outcomes: list[service_pb2.Outcome]) -> Iterator[list[service_pb2.Outcome]]:
    message: list[service_pb2.Outcome] = []
    size = 0
    for outcome in outcomes:
        more = outcome.ByteSize() + 8
        if message and size + more > _MESSAGE_BYTES:
            yield message
            message, size = [], 0
        message.append(outcome)
        size += more
    if message:
        yield message
