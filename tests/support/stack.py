"""Starts and stops the service's real processes on loopback, for tests and benchmarks.

    with Stack(tmp_path).start() as stack, stack.client() as client:
        client.solve(problem)

Settings are given by their Python names, to the stack for every part or to one part alone.
FUZZYFREIGHT_TEST_REDIS_SERVER names a redis-server to use in place of the one that `serve` would embed.
"""

import contextlib
import itertools
import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import redis

from fuzzyfreight import Client
from fuzzyfreight_server.embedded.redis_server import find_redis_servers

COMMAND = [sys.executable, "-c", "from fuzzyfreight._cli.main import main; main()"]
PATIENCE = 180  # long enough to compile the kernels on a slow machine


def wait_for(condition, what="the condition", seconds=60):
    """Poll until `condition` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.01)
    return value


def free_port():
    """A port below those that the system gives to outgoing connections, so it stays free while its server restarts."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def find_redis():
    return os.environ.get("FUZZYFREIGHT_TEST_REDIS_SERVER") or str(find_redis_servers()[0])


def install_from_conda_forge(folder, package):
    """Return the folder of the package's programs. Without micromamba, the test skips."""
    import pytest  # benchmarks use this module without it

    if not shutil.which("micromamba"):
        pytest.skip("micromamba is not installed")
    command = ["micromamba", "create", "--quiet", "--yes", "--prefix", folder, "--channel", "conda-forge", package]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return folder / "bin"


def environment(**settings):
    """This process's environment, with these settings in place of any of its own."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("FUZZYFREIGHT_")}
    if chosen := os.environ.get("FUZZYFREIGHT_TEST_REDIS_SERVER"):
        clean["FUZZYFREIGHT_REDIS_SERVER"] = chosen
    return clean | {f"FUZZYFREIGHT_{name.upper()}": str(value) for name, value in settings.items()}


def run_command(*arguments, **settings):
    """Run `fuzzyfreight` to its end."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=PATIENCE)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Part:
    """A process in a group of its own, which is ready once its log holds certain words."""

    def __init__(self, command, log, ready_words, env=None, address=None):
        self.address = address
        self.command, self._log, self._ready_words, self._env = command, log, ready_words, env
        self.launch()

    def launch(self):
        with self._log.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                self.command, env=self._env, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
            )
        return self

    def is_ready(self):
        said = self._log.read_bytes()[self._log_start :].decode(errors="replace")
        if self.process.poll() is not None:
            raise RuntimeError(f"{self._log.stem} exited with {self.process.returncode}:\n{said}")
        return self._ready_words in said

    def ready(self):
        wait_for(self.is_ready, self._log.stem, PATIENCE)
        return self

    def restart(self):
        self.kill()
        return self.launch().ready()

    def signal(self, number):
        """Signal the process and all its children."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, number)

    def kill(self):
        self.signal(signal.SIGKILL)
        self.process.wait()

    def stop(self):
        """Send SIGTERM, and return the exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def children(self):
        return [child for child in psutil.Process(self.process.pid).children(recursive=True) if not is_gone(child)]

    def log(self):
        return self._log.read_text(errors="replace")

    def records(self):
        """The structured lines of the log."""
        return [json.loads(line) for line in self.log().splitlines(True) if line.startswith("{") and line[-1] == "\n"]


class Stack:
    """A Redis with any number of gateways and workers. `gateway` and `worker` are those that `start` made."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.settings = settings
        self.redis_port = free_port()
        self.redis_url = f"redis://127.0.0.1:{self.redis_port}/0"
        self.redis = self.gateway = self.worker = None
        self._parts = []
        self._numbers = itertools.count(1)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        for part in reversed(self._parts):
            part.kill()

    def start(self, concurrency=1, durable=False):
        """Start one of each part, or no worker if `concurrency` is 0."""
        self.redis = self.redis or self.start_redis(durable=durable)
        return self.start_service(concurrency)

    def start_service(self, concurrency=1):
        """Start the parts other than Redis."""
        try:
            self.gateway = self.add_gateway()
            self.worker = self.add_worker(concurrency).ready() if concurrency else None
            self.gateway.ready()
        except BaseException:
            self.close()
            raise
        return self

    def start_redis(self, *options, durable=False, program=None):
        command = [
            program or find_redis(),
            "--bind",
            "127.0.0.1",
            "--port",
            self.redis_port,
            "--dir",
            self.folder,
            "--save",
            "",
        ]
        command += ["--appendonly", "yes" if durable else "no", "--appendfsync", "always", *options]
        self.redis = self.add_part("redis", command, "Ready to accept").ready()
        return self.redis

    def add_gateway(self, **settings):
        """Launch a gateway; its `ready` waits for it."""
        address = f"127.0.0.1:{free_port()}"
        env = self.make_environment(**{"listen": address} | settings)
        return self.add_part("gateway", [*COMMAND, "gateway"], "gateway listening", env, address)

    def add_worker(self, concurrency=1, **settings):
        """Launch a worker; its `ready` waits for it."""
        env = self.make_environment(**{"concurrency": concurrency, "preload": "exact"} | settings)
        return self.add_part("worker", [*COMMAND, "worker"], "worker ready", env)

    def add_part(self, name, command, ready_words, env=None, address=None):
        log = self.folder / f"{name}-{next(self._numbers)}.log"
        self._parts.append(Part([str(word) for word in command], log, ready_words, env, address))
        return self._parts[-1]

    @property
    def address(self):
        return self.gateway.address

    def client(self, **options):
        return Client(self.address, **options)

    def store(self):
        """A direct connection to Redis."""
        return redis.Redis.from_url(self.redis_url, protocol=2)

    def make_environment(self, **settings):
        return environment(**({"redis_url": self.redis_url} | self.settings | settings)) | {"TMPDIR": str(self.folder)}
