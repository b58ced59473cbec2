"""The blocking client."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, Unpack

from .._model.changes import Changes
from .._model.network import Instance
from .._model.options import OptionArguments
from .._results.catalog import Comparison, MethodInfo
from .._results.solution import Solution
from .asynchronous import AsyncClient, AsyncJob
from .endpoint import Pem, Traceparent
from .history import OnProgress
from .transport import BlockingTransport, finish, iterate
from .values import BatchResult, JobEvent, JobInfo, JobState, QueuePriority, Rows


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
        traceparent: the W3C `traceparent` to send, or a function that gives it for each call.
            By default it is that of the current OpenTelemetry span, if there is one.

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
        traceparent: Traceparent | None = None,
    ) -> None:
        self._inner = AsyncClient(
            address,
            api_key=api_key,
            tls=tls,
            tls_ca=tls_ca,
            tls_cert=tls_cert,
            tls_key=tls_key,
            retry_for=retry_for,
            traceparent=traceparent,
        )
        self._inner._transport = BlockingTransport(self._inner._transport.endpoint)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. Submitted jobs carry on."""
        finish(self._inner.close())

    def solve(
        self,
        problem: Instance,
        *,
        on_progress: OnProgress | None = None,
        on_accept: Callable[[str], None] | None = None,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Solution:
        """Submit a problem and wait for its solution. An infeasible problem has a solution that says so.

        If the wait is interrupted the job is cancelled, unless it has a `request_id` to be found by again.

        Args:
            problem: a Problem or a Network.
            on_progress: called with each report from the solver.
            on_accept: called with the job's id as soon as there is one. The solution has it too, as `job_id`.
            request_id: makes your own retries safe: while the first job is stored, the same id gives that job.
            queue_priority: which waiting jobs a free worker takes first.

        Raises:
            InvalidInput: the problem or the options were refused.
            ServiceError: the service could not be used.
            JobFailed, Cancelled: the job ended without a solution.
        """
        solving = self._inner.solve(
            problem,
            on_progress=on_progress,
            on_accept=on_accept,
            request_id=request_id,
            queue_priority=queue_priority,
            **options,
        )
        return finish(solving)

    def submit(
        self,
        problem: Instance,
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Job:
        """Queue a problem and return at once. `request_id` and `queue_priority` mean what they do in `solve`."""
        job = finish(self._inner.submit(problem, request_id=request_id, queue_priority=queue_priority, **options))
        return Job(self, job.id)

    def job(self, job_id: str) -> Job:
        """A handle on the job with this `job_id`, from any process with the same key. The service is not asked yet."""
        return Job(self, self._inner.job(job_id).id)

    def find_job(self, request_id: str) -> Job:
        """The job that this key submitted with this `request_id`. Raises JobNotFound if there is none."""
        return Job(self, finish(self._inner.find_job(request_id)).id)

    def jobs(self, state: JobState | str | None = None, *, all_keys: bool = False) -> Iterator[JobInfo]:
        """This key's jobs, newest first, fetched a page at a time.

        Args:
            state: only the jobs in this state.
            all_keys: everyone's jobs. It needs an operator's key.
        """
        return iterate(self._inner.jobs(state, all_keys=all_keys))

    def methods(self) -> Sequence[MethodInfo]:
        """The methods that the service offers."""
        return finish(self._inner.methods())

    def solve_batch(
        self,
        problems: Iterable[Instance],
        *,
        request_id: str | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Iterator[BatchResult]:
        """Solve many small problems, and yield each result as it is ready. A problem that fails, fails alone.

        Args:
            problems: Problems or Networks. Each becomes a job of its own.
            request_id: makes your own retries safe. Problem 7's request id is this followed by `/7`.
            queue_priority: as in `solve`.
        """
        results = self._inner.solve_batch(problems, request_id=request_id, queue_priority=queue_priority, **options)
        return iterate(results)

    def compare(
        self,
        problem: Instance,
        *,
        methods: Sequence[str] | None = None,
        queue_priority: QueuePriority = "normal",
        **options: Unpack[OptionArguments],
    ) -> Iterator[Comparison]:
        """Solve by every method, or those named, and yield each as it finishes. Stopping early cancels the rest.

        A method that does not apply, or that fails, has a `reason` in place of a solution.

        Args:
            problem: a Problem or a Network. It is sent once.
            methods: the names of the methods to run.
            queue_priority: as in `solve`.
        """
        return iterate(self._inner.compare(problem, methods=methods, queue_priority=queue_priority, **options))


class Job:
    """A handle on a submitted job, from `Client.submit` or `Client.job`. It keeps its `job_id` as `id`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self._client = client
        self._inner = AsyncJob(client._inner, job_id)
        self.id = job_id

    def __repr__(self) -> str:
        return f"<Job {self.id}>"

    def info(self) -> JobInfo:
        """Where the job stands now."""
        return finish(self._inner.info())

    def events(self, after: int = 0) -> Iterator[JobEvent]:
        """The job's history from after that event's number, then each new event, up to its final state.

        If a failover of Redis loses events that have been yielded, the history is yielded again from number 1.
        """
        return iterate(self._inner.events(after))

    def result(self, timeout: float | None = None, *, on_progress: OnProgress | None = None) -> Solution:
        """Wait for the solution, and raise as `Client.solve` does.

        Args:
            timeout: the seconds after which to raise TimeoutError. The job carries on.
            on_progress: called with each report from the solver, past ones included.
        """
        return finish(self._inner.result(timeout, on_progress=on_progress))

    def problem(self) -> Instance:
        """Download the Problem or Network that the job solves, with a what-if's changes applied."""
        return finish(self._inner.problem())

    def cancel(self) -> JobInfo:
        """Cancel the job. One that has already finished stays as it is. An operator may cancel any key's."""
        return finish(self._inner.cancel())

    def delete(self) -> None:
        """Delete a finished job with its solution."""
        finish(self._inner.delete())

    def what_if(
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
    ) -> Job:
        """Submit this job's problem with some changes, given as a `Changes` or as its arguments.

        Only the changes are sent. The new job starts from this one's plan, so this waits for it if need be.
        It has this job's options, apart from any given here. Its solution says which shipments moved.

        Args:
            changes: what differs.
            supply, demand, lanes, sites, products: in place of `changes`, the arguments of `Changes`.
            request_id, queue_priority: the new job's, as in `Client.solve`.
        """
        submitting = self._inner.what_if(
            changes,
            supply=supply,
            demand=demand,
            lanes=lanes,
            sites=sites,
            products=products,
            request_id=request_id,
            queue_priority=queue_priority,
            **options,
        )
        return Job(self._client, finish(submitting).id)
