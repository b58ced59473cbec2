"""What the store holds, as Python values."""

import json
from dataclasses import dataclass
from typing import Self, TypedDict

from fuzzyfreight._errors import FuzzyFreightError, InvalidInput

FORMAT = 2

# The first byte of an entry in a job's events or inputs.
STATE, PROGRESS, SOLUTION_PART, CHANGES = b"S", b"P", b"R", b"C"

FINAL_STATES = ("succeeded", "failed", "cancelled")
PRIORITIES = ("high", "normal", "low")  # in Celery's order, where 0 comes first

# gRPC replaces a status whose details pass about 8 KiB, and its message is percent-encoded.
_MOST_VIOLATION_BYTES = 2000


class Refusal(FuzzyFreightError):
    """A request that is well formed but cannot be met. `reason` is one of those in service.proto."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Failure(TypedDict):
    reason: str
    message: str
    violations: list[tuple[str, str]]


def _clip(text: str, most_bytes: int) -> str:
    encoded = text.encode(errors="replace")
    return encoded[:most_bytes].decode(errors="ignore") + ("..." if len(encoded) > most_bytes else "")


def make_failure(reason: str, message: str) -> Failure:
    return Failure(reason=reason, message=_clip(message, 700), violations=[])


def make_input_failure(error: InvalidInput) -> Failure:
    refusal, room = make_failure("INVALID_INPUT", str(error)), _MOST_VIOLATION_BYTES
    for violation in error.violations:
        field, message = _clip(violation.field, 300), _clip(violation.message, 700)
        room -= len(field.encode()) + len(message.encode()) + 8
        if room < 0:
            refusal["violations"].append(("", "and more"))
            break
        refusal["violations"].append((field, message))
    return refusal


@dataclass(frozen=True, slots=True)
class JobRecord:
    """A job as `describe` in lua/shared/jobs.lua gives it. Times are milliseconds since 1970 by Redis's clock, or 0."""

    id: str
    events: int
    state: str
    message: str
    owner: str
    request_id: str
    base_id: str
    problem_id: str
    error: Failure | None
    options: bytes
    priority: str
    attempts: int
    created: int
    started: int
    ended: int
    expires: int

    @classmethod
    def from_reply(cls, reply: list[bytes]) -> Self:
        options, rest = reply
        *as_stored, error, priority, attempts, created, started, ended, keep = json.loads(rest)
        as_stored += [json.loads(error) if error else None, options, PRIORITIES[int(priority)]]
        numbers = attempts, created, started, ended, ended and float(ended) + float(keep)
        return cls(*as_stored + [int(float(number or 0)) for number in numbers])  # 0.1.0 may have left "1e+8"
