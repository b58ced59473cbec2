"""Turns what the store holds into the service's messages."""

import json
from collections.abc import Mapping

from google.protobuf.timestamp_pb2 import Timestamp

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._wording.terms import name_fields, translate_error
from fuzzyfreight.v1 import job_pb2
from fuzzyfreight_server.auth import ANONYMOUS
from fuzzyfreight_server.events import Event
from fuzzyfreight_workers.jobs.records import (
    FINAL_STATES,
    PRIORITIES,
    PROGRESS,
    STATE,
    Failure,
    JobRecord,
    Refusal,
    make_failure,
    make_input_failure,
)

_STATES = {name: job_pb2.JobState.Value(f"JOB_STATE_{name.upper()}") for name in ("queued", "running", *FINAL_STATES)}
_PRIORITIES = {name: job_pb2.QueuePriority.Value(f"QUEUE_PRIORITY_{name.upper()}") for name in PRIORITIES}
_FINAL = {_STATES[name] for name in FINAL_STATES}


def name_state(state: int) -> str:
    return _find_name(state, _STATES, "", "state")


def name_priority(priority: int) -> str:
    return _find_name(priority, _PRIORITIES, "normal", "queue_priority")


def _find_name(number: int, numbers: Mapping[str, int], default: str, field: str) -> str:
    for name, candidate in [(default, 0), *numbers.items()]:
        if candidate == number:
            return name
    raise InvalidInput.of(field, f"{number} is not one of its values")


def make_timestamp(milliseconds: int) -> Timestamp | None:
    return Timestamp(seconds=milliseconds // 1000, nanos=milliseconds % 1000 * 10**6) if milliseconds else None


def describe_refusal(error: InvalidInput | Refusal) -> Failure:
    if isinstance(error, InvalidInput):
        return make_input_failure(translate_error(error, name_fields))
    return make_failure(error.reason, str(error))


def make_job_error(failure: Failure) -> job_pb2.JobError:
    # Lua's JSON writes an empty list as {}, and its own failures have none.
    pairs = failure.get("violations") or ()
    violations = [job_pb2.FieldViolation(field=field, description=description) for field, description in pairs]
    return job_pb2.JobError(reason=failure["reason"], message=failure["message"], violations=violations)


def make_job(record: JobRecord) -> job_pb2.Job:
    message = job_pb2.Job(
        id=record.id,
        state=_STATES[record.state],
        message=record.message,
        error=make_job_error(record.error) if record.error else None,
        request_id=record.request_id,
        queue_priority=_PRIORITIES[record.priority],
        base_job_id=record.base_id,
        key_name="" if record.owner == ANONYMOUS else record.owner,
        attempts=record.attempts,
        last_event=record.events,
        create_time=make_timestamp(record.created),
        start_time=make_timestamp(record.started),
        end_time=make_timestamp(record.ended),
        expire_time=make_timestamp(record.expires),
    )
    message.options.MergeFromString(record.options)
    return message


def make_state_change(entry: bytes) -> job_pb2.StateChange:
    change = json.loads(entry[1:])
    return job_pb2.StateChange(
        state=_STATES[change["state"]],
        message=change.get("message", ""),
        error=make_job_error(change["error"]) if "error" in change else None,
        attempts=change["attempts"],
        time=make_timestamp(change["time"]),
        solve_seconds=change.get("seconds", 0),
    )


def is_final(change: job_pb2.StateChange) -> bool:
    return change.state in _FINAL


def make_deleted_refusal() -> Refusal:
    return Refusal("JOB_NOT_FOUND", "the job expired or was deleted before all of its events were read")


def fill_event(message: job_pb2.JobEvent, event: Event) -> None:
    if not event.entry:
        raise make_deleted_refusal()
    message.job_id, message.number = event.job_id, event.number
    if event.entry.startswith(STATE):
        message.state.CopyFrom(make_state_change(event.entry))
    else:
        body = message.progress if event.entry.startswith(PROGRESS) else message.solution
        body.SetInParent()
        body.MergeFromString(event.entry[1:])
