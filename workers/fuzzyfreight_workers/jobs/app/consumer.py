"""What the worker's main process does beside handing out tasks: reconnects, and tells the store that it is alive."""

import contextlib
import logging
from typing import Any

import redis
from celery import bootsteps
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from fuzzyfreight_workers.jobs import connection, health, scripts
from fuzzyfreight_workers.jobs.settings import WorkerSettings
from fuzzyfreight_workers.jobs.survey import name_process

log = logging.getLogger(__name__)

_EXIT_FAILED = 3


def check_permissions(client: redis.Redis) -> None:
    """Raise StoreTrouble if Redis answers, and denies something that a worker needs."""
    try:
        health.refuse_denied(scripts.run(client, "permissions", commands=health.WORKER_COMMANDS))
    except redis.RedisError as error:
        if (trouble := health.describe_store_error(error)).kind == "denied":
            raise trouble from None


class PromptConsumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, broker: Any) -> Any:
        """Try at least once a second. Celery's own pauses grow to 30 s, which an outage would then last longer."""

        def complain(error: Exception, pause: float) -> None:
            if pause < 1:
                log.warning("waiting for Redis", extra={"error": error})

        pauses = {"interval_start": 0.1, "interval_step": 0.3, "interval_max": 1}
        broker.ensure_connection(complain, callback=maybe_shutdown, **pauses)
        return super().ensure_connected(broker)


class Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
    """For as long as this worker takes tasks, tells the store that it is alive, and looks for dead processes."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, settings: WorkerSettings, **options: Any) -> None:
        super().__init__(consumer, **options)
        self._client = connection.connect(settings)
        self._settings = settings
        self._undo = contextlib.ExitStack()

    def start(self, consumer: Any) -> None:
        try:
            check_permissions(self._client)  # again, since Redis may have been down until now
        except health.StoreTrouble as trouble:
            log.error("Redis is not usable", extra={"error": trouble.detail})
            raise SystemExit(_EXIT_FAILED) from None
        lease = self._settings.lease_seconds
        self._attend(lease)
        self._undo.callback(self._attend, 0)
        self._undo.callback(consumer.timer.call_repeatedly(lease / 4, self._attend, (lease,)).cancel)
        self._undo.callback(consumer.timer.call_repeatedly(0.25, consumer.pool.maintain_pool).cancel)  # or up to 5 s
        log.info("worker ready", extra={"processes": self._settings.concurrency})

    def stop(self, consumer: Any) -> None:
        self._undo.close()

    shutdown = stop

    def _attend(self, seconds: float) -> None:
        lease = scripts.to_milliseconds(seconds)
        with contextlib.suppress(redis.RedisError):  # Celery reports a lost connection itself
            scripts.run(self._client, "attend", roles=["workers", "workers-2"], name=name_process(), lease=lease)
