"""Runs the parts of an embedded stack as child processes, which cannot outlive this one."""

import contextlib
import logging
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from fuzzyfreight._errors import FuzzyFreightError

log = logging.getLogger(__name__)

# Leads the children's process group and waits on a pipe that only this process holds. However this process ends,
# even by kill -9, the pipe closes, and the watchdog removes the folder and kills the group, itself included.
_WATCHDOG = 'trap "" HUP INT TERM; read -r line; rm -rf -- "$0"; kill -s KILL 0'
_USABLE_PARENT = re.compile(r"[\w/.-]{1,58}", re.ASCII)  # a socket's path must fit a URL, and about 100 bytes
_RESTART_SECONDS = 1
_MOST_FAILURES, _STEADY_SECONDS = 3, 60

Process = subprocess.Popen[bytes]


@dataclass
class _Part:
    start: Callable[[], Process]
    process: Process
    started: float = field(default_factory=time.monotonic)
    failures: int = 0  # in a row: the times that it gave up by itself soon after starting


class Supervisor:
    """Restarts any part that dies. `folder` is for sockets, and only this user can enter it.

    If a part cannot be restarted, this process is interrupted as by Ctrl-C, and leaving the supervisor raises why.
    """

    def __init__(self) -> None:
        usual = tempfile.gettempdir()
        parent = usual if _USABLE_PARENT.fullmatch(usual) else "/tmp"
        self.folder = Path(tempfile.mkdtemp(prefix="fuzzyfreight-", dir=parent))
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, self.folder], stdin=subprocess.PIPE, env={"PATH": os.defpath}, process_group=0
        )
        self._parts: dict[str, _Part] = {}
        self._failure: FuzzyFreightError | None = None
        self._closing = threading.Event()
        self._restarter = threading.Thread(target=self._supervise, name="supervisor", daemon=True)
        self._restarter.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_restarting()
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._watchdog.pid, signal.SIGKILL)
        for process in (self._watchdog, *(part.process for part in self._parts.values())):
            with process:  # closes its pipes and reaps it
                pass
        shutil.rmtree(self.folder, ignore_errors=True)
        if self._failure:
            raise self._failure from None

    def launch(self, command: Sequence[str | Path], **how: Any) -> Process:
        """Start a process that cannot outlive this one, with any further arguments of `Popen`."""
        # A killed pool leaves temporary files, and idle BLAS threads spin on cores that the other parts need.
        how["env"] = how.get("env", os.environ) | {"TMPDIR": str(self.folder), "OPENBLAS_NUM_THREADS": "1"}
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=self._watchdog.pid, **how)

    def keep_running(self, name: str, start: Callable[[], Process]) -> Process:
        """Call `start` now, and again whenever its process has died."""
        self._parts[name] = _Part(start, start())
        return self._parts[name].process

    def drain(self, name: str, seconds: float) -> None:
        """Ask a part to stop, and give it this long."""
        self._stop_restarting()
        process = self._parts[name].process
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(seconds)

    def _stop_restarting(self) -> None:
        self._closing.set()
        self._restarter.join()

    def _supervise(self) -> None:
        while not self._closing.wait(_RESTART_SECONDS):
            if self._failure:
                os.kill(os.getpid(), signal.SIGINT)
                continue
            try:
                for name, part in list(self._parts.items()):
                    if (code := part.process.poll()) is not None:
                        self._restart(name, part, code)
            except FuzzyFreightError as error:
                self._failure = error

    def _restart(self, name: str, part: _Part, code: int) -> None:
        failures = part.failures + 1 if code > 0 and time.monotonic() < part.started + _STEADY_SECONDS else 0
        if failures == _MOST_FAILURES:
            raise FuzzyFreightError(f"the embedded {name} keeps stopping, with exit code {code}: its log says why")
        log.warning("restarting a part that stopped", extra={"part": name, "exit_code": code})
        self._parts[name] = _Part(part.start, part.start(), failures=failures)
