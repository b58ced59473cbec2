"""The state of the whole service as Redis knows it, for health checks and metrics."""

import os
import socket
from dataclasses import dataclass
from typing import Literal

import redis

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight_workers.jobs import connection, scripts
from fuzzyfreight_workers.jobs.records import PRIORITIES
from fuzzyfreight_workers.jobs.settings import Settings


@dataclass(frozen=True)
class Survey:
    workers: list[bytes]
    gateways: list[bytes]
    waiting: dict[str, int]
    taken: int
    counters: dict[str, float]


def take_survey(client: redis.Redis) -> Survey:
    workers, gateways, waiting, taken, counters = scripts.run(client, "survey")
    counts = {name.decode(): float(value) for name, value in zip(counters[::2], counters[1::2], strict=True)}
    return Survey(workers, gateways, dict(zip(PRIORITIES, waiting, strict=True)), taken, counts)


def name_process() -> str:
    """The name under which this process reports that it is alive."""
    return f"{socket.gethostname()}/{os.getpid()}"


def check_health(settings: Settings, role: Literal["worker", "gateway"]) -> None:
    """Raise an error unless a process of this role on this host has reported within its lease."""
    try:
        with connection.connect(settings) as client:
            found = take_survey(client)
    except redis.RedisError as error:
        raise FuzzyFreightError(f"Redis does not answer: {error}") from None
    names = found.workers if role == "worker" else found.gateways
    if not any(name.decode().rpartition("/")[0] == socket.gethostname() for name in names):
        raise FuzzyFreightError(f"no {role} on this host is ready")
