"""The gateway's routine: sweeps the store, and keeps the health service true."""

import asyncio
import contextlib
import logging

import redis
from grpc_health.v1 import health, health_pb2

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight_workers.jobs.health import StoreTrouble, describe_store_error
from fuzzyfreight_workers.jobs.records import Refusal
from fuzzyfreight_workers.jobs.store import JobStore
from fuzzyfreight_workers.jobs.survey import name_process

log = logging.getLogger(__name__)

_SERVING, _NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING


class Monitor:
    def __init__(self, store: JobStore, lease_seconds: float) -> None:
        self._store = store
        self._interval = min(lease_seconds / 10, 1)
        self._reported: dict[str, bool] = {}
        self.health = health.aio.HealthServicer()

    def require_store(self) -> None:
        """Refuse at once while Redis is known to be down, so that calls do not each wait for a timeout."""
        if (trouble := self._store.trouble) and not trouble.allows_reading:
            raise Refusal(trouble.reason, str(trouble))

    async def start(self) -> None:
        """Do the first round. Waiting may bring Redis back, but will not bring a permission."""
        await self.check()
        if (trouble := self._store.trouble) and trouble.kind == "denied":
            raise FuzzyFreightError(trouble.detail)

    async def run(self) -> None:
        while True:
            is_pressing = await self.check()
            await asyncio.sleep(min(0.05, self._interval) if is_pressing else self._interval)

    async def check(self) -> bool:
        """Do one round, and say whether the next should follow soon."""
        more = has_workers = False
        trouble = None
        try:
            await self._store.check_permissions()
            more, has_workers, lost = await self._store.sweep()
            for job_id, state in lost:
                log.warning("a job's worker stopped answering", extra={"job_id": job_id, "state": state})
            await self._store.probe()
            await self._store.attend(name_process(), alive=True)
        except (redis.RedisError, OSError, StoreTrouble) as error:
            trouble = describe_store_error(error)
        before, self._store.trouble = self._store.trouble, trouble
        if trouble and not (before and before.is_like(trouble)):
            log.error("Redis is not usable", extra={"reason": trouble.reason, "error": trouble.detail})
        elif before and not trouble:
            log.info("Redis is usable again")
        serving = {"": not trouble, "fuzzyfreight.v1.SolverService": not trouble, "fuzzyfreight.workers": has_workers}
        for name, is_serving in serving.items() - self._reported.items():
            await self.health.set(name, _SERVING if is_serving else _NOT_SERVING)
        self._reported = serving
        return more or trouble is not None

    async def leave(self) -> None:
        await self.health.enter_graceful_shutdown()
        if not self._store.trouble:
            with contextlib.suppress(redis.RedisError):
                await self._store.attend(name_process(), alive=False)
