"""SolverService's calls. Each takes its caller's name and a decoded request; handlers.py does the rest."""

import asyncio
import logging
import re
from collections.abc import AsyncGenerator, AsyncIterator
from typing import TypeVar

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._wire.catalog import method_to_proto
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_server import messages
from fuzzyfreight_server.batches import Outcomes
from fuzzyfreight_server.events import EventHub, Follower
from fuzzyfreight_server.intake import Intake
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.jobs.records import FINAL_STATES
from fuzzyfreight_workers.jobs.store import JobStore

log = logging.getLogger(__name__)
EventResponse = TypeVar("EventResponse", pb.SolveResponse, pb.WatchJobResponse)

_BATCH_WINDOW = 1024
_DEFAULT_PAGE, _LARGEST_PAGE = 50, 1000


async def _stream_events(follower: Follower, response_type: type[EventResponse]) -> AsyncGenerator[EventResponse]:
    while True:
        for event in await follower.take_events():
            response = response_type()
            messages.fill_event(response.event, event)
            yield response
            if messages.is_final(response.event.state):
                return


class SolverService:
    def __init__(self, settings: GatewaySettings, store: JobStore, intake: Intake, hub: EventHub) -> None:
        self._store = store
        self._intake = intake
        self._hub = hub
        self._batch_window = min(_BATCH_WINDOW, settings.max_unfinished_jobs)

    async def solve(self, owner: str, request: pb.SolveRequest) -> AsyncGenerator[pb.SolveResponse]:
        job = await self._intake.prepare(owner, request)
        with self._hub.open_follower() as follower:
            follower.expect(job.id)
            record = await self._intake.submit_one(owner, job, request.queue_priority)
            if record.id == job.id:
                follower.confirm(job.id)
            else:
                follower.drop(job.id)
                follower.follow(record.id)
            async for response in _stream_events(follower, pb.SolveResponse):
                yield response

    async def submit_job(self, owner: str, request: pb.SubmitJobRequest) -> pb.SubmitJobResponse:
        job = await self._intake.prepare(owner, request)
        return pb.SubmitJobResponse(
            job=messages.make_job(await self._intake.submit_one(owner, job, request.queue_priority))
        )

    async def upload_problem(
        self, owner: str, requests: AsyncIterator[pb.UploadProblemRequest]
    ) -> pb.UploadProblemResponse:
        upload_id, expires = await self._intake.upload(owner, requests)
        return pb.UploadProblemResponse(upload_id=upload_id, expire_time=messages.make_timestamp(expires))

    async def watch_job(self, owner: str, request: pb.WatchJobRequest) -> AsyncGenerator[pb.WatchJobResponse]:
        record = await self._store.get(owner, request.job_id)
        if not 0 <= request.after_event <= record.events:
            raise InvalidInput.of("after_event", f"must be from 0 to the job's latest event, {record.events}")
        if record.state in FINAL_STATES and request.after_event == record.events:
            return
        with self._hub.open_follower() as follower:
            follower.follow(record.id, request.after_event)
            async for response in _stream_events(follower, pb.WatchJobResponse):
                yield response

    async def get_job(self, owner: str, request: pb.GetJobRequest) -> pb.GetJobResponse:
        return pb.GetJobResponse(job=messages.make_job(await self._store.get(owner, request.job_id)))

    async def list_jobs(self, owner: str, request: pb.ListJobsRequest) -> pb.ListJobsResponse:
        if request.page_size < 0:
            raise InvalidInput.of("page_size", "must not be negative")
        if not re.fullmatch("[0-9]{0,16}", request.page_token):
            raise InvalidInput.of("page_token", "is not one that ListJobs gave")
        size = min(request.page_size or _DEFAULT_PAGE, _LARGEST_PAGE)
        records, token = await self._store.list_jobs(
            owner, size, request.page_token, messages.name_state(request.state)
        )
        return pb.ListJobsResponse(jobs=map(messages.make_job, records), next_page_token=token)

    async def cancel_job(self, owner: str, request: pb.CancelJobRequest) -> pb.CancelJobResponse:
        record = await self._store.cancel(owner, request.job_id)
        log.info("cancel requested", extra={"job_id": record.id, "key": owner, "state": record.state})
        return pb.CancelJobResponse(job=messages.make_job(record))

    async def delete_job(self, owner: str, request: pb.DeleteJobRequest) -> pb.DeleteJobResponse:
        await self._store.delete(owner, request.job_id)
        log.info("job deleted", extra={"job_id": request.job_id, "key": owner})
        return pb.DeleteJobResponse()

    async def solve_batch(
        self, owner: str, requests: AsyncIterator[pb.SolveBatchRequest]
    ) -> AsyncGenerator[pb.SolveBatchResponse]:
        with self._hub.open_follower() as follower:
            outcomes = Outcomes(self._intake, follower, owner)
            submitting = asyncio.create_task(outcomes.submit_batch(requests, self._batch_window))
            try:
                async for ready in outcomes.stream(submitting):
                    yield pb.SolveBatchResponse(outcomes=ready)
            finally:
                submitting.cancel()
                await asyncio.gather(submitting, return_exceptions=True)

    async def compare(self, owner: str, request: pb.CompareRequest) -> AsyncGenerator[pb.CompareResponse]:
        candidates, jobs = await self._intake.prepare_comparison(owner, request)
        with self._hub.open_follower() as follower:
            outcomes = Outcomes(self._intake, follower, owner)
            job_ids = await outcomes.submit(jobs, request.queue_priority, together=False)
            yield pb.CompareResponse(
                methods=[
                    pb.ComparedMethod(method=method, minimises=minimises, reason=reason, job_id=job_ids.get(index, ""))
                    for index, (method, minimises, reason) in enumerate(candidates)
                ]
            )
            async for ready in outcomes.stream():
                yield pb.CompareResponse(outcomes=ready)

    async def list_methods(self, owner: str, request: pb.ListMethodsRequest) -> pb.ListMethodsResponse:
        return pb.ListMethodsResponse(methods=map(method_to_proto, registry.list_methods()))
