"""The whole service on one machine, with nothing to install: a Redis-compatible server, a worker and a gateway."""

import contextlib
import fcntl
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from fuzzyfreight._errors import FuzzyFreightError, InvalidInput
from fuzzyfreight_server.embedded.redis_server import start_redis
from fuzzyfreight_server.embedded.supervisor import Supervisor

if TYPE_CHECKING:
    from fuzzyfreight._client import Client

_WORKER = (sys.executable, "-P", "-m", "fuzzyfreight_workers.jobs")
_GATEWAY = (sys.executable, "-P", "-m", "fuzzyfreight_server.gateway")
_PRIVATE_PROCESSES = 4


@contextlib.contextmanager
def open_private_client(*, every_method: bool = False) -> Iterator["Client"]:
    """Start a stack that only this user can reach and that stores nothing, and yield a client of it."""
    with Supervisor() as supervisor, (supervisor.folder / "log").open("ab") as log:
        address = f"unix:{supervisor.folder}/gateway.sock"
        # Limits still apply, but the settings of some other deployment must not reach this one.
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.upper().startswith("FUZZYFREIGHT_") or name.startswith("FUZZYFREIGHT_MAX_")
        }
        environment |= {
            "FUZZYFREIGHT_REDIS_URL": start_redis(supervisor),
            "FUZZYFREIGHT_LISTEN": address,
            "FUZZYFREIGHT_CONCURRENCY": str(min(os.cpu_count() or 1, _PRIVATE_PROCESSES)),
            "FUZZYFREIGHT_PRELOAD": "all" if every_method else "none",
            "FUZZYFREIGHT_LOG_LEVEL": "warning",
        }
        launch = partial(supervisor.launch, stdout=subprocess.PIPE, stderr=log, env=environment)
        parts = {
            name: supervisor.keep_running(name, partial(launch, command))
            for name, command in (("worker", _WORKER), ("gateway", _GATEWAY))
        }

        from fuzzyfreight._client import Client  # imported while the parts start

        for name, process in reversed(parts.items()):
            if not (process.stdout and process.stdout.readline()):
                last_words = Path(log.name).read_text("utf-8", "replace").strip().splitlines()[-1:]
                raise FuzzyFreightError(": ".join([f"the embedded {name} failed to start", *last_words]))
        with Client(address) as client:
            yield client


@contextlib.contextmanager
def _lock(data_dir: Path) -> Iterator[int]:
    """Hold a data directory. Redis inherits the lock, so it lasts until Redis too has gone."""
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (data_dir / "lock").open("wb")
    except OSError as error:
        raise InvalidInput.of("--data-dir", f"cannot use {data_dir}: {error.strerror}") from None
    with lock:
        deadline = time.monotonic() + 1  # the Redis of a `serve` that was just killed takes a moment to follow it
        while True:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise FuzzyFreightError(f"another `fuzzyfreight serve` is using {data_dir}") from None
                time.sleep(0.05)
        yield lock.fileno()


@contextlib.contextmanager
def run_durable_backend(data_dir: Path, concurrency: int, drain_seconds: float) -> Iterator[str]:
    """Run Redis on a data directory, and a worker. Yield the URL for a gateway to use."""
    os.umask(0o077)  # the data directory may be one that others can read
    with _lock(data_dir) as lock, Supervisor() as supervisor:
        url = start_redis(supervisor, data_dir.resolve(), lock)
        environment = os.environ | {"FUZZYFREIGHT_REDIS_URL": url, "FUZZYFREIGHT_CONCURRENCY": str(concurrency)}
        supervisor.keep_running(
            "worker", lambda: supervisor.launch(_WORKER, stdout=subprocess.DEVNULL, env=environment)
        )
        yield url
        supervisor.drain("worker", drain_seconds)
        supervisor.drain("Redis", 10)
