"""The asyncio client."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Callable, Iterable, Mapping, Sequence
from contextlib import aclosing
from typing import Any, Self, Unpack

from .._model.changes import Changes
from .._model.network import Instance
from .._model.options import OptionArguments
from .._results.catalog import Comparison, MethodInfo
from .._results.solution import Solution
from .._wire.catalog import method_from_proto
from ..v1 import job_pb2
from ..v1 import service_pb2 as pb
from . import requests
from .endpoint import Attempts, Endpoint, Pem, Traceparent
from .errors import JobNotFound, ServiceError
from .history import Cursor, OnProgress, collect_solution, follow
from .streams import BatchCall, Comparisons, read_problem
from .transport import Transport
from .values import BatchResult, JobEvent, JobInfo, JobState, QueuePriority, Rows, event_from_proto, info_from_proto

_ENCODED_ON_THE_LOOP_BYTES = 2**20


class AsyncClient:
    """`Client` for asyncio: the same arguments, methods and errors. It belongs to the event loop that first uses it.

    >>> async with AsyncClient("localhost:50051") as client:  # doctest: +SKIP
    ...     solution = await client.solve(problem, method="asm")
    """

    def __init__(
        self,
        address: str = "localhost:50051",
        *,
        api_key: str | None = None,
        tls: bool = False,
        tls_ca: Pem | None = None,
        tls_cert: Pem | None = None,
        tls_key: Pem | None = None,
        retry_for: float = 60,
        traceparent: Traceparent | None = None,
    ) -> None:
        endpoint = Endpoint(address, api_key, tls, tls_ca, tls_cert, tls_key, retry_for, traceparent)
        self._transport = Transport(endpoint)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Disconnect. Submitted jobs carry on."""
        await self._transport.close()

    async def solve(
        self,
        problem: Instance,
        *,
        on_progress: OnProgress | None = None,
        on_accept: Callable[[str], None] | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Solution:
        """As `Client.solve`. Cancelling the task cancels the job, unless it has a `request_id`."""
        fields = requests.make_job_fields(request_id, queue_priority, options)
        request = pb.SolveRequest(**fields, **await self._send(problem))
        cursor = Cursor()
        try:
            return await collect_solution(follow(self._transport, cursor, request), on_progress, on_accept)
        except BaseException as error:
            if cursor.job_id and not cursor.is_done and request_id is None and not isinstance(error, ServiceError):
                await self._transport.abandon([cursor.job_id])
            raise

    async def submit(
        self,
        problem: Instance,
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncJob:
        """As `Client.submit`."""
        fields = requests.make_job_fields(request_id, queue_priority, options)
        request = pb.SubmitJobRequest(**fields, **await self._send(problem))
        return AsyncJob(self, (await self._transport.call("SubmitJob", request)).job.id)

    def job(self, job_id: str) -> AsyncJob:
        """As `Client.job`."""
        return AsyncJob(self, requests.check_text("job_id", job_id))

    async def find_job(self, request_id: str) -> AsyncJob:
        """As `Client.find_job`."""
        request = pb.GetJobRequest(request_id=requests.check_text("request_id", request_id))
        return AsyncJob(self, (await self._transport.call("GetJob", request)).job.id)

    async def jobs(self, state: JobState | str | None = None, *, all_keys: bool = False) -> AsyncGenerator[JobInfo]:
        """As `Client.jobs`."""
        request = requests.make_listing(state, all_keys)
        while True:
            page = await self._transport.call("ListJobs", request)
            for job in page.jobs:
                yield info_from_proto(job)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def methods(self) -> Sequence[MethodInfo]:
        """As `Client.methods`."""
        response = await self._transport.call("ListMethods", pb.ListMethodsRequest())
        return [*map(method_from_proto, response.methods)]

    async def solve_batch(
        self,
        problems: Iterable[Instance],
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncGenerator[BatchResult]:
        """As `Client.solve_batch`."""
        fields = requests.make_job_fields(request_id, queue_priority, options)
        batch = await self._transport.compute(requests.Batch, problems, fields)
        for payload in batch.unanswered.values():
            await self._upload(payload)
        attempts = Attempts(self._transport.endpoint)
        while batch.unanswered:
            share = BatchCall(batch)
            await self._transport.check_understood(share.make_requests())
            async with aclosing(self._transport.stream("SolveBatch", share.make_requests, attempts)) as responses:
                async for response in responses:
                    for result in share.add(response):
                        yield result
            if not attempts.is_failing:
                share.check_complete()

    async def compare(
        self,
        problem: Instance,
        *,
        methods: Sequence[str] | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncGenerator[Comparison]:
        """As `Client.compare`."""
        fields = requests.make_job_fields(None, queue_priority, options)
        request = pb.CompareRequest(methods=requests.check_methods(methods), **fields, **await self._send(problem))
        attempts, lines = Attempts(self._transport.endpoint), Comparisons()
        try:
            while True:
                async with aclosing(self._transport.stream("Compare", request, attempts)) as responses:
                    async for response in responses:
                        for line in lines.add(response):
                            yield line
                if not attempts.is_failing:
                    return
        finally:
            await self._transport.abandon(lines.unfinished)

    async def _send(self, problem: Instance) -> dict[str, Any]:
        if isinstance(problem, Instance) and problem.nbytes > _ENCODED_ON_THE_LOOP_BYTES:
            payload = await self._transport.compute(requests.Payload, problem)
        else:
            payload = requests.Payload(problem)
        await self._upload(payload)
        return payload.field

    async def _upload(self, payload: requests.Payload) -> None:
        if payload.is_large:
            await self._transport.check_understood(pb.SolveRequest(**each.field) for each in [payload])
            payload.note_upload(await self._transport.call("UploadProblem", payload.make_chunks))


class AsyncJob:
    """`Job` for asyncio, from `AsyncClient.submit` or `AsyncClient.job`."""

    def __init__(self, client: AsyncClient, job_id: str) -> None:
        self._client = client
        self._transport = client._transport
        self.id = job_id

    def __repr__(self) -> str:
        return f"<AsyncJob {self.id}>"

    async def info(self) -> JobInfo:
        """As `Job.info`."""
        return info_from_proto(await self._get())

    async def events(self, after: int = 0) -> AsyncGenerator[JobEvent]:
        """As `Job.events`."""
        cursor = Cursor(self.id, requests.check_event_number(after))
        async with aclosing(follow(self._transport, cursor)) as events:
            async for event in events:
                yield event_from_proto(event)

    async def result(self, timeout: float | None = None, *, on_progress: OnProgress | None = None) -> Solution:
        """As `Job.result`."""
        return await collect_solution(follow(self._transport, Cursor(self.id), timeout=timeout), on_progress)

    async def problem(self) -> Instance:
        """As `Job.problem`."""
        attempts, request = Attempts(self._transport.endpoint), pb.DownloadProblemRequest(job_id=self.id)
        while True:
            responses = [response async for response in self._transport.stream("DownloadProblem", request, attempts)]
            if not attempts.is_failing:
                return await self._transport.compute(read_problem, responses)

    async def cancel(self) -> JobInfo:
        """As `Job.cancel`."""
        response = await self._transport.call("CancelJob", pb.CancelJobRequest(job_id=self.id))
        return info_from_proto(response.job)

    async def delete(self) -> None:
        """As `Job.delete`."""
        attempts = Attempts(self._transport.endpoint)
        try:
            await self._transport.call("DeleteJob", pb.DeleteJobRequest(job_id=self.id), attempts)
        except JobNotFound:
            if not attempts.failures:  # otherwise it may be a try whose answer was lost that deleted it
                raise

    async def what_if(
        self,
        changes: Changes | None = None,
        *,
        supply: Mapping[str, Any] | Rows | None = None,
        demand: Mapping[str, Any] | Rows | None = None,
        lanes: Rows | None = None,
        sites: Rows | None = None,
        products: Rows | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncJob:
        """As `Job.what_if`."""
        what_if = requests.make_what_if(
            self.id, changes, supply=supply, demand=demand, lanes=lanes, sites=sites, products=products
        )
        request = pb.SubmitJobRequest(what_if=what_if, **requests.make_job_fields(request_id, queue_priority, None))
        base = await self._get()
        request.options.CopyFrom(requests.override_options(base.options, options))
        if not base.HasField("end_time"):
            async for _ in self.events(base.last_event):
                pass
        return AsyncJob(self._client, (await self._transport.call("SubmitJob", request)).job.id)

    async def _get(self) -> job_pb2.Job:
        job: job_pb2.Job = (await self._transport.call("GetJob", pb.GetJobRequest(job_id=self.id))).job
        return job
