"""The one way in which kernels are compiled: by Numba, at their first call, into a cache on disk.

Loading Numba takes far longer than Python takes to solve a tiny table, so nothing here imports it before it is needed.
"""

from __future__ import annotations

import os
import stat
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MOST_SECONDS_INTERPRETED = 0.3  # In all. A process that solves this much is better off loading Numba.

on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)
"""Called when a kernel was not in the cache and had to be compiled, which is seldom true of just one."""
_interpreting = ContextVar("interpreting", default=False)


class _Clock:
    """A monotonic clock that stands still while a kernel loads, so that no time limit is spent on that."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._behind, self._stopped_at = 0.0, 0.0

    def read(self) -> float:
        return self._stopped_at or time.monotonic() - self._behind

    @contextmanager
    def pause(self) -> Iterator[None]:
        with self._lock:
            self._stopped_at = reading = self.read()
            try:
                yield
            finally:
                self._behind, self._stopped_at = time.monotonic() - reading, 0.0


clock = _Clock()


class Kernel:
    """Stands in for Numba's dispatcher, for Python and for other kernels."""

    seconds_to_interpret = _MOST_SECONDS_INTERPRETED

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function, self._options, self._loaded = function, options, False
        self.is_step = "forceinline" in options

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        library: Any = numba
        options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, **self._options}
        dispatcher = library.njit(**options)(self.function)
        if not self.is_step:
            _enable_caching(dispatcher, library.config)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        if _interpreting.get():
            return self.function(*(arguments if self.is_step else map(_expose, arguments)))
        if self._loaded:
            return self.dispatcher(*arguments)
        with clock.pause():
            result = self.dispatcher(*arguments)
        self._loaded, Kernel.seconds_to_interpret = True, 0
        if self.dispatcher.stats.cache_misses and (announce := on_compile.get()):
            announce()
        return result


def kernel(function: _Function) -> _Function:
    """A kernel that Python calls. It allocates nothing, so arrays pass through it without reference counting.

    Numba's cache only watches a kernel's own file: after editing a `step` that another file uses, delete __pycache__.
    """
    return cast(_Function, Kernel(function, nogil=True))


def reduction(function: _Function) -> _Function:
    """A kernel whose floating-point minima and maxima may be reordered, so that they vectorise. No NaN may enter."""
    return cast(_Function, Kernel(function, nogil=True, fastmath={"nnan", "nsz", "reassoc", "contract"}))


def step(function: _Function) -> _Function:
    """A part of a kernel, inlined into it."""
    return cast(_Function, Kernel(function, no_cpython_wrapper=True, forceinline=True))


def is_worth_interpreting() -> bool:
    return Kernel.seconds_to_interpret > 0


@contextmanager
def interpret() -> Iterator[None]:
    """Runs kernels as the plain Python that they are. They may only index and slice arrays of one dimension."""
    began, token = time.monotonic(), _interpreting.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _interpreting.reset(token)
        Kernel.seconds_to_interpret -= time.monotonic() - began


def _expose(argument: Any) -> Any:
    """A memoryview gives Python's own integers, which mix as freely as Numba's do. NumPy's would overflow."""
    if isinstance(argument, tuple):
        return type(argument)(*map(_expose, argument))
    return argument.view(argument.dtype.char).data if isinstance(argument, np.ndarray) else argument


def _enable_caching(dispatcher: Any, config: Any) -> None:
    """Numba raises RuntimeError if it can write nowhere. With no folder at all, each process compiles for itself."""
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        if folder := find_cache_folder():
            config.CACHE_DIR = str(folder)
            with suppress(RuntimeError):
                dispatcher.enable_caching()


@cache
def find_cache_folder() -> Path | None:
    """The first that can be written of Numba's own three places, or else a private one among the temporary files."""
    users = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "numba")
    for name in (os.environ.get("NUMBA_CACHE_DIR"), Path(__file__).with_name("__pycache__"), users):
        with suppress(OSError):
            if name and not str(name).startswith("~"):
                os.makedirs(name, exist_ok=True)
                if os.access(name, os.W_OK):
                    return Path(name)
    with suppress(OSError, AttributeError):  # Windows has no getuid.
        folder = Path(tempfile.gettempdir(), f"fuzzyfreight-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()  # The cache holds code, so nobody else may have written it.
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o022:
            return folder
    return None
