"""The Celery worker. Celery hands out tasks and keeps the pool; the store's leases make up for lost messages."""

import contextlib
import gc
import logging
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import redis
from billiard.exceptions import WorkerLostError
from celery import Celery, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from kombu.entity import Queue

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight_workers import warmup
from fuzzyfreight_workers.jobs import connection, scripts
from fuzzyfreight_workers.jobs.app import broker, task
from fuzzyfreight_workers.jobs.app.consumer import Heartbeat, PromptConsumer, check_permissions
from fuzzyfreight_workers.jobs.health import StoreTrouble
from fuzzyfreight_workers.jobs.memory import keep_freed_memory
from fuzzyfreight_workers.jobs.records import PRIORITIES
from fuzzyfreight_workers.jobs.settings import WorkerSettings

log = logging.getLogger(__name__)

QUEUES = ("fuzzyfreight", "fuzzyfreight-2")  # one for each stored format, as `name_queue` in lua/shared/queue.lua has


def create_app(settings: WorkerSettings) -> Celery:
    app = Celery("fuzzyfreight", fixups=[])
    app.conf.update(
        fuzzyfreight_settings=settings,
        imports=[task.__name__],
        broker_url="store",  # only a name for Celery's messages: the transport connects by the settings
        broker_transport=f"{broker.__name__}:Transport",
        accept_content=["json"],
        broker_channel_error_retry=True,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            "ack_emulation": False,  # its visibility timeout would run a long solve twice
            "priority_steps": list(range(len(PRIORITIES))),
            "sep": ":",
            "health_check_interval": connection.TIMEOUT_SECONDS,
            "settings": settings,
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
        worker_proc_alive_timeout=300,  # a spawned process has every module to load
    )
    return app


@contextlib.contextmanager
def _preload_kernels(preload: str) -> Iterator[None]:
    """Load kernels before the fork, so that all processes share them.

    Compiling them all would take too long to wait for. That goes on in the background, while each process compiles
    or loads what its jobs call.
    """
    if preload != "all" or warmup.is_compiled(everything=True):
        if preload != "none":
            warmup.load_kernels(everything=preload == "all")
        yield
        return
    log.info("compiling kernels in the background, which happens once")
    quiet = subprocess.DEVNULL
    compiler = subprocess.Popen([sys.executable, "-P", "-m", warmup.__name__], stdin=quiet, stdout=quiet, stderr=quiet)
    os.setpriority(os.PRIO_PROCESS, compiler.pid, 19)
    threading.Thread(target=compiler.wait, name="reaper", daemon=True).start()
    try:
        yield
    finally:
        compiler.kill()


def run_worker(settings: WorkerSettings, on_ready: Callable[[], None] = lambda: None) -> int:
    """Work until told to stop, and return the exit code. SIGTERM lets running jobs finish first."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # meant for some other application, and they would override our broker
    client = connection.connect(settings)
    try:
        check_permissions(client)
    except StoreTrouble as trouble:
        raise FuzzyFreightError(trouble.detail) from None

    def release_jobs_of_dead_process(task_id: str, exception: BaseException, args: list[Any], **_: Any) -> None:
        if isinstance(exception, WorkerLostError):
            how = str(exception).removeprefix("Worker exited prematurely: ").partition(" Job:")[0]
            why = f"its worker process died with {how}"
            with contextlib.suppress(redis.RedisError):  # the lease will run out instead
                for job_id, state in scripts.run(client, "release", ids=args[0], ticket=task_id, why=why):
                    log.warning(why, extra={"job_id": job_id.decode(), "state": state.decode()})

    warnings.simplefilter("ignore", SecurityWarning)  # about root: it advises a --uid option that we do not have
    warnings.simplefilter("ignore", CPendingDeprecationWarning)  # advises cancelling tasks when Redis is lost
    signals.worker_ready.connect(lambda **_: on_ready(), weak=False)
    signals.task_failure.connect(release_jobs_of_dead_process)
    app = create_app(settings)
    app.steps["consumer"].add(Heartbeat)
    worker = app.Worker(
        settings=settings,
        consumer_cls=PromptConsumer,
        concurrency=settings.concurrency,
        pool="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    with _preload_kernels(settings.preload):
        keep_freed_memory()
        gc.freeze()  # keeps the collector off the shared pages, and out of short jobs
        worker.start()
    return int(worker.exitcode or 0)
