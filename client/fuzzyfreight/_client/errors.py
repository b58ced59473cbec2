"""The service's failures as exceptions."""

from __future__ import annotations

import re
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2

from .._errors import Cancelled, FuzzyFreightError, InvalidInput, Violation
from ..v1 import job_pb2


class ServiceError(FuzzyFreightError):
    """A call to the service failed. The message is for people, and `reason` is a stable name, such as `QUEUE_FULL`."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


class ServiceUnavailable(ServiceError):
    """The service could not be reached, or its store is down or full, for as long as the client kept trying."""


class AccessDenied(ServiceError):
    """The API key is missing or unknown, or is not an operator's."""


class LimitExceeded(ServiceError):
    """The problem is too large, or the key has too many unfinished jobs or stored bytes."""


class JobNotFound(ServiceError):
    """There is no such job: it has expired or been deleted, or it belongs to another key."""


class JobFailed(FuzzyFreightError):
    """The job `job_id` was accepted, but ended without a solution.

    The message is for people, and `reason` is a stable name, such as `WORKER_LOST`.
    """

    def __init__(self, message: str, reason: str = "", job_id: str = "") -> None:
        super().__init__(message)
        self.reason = reason
        self.job_id = job_id


_BY_CODE = {
    grpc.StatusCode.UNAUTHENTICATED: AccessDenied,
    grpc.StatusCode.PERMISSION_DENIED: AccessDenied,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitExceeded,
    grpc.StatusCode.UNAVAILABLE: ServiceUnavailable,
}
# Without a reason of ours, these come from gRPC or a proxy, about a stream that was cut, timed out or never connected.
_BROKEN = {grpc.StatusCode[name] for name in ("CANCELLED", "DEADLINE_EXCEEDED", "INTERNAL", "UNAVAILABLE", "UNKNOWN")}
_BY_REASON = {
    "JOB_NOT_FOUND": JobNotFound,
    "UPLOAD_NOT_FOUND": ServiceError,
    "STORE_UNAVAILABLE": ServiceUnavailable,
    **dict.fromkeys(("PROBLEM_TOO_LARGE", "QUEUE_FULL", "STORAGE_FULL"), LimitExceeded),
}


def _make_refusal(reason: str, message: str, violations: Any) -> FuzzyFreightError | None:
    if reason == "INVALID_INPUT":
        return InvalidInput([Violation(v.field, v.description) for v in violations] or [Violation("", message)])
    if reason == "REQUEST_ID_REUSED":
        return InvalidInput.of("request_id", message)
    return _BY_REASON[reason](message, reason) if reason in _BY_REASON else None


def from_rpc(error: Any, address: str) -> FuzzyFreightError:
    """The exception for a failed call, whether blocking or asyncio."""
    info, bad_request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    for key, value in error.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            try:
                for detail in status_pb2.Status.FromString(value).details:
                    _ = detail.Unpack(info) or detail.Unpack(bad_request)
            except DecodeError:
                break  # from a proxy, perhaps; the code still says enough
    code, message = error.code(), error.details() or error.code().name
    kind = _BY_CODE.get(code, ServiceError)
    if code == grpc.StatusCode.UNIMPLEMENTED:
        message = f"{address} does not offer this call: it is older than this client, or is another kind of service"
    if code in _BROKEN and not info.reason:
        kind = ServiceUnavailable
        cause = re.sub(r".*last error: \w+: \S+ (Failed to connect to remote host: (connect: )?)?", "", message)
        message = f"cannot reach the service at {address}: {cause}"
    return _make_refusal(info.reason, message, bad_request.field_violations) or kind(message, info.reason or code.name)


def from_job(error: job_pb2.JobError, job_id: str) -> FuzzyFreightError:
    """The exception for a job, or a problem of a batch, that has no solution."""
    if error.reason == "CANCELLED":
        return Cancelled(f"job {job_id} was cancelled")
    refusal = _make_refusal(error.reason, error.message, error.violations)
    return refusal or JobFailed(f"job {job_id} failed: {error.message}", error.reason, job_id)
