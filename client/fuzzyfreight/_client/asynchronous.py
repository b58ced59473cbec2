"""The asyncio client."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, Unpack

import grpc

from .._model.changes import Changes
from .._model.options import OptionArguments
from .._model.problem import Problem
from .._results.catalog import Comparison, MethodInfo
from .._results.solution import Solution
from .._wire.catalog import method_from_proto
from ..v1 import job_pb2, service_pb2_grpc
from ..v1 import service_pb2 as pb
from . import requests
from .endpoint import HEALTH_CHECK, Attempts, Endpoint, Pem
from .errors import JobNotFound, ServiceError
from .streams import BatchCall, Comparisons, Cursor, OnProgress, Result
from .values import BatchResult, JobEvent, JobInfo, JobState, QueuePriority, event_from_proto, info_from_proto

_ENCODED_ON_THE_LOOP_BYTES = 2**20


async def _paced(messages: Iterable[Any], attempts: Attempts) -> AsyncIterator[Any]:
    """On a retry, leave time for a refusal at the start: grpc.aio loses a status that arrives while it is writing."""
    for place, message in enumerate(messages):
        if attempts.failures and place < 2:
            await asyncio.sleep(0.05 * min(attempts.failures, 10))
        yield message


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
    ) -> None:
        self._endpoint = Endpoint(address, api_key, tls, tls_ca, tls_cert, tls_key, retry_for)
        self._channel: Any = None

    @cached_property
    def _stub(self) -> Any:
        """Connects on first use, so that a client can be made before its loop runs."""
        self._channel = self._endpoint.open(grpc.aio)
        return service_pb2_grpc.SolverServiceStub(self._channel)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Disconnect. Submitted jobs carry on."""
        self._endpoint.is_closed = True
        if self._channel is not None:
            await self._channel.close(None)

    async def solve(
        self,
        problem: Problem,
        *,
        on_progress: OnProgress | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Solution:
        """As `Client.solve`. Cancelling the task cancels the job, unless it has a `request_id`."""
        fields = requests.job_fields(request_id, queue_priority, options)
        request = pb.SolveRequest(**fields, **await self._send(problem))
        cursor, result = Cursor(), Result(on_progress)
        try:
            async with contextlib.aclosing(self._events(cursor, request)) as events:
                async for event in events:
                    result.add(event)
        except BaseException as error:
            if cursor.job_id and request_id is None and not isinstance(error, ServiceError):
                await self._abandon([cursor.job_id])
            raise
        return result.solution()

    async def submit(
        self,
        problem: Problem,
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncJob:
        """As `Client.submit`."""
        fields = requests.job_fields(request_id, queue_priority, options)
        request = pb.SubmitJobRequest(**fields, **await self._send(problem))
        return AsyncJob(self, (await self._call(self._stub.SubmitJob, request)).job.id)

    def job(self, job_id: str) -> AsyncJob:
        """As `Client.job`."""
        return AsyncJob(self, requests.text("job_id", job_id))

    async def jobs(self, state: JobState | str | None = None) -> AsyncIterator[JobInfo]:
        """As `Client.jobs`."""
        request = requests.listing(state)
        while True:
            page = await self._call(self._stub.ListJobs, request)
            for job in page.jobs:
                yield info_from_proto(job)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def methods(self) -> Sequence[MethodInfo]:
        """As `Client.methods`."""
        return [*map(method_from_proto, (await self._call(self._stub.ListMethods, pb.ListMethodsRequest())).methods)]

    async def solve_batch(
        self,
        problems: Iterable[Problem],
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncIterator[BatchResult]:
        """As `Client.solve_batch`."""
        fields = requests.job_fields(request_id, queue_priority, options)
        batch = await asyncio.to_thread(requests.Batch, problems, fields)
        for payload in batch.unanswered.values():
            await self._upload(payload)
        attempts = Attempts(self._endpoint)
        while batch.unanswered:
            share = BatchCall(batch)
            async with self._streaming(self._stub.SolveBatch, _paced(share.requests, attempts), attempts) as responses:
                async for response in responses:
                    attempts.answered()
                    for result in share.add(response):
                        yield result
                share.check_complete()

    async def compare(
        self,
        problem: Problem,
        *,
        methods: Sequence[str] | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncIterator[Comparison]:
        """As `Client.compare`."""
        fields = requests.job_fields(None, queue_priority, options)
        request = pb.CompareRequest(methods=requests.method_names(methods), **fields, **await self._send(problem))
        attempts, lines = Attempts(self._endpoint), Comparisons()
        try:
            while True:
                async with self._streaming(self._stub.Compare, request, attempts) as responses:
                    async for response in responses:
                        attempts.answered()
                        for line in lines.add(response):
                            yield line
                    return
        finally:
            await self._abandon(lines.unfinished)

    async def _send(self, problem: Problem) -> dict[str, Any]:
        if isinstance(problem, Problem) and problem.nbytes > _ENCODED_ON_THE_LOOP_BYTES:
            payload = await asyncio.to_thread(requests.Payload, problem)
        else:
            payload = requests.Payload(problem)
        await self._upload(payload)
        return payload.field()

    async def _upload(self, payload: requests.Payload) -> None:
        if payload.is_large:
            attempts = Attempts(self._endpoint)

            def upload(_: None, **how: Any) -> Any:
                return self._stub.UploadProblem(_paced(payload.chunks(), attempts), **how)

            payload.uploaded(await self._call(upload, None, attempts))

    async def _call(self, method: Callable[..., Any], request: object, attempts: Attempts | None = None) -> Any:
        attempts = attempts or Attempts(self._endpoint)
        while True:
            try:
                response = await method(request, **attempts.call_options())
            except grpc.aio.AioRpcError as error:
                await self._pause(attempts.pause_after(error))
            else:
                attempts.answered()
                return response

    @contextlib.asynccontextmanager
    async def _streaming(self, method: Callable[..., Any], request: object, attempts: Attempts) -> AsyncIterator[Any]:
        """One try at a stream. If it breaks and may be tried again, the block is left without an error."""
        responses = method(request, **attempts.call_options())
        try:
            yield responses
        except grpc.aio.AioRpcError as error:
            await self._pause(attempts.pause_after(error))
        finally:
            responses.cancel()

    async def _pause(self, seconds: float) -> None:
        """Wait before a retry. Unless some call is waiting on it, gRPC tends a reconnection only every 5 s."""
        until = time.monotonic() + seconds
        with contextlib.suppress(grpc.aio.AioRpcError, grpc.aio.UsageError):  # the latter is from a closed channel
            await self._channel.unary_unary(HEALTH_CHECK)(b"", wait_for_ready=True, timeout=seconds)
        await asyncio.sleep(until - time.monotonic())

    async def _events(
        self, cursor: Cursor, submission: pb.SolveRequest | None = None, timeout: float | None = None
    ) -> AsyncGenerator[job_pb2.JobEvent]:
        attempts = Attempts(self._endpoint, timeout)
        while True:
            method = self._stub.WatchJob if cursor.job_id else self._stub.Solve
            async with self._streaming(
                method, cursor.request() if cursor.job_id else submission, attempts
            ) as responses:
                async for response in responses:
                    attempts.answered()
                    cursor.advance(response.event)
                    yield response.event
                return
            if cursor.is_done:
                return
            if cursor.job_id:  # a quiet job's stream would not show that the outage is over
                await self._call(self._stub.GetJob, pb.GetJobRequest(job_id=cursor.job_id), attempts)

    async def _abandon(self, job_ids: Iterable[str]) -> None:
        """Make one brief try to cancel jobs that nobody waits for any more."""
        with contextlib.suppress(grpc.aio.AioRpcError, grpc.aio.UsageError):  # the latter is from a closed channel
            for job_id in job_ids:
                request = pb.CancelJobRequest(job_id=job_id)
                await self._stub.CancelJob(request, metadata=self._endpoint.metadata, timeout=1)


class AsyncJob:
    """`Job` for asyncio, from `AsyncClient.submit` or `AsyncClient.job`."""

    def __init__(self, client: AsyncClient, job_id: str) -> None:
        self._client = client
        self.id = job_id

    def __repr__(self) -> str:
        return f"<AsyncJob {self.id}>"

    async def info(self) -> JobInfo:
        """As `Job.info`."""
        return info_from_proto(await self._get())

    async def events(self, after: int = 0) -> AsyncIterator[JobEvent]:
        """As `Job.events`."""
        async with contextlib.aclosing(self._client._events(Cursor(self.id, requests.event_number(after)))) as events:
            async for event in events:
                yield event_from_proto(event)

    async def result(self, timeout: float | None = None, *, on_progress: OnProgress | None = None) -> Solution:
        """As `Job.result`."""
        result = Result(on_progress)
        async with contextlib.aclosing(self._client._events(Cursor(self.id), timeout=timeout)) as events:
            async for event in events:
                result.add(event)
        return result.solution()

    async def cancel(self) -> JobInfo:
        """As `Job.cancel`."""
        response = await self._client._call(self._client._stub.CancelJob, pb.CancelJobRequest(job_id=self.id))
        return info_from_proto(response.job)

    async def delete(self) -> None:
        """As `Job.delete`."""
        attempts = Attempts(self._client._endpoint)
        try:
            await self._client._call(self._client._stub.DeleteJob, pb.DeleteJobRequest(job_id=self.id), attempts)
        except JobNotFound:
            if not attempts.failures:  # otherwise it may be a try whose answer was lost that deleted it
                raise

    async def what_if(
        self,
        changes: Changes | None = None,
        *,
        supply: Mapping[str, Any] | None = None,
        demand: Mapping[str, Any] | None = None,
        lanes: Sequence[Mapping[str, Any]] | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> AsyncJob:
        """As `Job.what_if`."""
        what_if = requests.what_if(self.id, changes, supply=supply, demand=demand, lanes=lanes)
        request = pb.SubmitJobRequest(what_if=what_if, **requests.job_fields(request_id, queue_priority, None))
        base = await self._get()
        request.options.CopyFrom(requests.overriding(base.options, options))
        if not base.HasField("end_time"):
            async for _ in self.events(base.last_event):
                pass
        return AsyncJob(self._client, (await self._client._call(self._client._stub.SubmitJob, request)).job.id)

    async def _get(self) -> job_pb2.Job:
        job: job_pb2.Job = (await self._client._call(self._client._stub.GetJob, pb.GetJobRequest(job_id=self.id))).job
        return job
