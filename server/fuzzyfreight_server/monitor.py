"""The gateway's routine: sweeps the store, and keeps the health service true."""

import asyncio
import contextlib
import logging

import redis
from grpc_health.v1 import health, health_pb2

from fuzzyfreight_workers.jobs.store import JobStore, Refusal
from fuzzyfreight_workers.jobs.survey import name_process

log = logging.getLogger(__name__)

_SERVING, _NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING


def describe_store_error(error: Exception) -> Refusal:
    """Say what is wrong with Redis without passing on its address or its own words."""
    if isinstance(error, redis.OutOfMemoryError) or "maxmemory" in str(error):
        return Refusal("STORE_FULL", "the job store is full; try again once jobs have expired or been deleted")
    return Refusal("STORE_UNAVAILABLE", "the job store does not answer; try again shortly")


class Monitor:
    def __init__(self, store: JobStore, lease_seconds: float) -> None:
        self._store = store
        self._interval = min(lease_seconds / 10, 1)
        self._trouble: Refusal | None = None
        self._reported: dict[str, bool] = {}
        self.health = health.aio.HealthServicer()

    def require_store(self) -> None:
        """Refuse at once while Redis is known to be down, so that calls do not each wait for a timeout."""
        if self._trouble and self._trouble.reason == "STORE_UNAVAILABLE":
            raise Refusal(self._trouble.reason, str(self._trouble))

    async def run(self) -> None:
        while True:
            is_pressing = await self.check()
            await asyncio.sleep(min(0.05, self._interval) if is_pressing else self._interval)

    async def check(self) -> bool:
        """Do one round, and say whether the next should follow soon."""
        more = has_workers = False
        trouble = None
        try:
            more, lost = await self._store.sweep()
            for job_id, state in lost:
                log.warning("a job's worker stopped answering", extra={"job_id": job_id, "state": state})
            has_workers = await self._store.probe()
            await self._store.attend(name_process(), alive=True)
        except (redis.RedisError, OSError) as error:
            trouble = describe_store_error(error)
            if not self._trouble or self._trouble.reason != trouble.reason:
                log.error("Redis is not usable", extra={"reason": trouble.reason, "error": error})
        if self._trouble and not trouble:
            log.info("Redis is usable again")
        self._trouble = trouble
        serving = {"": not trouble, "fuzzyfreight.v1.SolverService": not trouble, "fuzzyfreight.workers": has_workers}
        for name, is_serving in serving.items() - self._reported.items():
            await self.health.set(name, _SERVING if is_serving else _NOT_SERVING)
        self._reported = serving
        return more or trouble is not None

    async def leave(self) -> None:
        await self.health.enter_graceful_shutdown()
        if not self._trouble:
            with contextlib.suppress(redis.RedisError):
                await self._store.attend(name_process(), alive=False)
