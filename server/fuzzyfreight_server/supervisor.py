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
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

log = logging.getLogger(__name__)

# Leads the children's process group and waits on a pipe that only this process holds. However this process ends,
# even by kill -9, the pipe closes, and the watchdog removes the folder and kills the group, itself included.
_WATCHDOG = 'trap "" HUP INT TERM; read -r line; rm -rf -- "$0"; kill -s KILL 0'
_USABLE_PARENT = re.compile(r"[\w/.-]{1,58}", re.ASCII)  # a socket's path must fit a URL, and about 100 bytes
_RESTART_SECONDS = 1


class Supervisor:
    """Restarts any part that dies. `folder` is for sockets, and only this user can enter it."""

    def __init__(self) -> None:
        usual = tempfile.gettempdir()
        parent = usual if _USABLE_PARENT.fullmatch(usual) else "/tmp"
        self.folder = Path(tempfile.mkdtemp(prefix="fuzzyfreight-", dir=parent))
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, self.folder], stdin=subprocess.PIPE, env={"PATH": os.defpath}, process_group=0
        )
        self._parts: dict[str, tuple[subprocess.Popen[bytes], dict[str, Any]]] = {}
        self._closing = threading.Event()
        self._restarter = threading.Thread(target=self._restart_dead_parts, name="supervisor", daemon=True)
        self._restarter.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_restarting()
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._watchdog.pid, signal.SIGKILL)
        for process in (self._watchdog, *(process for process, _ in self._parts.values())):
            with process:  # closes its pipes and reaps it
                pass
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self, name: str, command: Sequence[str | Path], **how: Any) -> subprocess.Popen[bytes]:
        """Start a part, with any further arguments of `Popen`."""
        # A killed pool leaves temporary files, and idle BLAS threads spin on cores that the other parts need.
        how["env"] = how.get("env", os.environ) | {"TMPDIR": str(self.folder), "OPENBLAS_NUM_THREADS": "1"}
        how |= {"args": command, "stdin": subprocess.DEVNULL, "process_group": self._watchdog.pid}
        self._parts[name] = subprocess.Popen(**how), how
        return self._parts[name][0]

    def drain(self, name: str, seconds: float) -> None:
        """Ask a part to stop, and give it this long."""
        self._stop_restarting()
        process, _ = self._parts[name]
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(seconds)

    def _stop_restarting(self) -> None:
        self._closing.set()
        self._restarter.join()

    def _restart_dead_parts(self) -> None:
        while not self._closing.wait(_RESTART_SECONDS):
            for name, (process, how) in list(self._parts.items()):
                if process.poll() is not None:
                    log.warning("restarting a part that stopped", extra={"part": name, "exit_code": process.returncode})
                    self._parts[name] = subprocess.Popen(**how), how
