"""What the service says about jobs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Literal

from .._errors import FuzzyFreightError
from .._results.progress import Progress
from .._results.solution import Solution
from .._typing import Json
from .._wire.progress import progress_from_proto
from ..v1 import job_pb2

QueuePriority = Literal["low", "normal", "high"]
Rows = Sequence[Mapping[str, Any]]


class JobState(StrEnum):
    """Where a job stands. It reaches exactly one of the last three, and stays there."""

    QUEUED = "queued"
    """It waits for a worker. It comes back here if its worker is lost."""
    RUNNING = "running"
    """A worker holds it."""
    SUCCEEDED = "succeeded"
    """It has a solution, whose own status may still be `infeasible` or `no_solution`."""
    FAILED = "failed"
    """It has an error in place of a solution."""
    CANCELLED = "cancelled"
    """A caller or an operator stopped it."""

    @property
    def is_final(self) -> bool:
        """Whether the job has ended."""
        return self not in (JobState.QUEUED, JobState.RUNNING)


STATE_CODES = {state: job_pb2.JobState.Value(f"JOB_STATE_{state.name}") for state in JobState}
PRIORITY_CODES = {
    name: job_pb2.QueuePriority.Value(f"QUEUE_PRIORITY_{name.upper()}") for name in ("low", "normal", "high")
}
_STATES = {code: state for state, code in STATE_CODES.items()}
_PRIORITIES = {code: name for name, code in PRIORITY_CODES.items()}


@dataclass(frozen=True, kw_only=True)
class JobInfo:
    """A job as it stood when asked."""

    id: str
    """Chosen by the service."""
    state: JobState
    """Where it stands."""
    message: str
    """A remark for people: that no worker is alive, the solution's status, or why there is none."""
    reason: str
    """For a job that failed or was cancelled, a stable name for why."""
    method: str
    """The method that solves it."""
    request_id: str
    """The one that it was submitted with. The SDK makes one up if you give none."""
    queue_priority: str
    """`low`, `normal` or `high`."""
    base_job_id: str
    """For a what-if, the job that it changes."""
    attempts: int
    """How many times a worker has started it."""
    created: datetime
    """When it was accepted. Like the other times, this is in UTC."""
    started: datetime | None
    """When its latest attempt began."""
    ended: datetime | None
    """When it reached its final state."""
    expires: datetime | None
    """When it will be deleted, once it has ended."""
    key_name: str = ""
    """The name of the API key that it belongs to, where the service has keys."""

    def to_json(self) -> Json:
        """The document that `jobs list --json` prints for it."""
        return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in vars(self).items()}


@dataclass(frozen=True)
class JobEvent:
    """One entry in a job's history. With neither `state` nor `progress`, a part of the solution has been stored."""

    job_id: str
    """The job that it belongs to."""
    number: int
    """Counts from 1, without gaps."""
    state: JobState | None = None
    message: str = ""
    """A remark for people on the new state or the progress. Often empty."""
    progress: Progress | None = None


@dataclass(frozen=True)
class BatchResult:
    """What came of one problem of a batch: a solution, or the error that `solve` would have raised."""

    index: int
    """The problem's place in the batch."""
    job_id: str
    """Empty if the problem was refused."""
    solution: Solution | None = None
    error: FuzzyFreightError | None = None


def info_from_proto(job: job_pb2.Job) -> JobInfo:
    return JobInfo(
        id=job.id,
        state=_STATES[job.state],
        message=job.error.message or job.message,
        reason=job.error.reason,
        method=job.options.method,
        request_id=job.request_id,
        queue_priority=_PRIORITIES[job.queue_priority],
        base_job_id=job.base_job_id,
        key_name=job.key_name,
        attempts=job.attempts,
        created=job.create_time.ToDatetime(UTC),
        started=job.start_time.ToDatetime(UTC) if job.HasField("start_time") else None,
        ended=job.end_time.ToDatetime(UTC) if job.HasField("end_time") else None,
        expires=job.expire_time.ToDatetime(UTC) if job.HasField("expire_time") else None,
    )


def read_state(event: job_pb2.JobEvent) -> JobState | None:
    return _STATES.get(event.state.state)


def event_from_proto(event: job_pb2.JobEvent) -> JobEvent:
    progress = progress_from_proto(event.progress) if event.HasField("progress") else None
    message = event.state.error.message or event.state.message or event.progress.message
    return JobEvent(event.job_id, event.number, read_state(event), message, progress)
