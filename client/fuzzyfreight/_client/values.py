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
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    """It has a solution, whose own status may still be `infeasible` or `no_solution`."""
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def is_final(self) -> bool:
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
    state: JobState
    message: str
    """A remark for people: that no worker is alive, the solution's status, or why there is none."""
    reason: str
    """For a job that failed or was cancelled, a stable name for why."""
    method: str
    request_id: str
    queue_priority: str
    base_job_id: str
    """For a what-if, the job that it changes."""
    attempts: int
    created: datetime
    started: datetime | None
    ended: datetime | None
    expires: datetime | None
    key_name: str = ""
    """The name of the API key that it belongs to, where the service has keys."""

    def to_json(self) -> Json:
        return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in vars(self).items()}


@dataclass(frozen=True)
class JobEvent:
    """One entry in a job's history. With neither `state` nor `progress`, a part of the solution has been stored."""

    job_id: str
    number: int
    """Counts from 1, without gaps."""
    state: JobState | None = None
    message: str = ""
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
