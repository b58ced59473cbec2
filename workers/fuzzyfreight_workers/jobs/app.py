"""The Celery worker. Celery hands out tasks and keeps the pool; the store's leases make up for lost messages."""

import contextlib
import gc
import logging
import os
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import redis
from billiard.exceptions import WorkerLostError
from billiard.util import get_logger
from celery import Celery, bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.entity import Queue

from fuzzyfreight_workers import warmup
from fuzzyfreight_workers.jobs import connection, scripts
from fuzzyfreight_workers.jobs.memory import keep_freed_memory
from fuzzyfreight_workers.jobs.records import PRIORITIES
from fuzzyfreight_workers.jobs.runner import Runner
from fuzzyfreight_workers.jobs.settings import WorkerSettings
from fuzzyfreight_workers.jobs.survey import name_process

log = logging.getLogger(__name__)

# `enqueue` in lua/shared/queue.lua writes messages for this task, to a queue for each stored format.
TASK, QUEUES = "fuzzyfreight.solve", ("fuzzyfreight", "fuzzyfreight-2")


def create_app(settings: WorkerSettings) -> Celery:
    app = Celery("fuzzyfreight", fixups=[])
    app.conf.update(
        **connection.make_broker_options(settings),
        accept_content=["json"],
        broker_channel_error_retry=True,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            "ack_emulation": False,  # its visibility timeout would run a long solve twice
            "priority_steps": list(range(len(PRIORITIES))),
            "sep": ":",
            "socket_connect_timeout": connection.TIMEOUT_SECONDS,
            "socket_timeout": connection.TIMEOUT_SECONDS,
            "health_check_interval": 5,
        },
        task_default_queue=QUEUES[0],
        # Declaring a queue writes, which a full Redis refuses.
        task_queues=[Queue(name, no_declare=True) for name in QUEUES],  # type: ignore[no-untyped-call]
        task_ignore_result=True,
        # Together these keep a busy process from reserving a task that an idle worker could run.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
    )

    @cache
    def get_runner() -> Runner:  # first called in a pool process, after the fork
        return Runner(settings)

    def solve(task: Any, job_ids: list[str]) -> None:
        get_runner().run(task.request.id, job_ids)

    app.task(solve, name=TASK, bind=True, shared=False)
    return app


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, broker: Any) -> Any:
        """Try at least once a second. Celery's own pauses grow to 30 s, which an outage would then last longer."""

        def complain(error: Exception, pause: float) -> None:
            if pause < 1:
                log.warning("waiting for Redis", extra={"error": error})

        pauses = {"interval_start": 0.1, "interval_step": 0.3, "interval_max": 1}
        broker.ensure_connection(complain, callback=maybe_shutdown, **pauses)
        return super().ensure_connected(broker)


class _Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
    """For as long as this worker takes tasks, tells the store that it is alive, and looks for dead processes."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, settings: WorkerSettings, **options: Any) -> None:
        super().__init__(consumer, **options)
        self._client = connection.connect(settings)
        self._settings = settings
        self._undo = contextlib.ExitStack()

    def start(self, consumer: Any) -> None:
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


def run_worker(settings: WorkerSettings, on_ready: Callable[[], None] = lambda: None) -> int:
    """Work until told to stop, and return the exit code. SIGTERM lets running jobs finish first."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # meant for some other application, and they would override our broker
    everything = settings.preload == "all"
    is_compiled = warmup.is_compiled(everything=everything)
    log.info("loading kernels" if is_compiled else "compiling kernels, which happens once")
    warmup.load_kernels(everything=everything)  # before the fork, so that all processes share them
    keep_freed_memory()
    gc.freeze()  # keeps the collector off the shared pages, and out of short jobs
    client = connection.connect(settings)

    def release_jobs_of_dead_process(task_id: str, exception: BaseException, args: list[Any], **_: Any) -> None:
        if isinstance(exception, WorkerLostError):
            how = str(exception).removeprefix("Worker exited prematurely: ").partition(" Job:")[0]
            why = f"its worker process died with {how}"
            with contextlib.suppress(redis.RedisError):  # the lease will run out instead
                for job_id, state in scripts.run(client, "release", ids=args[0], ticket=task_id, why=why):
                    log.warning(why, extra={"job_id": job_id.decode(), "state": state.decode()})

    warnings.simplefilter("ignore", SecurityWarning)  # about root: it advises a --uid option that we do not have
    get_logger().propagate = True  # or the pool would log past our formatter
    signals.setup_logging.connect(lambda **_: None, weak=False)  # any receiver makes Celery leave logging alone
    signals.worker_ready.connect(lambda **_: on_ready(), weak=False)
    signals.task_failure.connect(release_jobs_of_dead_process)
    app = create_app(settings)
    app.steps["consumer"].add(_Heartbeat)
    worker = app.Worker(
        settings=settings,
        consumer_cls=_Consumer,
        concurrency=settings.concurrency,
        pool="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
