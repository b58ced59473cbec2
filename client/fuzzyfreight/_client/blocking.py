"""The blocking client."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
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


class Client:
    """A connection to the service, safe to share among threads. Close it, or use it in a `with`.

    Args:
        address: HOST:PORT or unix:PATH.
        api_key: the secret of one of the service's keys.
        tls: use TLS, trusting the usual public authorities. Any of the next three implies it.
        tls_ca: the authority to trust instead, as a PEM file's path or its bytes.
        tls_cert, tls_key: this client's certificate and key, for mutual TLS.
        retry_for: for how many seconds of an outage to retry calls and resume streams.
            Until the service has answered once, the client gives up after 2.

    >>> with Client("localhost:50051") as client:  # doctest: +SKIP
    ...     solution = client.solve(problem, method="asm")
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
        self._channel = self._endpoint.open(grpc)
        self._stub: Any = service_pb2_grpc.SolverServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. Submitted jobs carry on."""
        self._endpoint.is_closed = True
        self._channel.close()

    def solve(
        self,
        problem: Problem,
        *,
        on_progress: OnProgress | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Solution:
        """Submit a problem and wait for its solution. An infeasible problem has a solution that says so.

        If the wait is interrupted the job is cancelled, unless it has a `request_id` to be found by again.

        Raises:
            InvalidInput: the problem or the options were refused.
            ServiceError: the service could not be used.
            JobFailed, Cancelled: the job ended without a solution.
        """
        request = pb.SolveRequest(**requests.job_fields(request_id, queue_priority, options), **self._send(problem))
        cursor, result = Cursor(), Result(on_progress)
        try:
            with contextlib.closing(self._events(cursor, request)) as events:
                for event in events:
                    result.add(event)
        except BaseException as error:
            if cursor.job_id and request_id is None and not isinstance(error, ServiceError):
                self._abandon([cursor.job_id])
            raise
        return result.solution()

    def submit(
        self,
        problem: Problem,
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Job:
        """Queue a problem and return at once. Repeating a `request_id` gives the job that it first made."""
        request = pb.SubmitJobRequest(**requests.job_fields(request_id, queue_priority, options), **self._send(problem))
        return Job(self, self._call(self._stub.SubmitJob, request).job.id)

    def job(self, job_id: str) -> Job:
        """A handle on a job submitted earlier, by any process with this key. The service is not asked yet."""
        return Job(self, requests.text("job_id", job_id))

    def jobs(self, state: JobState | str | None = None) -> Iterator[JobInfo]:
        """This key's jobs, newest first, fetched a page at a time."""
        request = requests.listing(state)
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from map(info_from_proto, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def methods(self) -> Sequence[MethodInfo]:
        """The methods that the service offers."""
        return [*map(method_from_proto, self._call(self._stub.ListMethods, pb.ListMethodsRequest()).methods)]

    def solve_batch(
        self,
        problems: Iterable[Problem],
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Iterator[BatchResult]:
        """Solve many small problems, and yield each result as it is ready. A problem that fails, fails alone."""
        batch = requests.Batch(problems, requests.job_fields(request_id, queue_priority, options))
        for payload in batch.unanswered.values():
            self._upload(payload)
        attempts = Attempts(self._endpoint)
        while batch.unanswered:
            share = BatchCall(batch)
            with self._streaming(self._stub.SolveBatch, share.requests, attempts) as responses:
                for response in responses:
                    attempts.answered()
                    yield from share.add(response)
                share.check_complete()

    def compare(
        self,
        problem: Problem,
        *,
        methods: Sequence[str] | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Iterator[Comparison]:
        """Solve by every method, or those named, and yield each as it finishes. Stopping early cancels the rest.

        A method that does not apply, or that fails, has a `reason` in place of a solution.
        """
        fields = requests.job_fields(None, queue_priority, options)
        request = pb.CompareRequest(methods=requests.method_names(methods), **fields, **self._send(problem))
        attempts, lines = Attempts(self._endpoint), Comparisons()
        try:
            while True:
                with self._streaming(self._stub.Compare, request, attempts) as responses:
                    for response in responses:
                        attempts.answered()
                        yield from lines.add(response)
                    return
        finally:
            self._abandon(lines.unfinished)

    def _send(self, problem: Problem) -> dict[str, Any]:
        return self._upload(requests.Payload(problem)).field()

    def _upload(self, payload: requests.Payload) -> requests.Payload:
        if payload.is_large:
            payload.uploaded(self._call(lambda _, **how: self._stub.UploadProblem(payload.chunks(), **how), None))
        return payload

    def _call(self, method: Callable[..., Any], request: object, attempts: Attempts | None = None) -> Any:
        attempts = attempts or Attempts(self._endpoint)
        while True:
            try:
                response = method(request, **attempts.call_options())
            except grpc.RpcError as error:
                self._pause(attempts.pause_after(error))
            else:
                attempts.answered()
                return response

    @contextlib.contextmanager
    def _streaming(self, method: Callable[..., Any], request: object, attempts: Attempts) -> Iterator[Any]:
        """One try at a stream. If it breaks and may be tried again, the block is left without an error."""
        responses = method(request, **attempts.call_options())
        try:
            yield responses
        except grpc.RpcError as error:
            if error is not responses:  # raised by the caller's own callback
                raise
            self._pause(attempts.pause_after(error))
        finally:
            responses.cancel()

    def _pause(self, seconds: float) -> None:
        """Wait before a retry. Unless some call is waiting on it, gRPC tends a reconnection only every 5 s."""
        until = time.monotonic() + seconds
        with contextlib.suppress(grpc.RpcError, ValueError):  # the latter is from a closed channel
            self._channel.unary_unary(HEALTH_CHECK)(b"", wait_for_ready=True, timeout=seconds)
        time.sleep(max(until - time.monotonic(), 0))

    def _events(
        self, cursor: Cursor, submission: pb.SolveRequest | None = None, timeout: float | None = None
    ) -> Generator[job_pb2.JobEvent]:
        attempts = Attempts(self._endpoint, timeout)
        while True:
            method = self._stub.WatchJob if cursor.job_id else self._stub.Solve
            with self._streaming(method, cursor.request() if cursor.job_id else submission, attempts) as responses:
                for response in responses:
                    attempts.answered()
                    cursor.advance(response.event)
                    yield response.event
                return
            if cursor.is_done:
                return
            if cursor.job_id:  # a quiet job's stream would not show that the outage is over
                self._call(self._stub.GetJob, pb.GetJobRequest(job_id=cursor.job_id), attempts)

    def _abandon(self, job_ids: Iterable[str]) -> None:
        """Make one brief try to cancel jobs that nobody waits for any more."""
        with contextlib.suppress(grpc.RpcError, ValueError):  # the latter is from a closed channel
            for job_id in job_ids:
                self._stub.CancelJob(pb.CancelJobRequest(job_id=job_id), metadata=self._endpoint.metadata, timeout=1)


class Job:
    """A handle on a submitted job, from `Client.submit` or `Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self._client = client
        self.id = job_id

    def __repr__(self) -> str:
        return f"<Job {self.id}>"

    def info(self) -> JobInfo:
        """Where the job stands now."""
        return info_from_proto(self._get())

    def events(self, after: int = 0) -> Iterator[JobEvent]:
        """The job's history from after that event's number, then each new event, up to its final state."""
        for event in self._client._events(Cursor(self.id, requests.event_number(after))):
            yield event_from_proto(event)

    def result(self, timeout: float | None = None, *, on_progress: OnProgress | None = None) -> Solution:
        """Wait for the solution. Raises as `Client.solve` does, or TimeoutError, after which the job carries on."""
        result = Result(on_progress)
        with contextlib.closing(self._client._events(Cursor(self.id), timeout=timeout)) as events:
            for event in events:
                result.add(event)
        return result.solution()

    def cancel(self) -> JobInfo:
        """Cancel the job. One that has already finished stays as it is."""
        return info_from_proto(
            self._client._call(self._client._stub.CancelJob, pb.CancelJobRequest(job_id=self.id)).job
        )

    def delete(self) -> None:
        """Delete a finished job with its solution."""
        attempts = Attempts(self._client._endpoint)
        try:
            self._client._call(self._client._stub.DeleteJob, pb.DeleteJobRequest(job_id=self.id), attempts)
        except JobNotFound:
            if not attempts.failures:  # otherwise it may be a try whose answer was lost that deleted it
                raise

    def what_if(
        self,
        changes: Changes | None = None,
        *,
        supply: Mapping[str, Any] | None = None,
        demand: Mapping[str, Any] | None = None,
        lanes: Sequence[Mapping[str, Any]] | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Job:
        """Submit this job's problem with some changes, given as a `Changes` or as its arguments.

        Only the changes are sent. The new job starts from this one's plan, so this waits for it if need be.
        It has this job's options, apart from any given here. Its solution says which shipments moved.
        """
        what_if = requests.what_if(self.id, changes, supply=supply, demand=demand, lanes=lanes)
        request = pb.SubmitJobRequest(what_if=what_if, **requests.job_fields(request_id, queue_priority, None))
        base = self._get()
        request.options.CopyFrom(requests.overriding(base.options, options))
        if not base.HasField("end_time"):
            for _ in self.events(base.last_event):
                pass
        return Job(self._client, self._client._call(self._client._stub.SubmitJob, request).job.id)

    def _get(self) -> job_pb2.Job:
        job: job_pb2.Job = self._client._call(self._client._stub.GetJob, pb.GetJobRequest(job_id=self.id)).job
        return job
