"""Clients of the service. The blocking one runs the asyncio one's code, over a transport that blocks."""

from .asynchronous import AsyncClient, AsyncJob
from .blocking import Client, Job
from .errors import AccessDenied, JobFailed, JobNotFound, LimitExceeded, ServiceError, ServiceUnavailable
from .values import BatchResult, JobEvent, JobInfo, JobState

__all__ = [
    "AccessDenied",
    "AsyncClient",
    "AsyncJob",
    "BatchResult",
    "Client",
    "Job",
    "JobEvent",
    "JobFailed",
    "JobInfo",
    "JobNotFound",
    "JobState",
    "LimitExceeded",
    "ServiceError",
    "ServiceUnavailable",
]
