"""SolverService's calls. Each takes its caller's name and a decoded request; handlers.py does the rest."""

import asyncio
import logging
import re
from collections.abc import AsyncGenerator, AsyncIterator
from typing import TypeVar

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._wire.catalog import method_to_proto
from fuzzyfreight._wording.terms import name_fields
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.job_pb2 import JOB_STATE_SUCCEEDED
from fuzzyfreight_server import messages
from fuzzyfreight_server.auth import Keyring
from fuzzyfreight_server.batches import Outcomes
from fuzzyfreight_server.documents import Documents
from fuzzyfreight_server.events import EventHub, Follower
from fuzzyfreight_server.intake import Intake
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.jobs.connection.cancelling import end_task
from fuzzyfreight_workers.jobs.records import FINAL_STATES, SOLUTION_PART, Refusal
from fuzzyfreight_workers.jobs.store import JobStore

log = logging.getLogger(__name__)
EventResponse = TypeVar("EventResponse", pb.SolveResponse, pb.WatchJobResponse)

_DEFAULT_PAGE, _LARGEST_PAGE = 50, 1000


class SolverService:
    def __init__(self, store: JobStore, intake: Intake, hub: EventHub, documents: Documents, keyring: Keyring) -> None:
        self._store = store
        self._intake = intake
        self._hub = hub
        self._documents = documents
        self._keyring = keyring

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
            async for response in self._stream_events(follower, pb.SolveResponse, request.as_json):
                yield response

    async def submit_job(self, owner: str, request: pb.SubmitJobRequest) -> pb.SubmitJobResponse:
        job = await self._intake.prepare(owner, request)
        record = await self._intake.submit_one(owner, job, request.queue_priority)
        return pb.SubmitJobResponse(job=messages.make_job(record))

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
            follower.follow(record.id, 0 if request.as_json else request.after_event)  # a document needs every part
            async for response in self._stream_events(follower, pb.WatchJobResponse, request.as_json):
                if response.solution_json or response.event.number > request.after_event:
                    yield response

    async def get_job(self, owner: str, request: pb.GetJobRequest) -> pb.GetJobResponse:
        if request.job_id and request.request_id:
            raise InvalidInput.of("request_id", "give either this or job_id, not both")
        if request.request_id:
            return pb.GetJobResponse(job=messages.make_job(await self._store.find(owner, request.request_id)))
        return pb.GetJobResponse(job=messages.make_job(await self._store.get(owner, request.job_id)))

    async def download_problem(
        self, owner: str, request: pb.DownloadProblemRequest
    ) -> AsyncGenerator[pb.DownloadProblemResponse]:
        async for response in self._documents.stream_problem(await self._store.get(owner, request.job_id)):
            yield response
        await self._store.get(owner, request.job_id)  # if it has been deleted meanwhile, the stream was cut short

    async def list_jobs(self, owner: str, request: pb.ListJobsRequest) -> pb.ListJobsResponse:
        if request.page_size < 0:
            raise InvalidInput.of("page_size", "must not be negative")
        if not re.fullmatch("[0-9]{0,16}", request.page_token):
            raise InvalidInput.of("page_token", "is not one that ListJobs gave")
        if request.all_keys and not self._keyring.is_operator(owner):
            raise Refusal("NOT_OPERATOR", "only an operator's key may list every key's jobs (FUZZYFREIGHT_OPERATORS)")
        whose, state = None if request.all_keys else owner, messages.name_state(request.state)
        size = min(request.page_size or _DEFAULT_PAGE, _LARGEST_PAGE)
        records, token = await self._store.list_jobs(whose, size, request.page_token, state)
        return pb.ListJobsResponse(jobs=map(messages.make_job, records), next_page_token=token)

    async def cancel_job(self, owner: str, request: pb.CancelJobRequest) -> pb.CancelJobResponse:
        record = await self._store.cancel(None if self._keyring.is_operator(owner) else owner, request.job_id)
        fields = {"job_id": record.id, "key": owner, "owner": record.owner, "state": record.state}
        log.info("cancel requested", extra=fields)
        return pb.CancelJobResponse(job=messages.make_job(record))

    async def delete_job(self, owner: str, request: pb.DeleteJobRequest) -> pb.DeleteJobResponse:
        await self._store.delete(owner, request.job_id)
        log.info("job deleted", extra={"job_id": request.job_id, "key": owner})
        return pb.DeleteJobResponse()

    async def solve_batch(
        self, owner: str, requests: AsyncIterator[pb.SolveBatchRequest]
    ) -> AsyncGenerator[pb.SolveBatchResponse]:
        with self._hub.open_follower() as follower:
            outcomes = Outcomes(self._intake, self._documents, follower, owner)
            submitting = asyncio.create_task(outcomes.submit_batch(requests))
            try:
                async for ready in outcomes.stream(submitting):
                    yield pb.SolveBatchResponse(outcomes=ready)
            finally:
                await end_task(submitting)
                await asyncio.gather(submitting, return_exceptions=True)

    async def compare(self, owner: str, request: pb.CompareRequest) -> AsyncGenerator[pb.CompareResponse]:
        candidates, jobs = await self._intake.prepare_comparison(owner, request)
        with self._hub.open_follower() as follower:
            outcomes = Outcomes(self._intake, self._documents, follower, owner)
            job_ids = await outcomes.submit(jobs, request.queue_priority, together=False, as_json=request.as_json)
            yield pb.CompareResponse(
                methods=[
                    pb.ComparedMethod(
                        method=each.method,
                        minimises=each.minimises,
                        reason=name_fields(each.reason),
                        job_id=job_ids.get(index, ""),
                    )
                    for index, each in enumerate(candidates)
                ]
            )
            async for ready in outcomes.stream():
                yield pb.CompareResponse(outcomes=ready)

    async def list_methods(self, owner: str, request: pb.ListMethodsRequest) -> pb.ListMethodsResponse:
        methods = map(method_to_proto, registry.list_methods())
        return pb.ListMethodsResponse(methods=methods, refuses_unknown_fields=True)

    async def _stream_events(
        self, follower: Follower, response_type: type[EventResponse], as_json: bool
    ) -> AsyncGenerator[EventResponse]:
        parts = []
        while True:
            for event in await follower.take_events():
                if as_json and event.entry.startswith(SOLUTION_PART):
                    parts.append(event.entry)
                    continue
                response = response_type()
                messages.fill_event(response.event, event)
                if as_json and response.event.state.state == JOB_STATE_SUCCEEDED:
                    for piece in await self._documents.render_solution(event.job_id, parts):
                        yield response_type(solution_json=piece)
                yield response
                if messages.is_final(response.event.state):
                    return
