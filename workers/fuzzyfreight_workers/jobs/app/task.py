"""What runs in a pool process. One that is spawned, not forked, as on macOS, knows only what this module sets up."""

from functools import cache
from typing import Any

from billiard.util import get_logger
from celery import current_app, shared_task, signals

from fuzzyfreight_workers.jobs import logs
from fuzzyfreight_workers.jobs.memory import keep_freed_memory
from fuzzyfreight_workers.jobs.runner import Runner

TASK = "fuzzyfreight.solve"  # as `enqueue` in lua/shared/queue.lua names it


@cache
def _get_runner() -> Runner:
    return Runner(current_app.conf.fuzzyfreight_settings)


def _solve(task: Any, job_ids: list[str]) -> None:
    _get_runner().run(task.request.id, job_ids)


def _prepare_process(**_: Any) -> None:
    """Do what a forked process has inherited."""
    logs.configure(current_app.conf.fuzzyfreight_settings)
    keep_freed_memory()


def _keep_our_logging(**_: Any) -> None:
    """Celery leaves logging alone when its signal has a receiver."""
    get_logger().propagate = True  # or the pool would log past our formatter


shared_task(_solve, name=TASK, bind=True)
signals.worker_process_init.connect(_prepare_process)
signals.setup_logging.connect(_keep_our_logging)
