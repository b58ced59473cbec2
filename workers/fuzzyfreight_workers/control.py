"""How a running solve is watched and stopped."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from fuzzyfreight._errors import Cancelled
from fuzzyfreight._results.analysis import CostLevel
from fuzzyfreight._results.progress import Progress

_SECONDS_BETWEEN_REPORTS = 0.25


class Unproved(Exception):
    """An answer cannot be proved. The text says why, as the start of a sentence."""


class OutOfTime(Unproved):
    def __init__(self) -> None:
        super().__init__("The time limit came")


class Control:
    """The clock starts when this is made. Work calls `must_stop` between slices of a few tens of milliseconds."""

    def __init__(
        self,
        time_limit: float | None = None,
        cancelled: Callable[[], bool] | None = None,
        report: Callable[[Progress], None] | None = None,
    ) -> None:
        self._started = self._reported = time.monotonic()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._cancelled, self._report = cancelled, report
        self._stage, self._message, self._iterations = "solving", "", 0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the time limit: infinite without one, and never negative."""
        return max(self._time_limit - self.elapsed, 0.0)

    def limit(self, seconds: float | None) -> None:
        """Tightens the time limit."""
        self._time_limit = min(self._time_limit, math.inf if seconds is None else seconds)

    def stage(self, stage: str, message: str = "") -> None:
        """Names the work that follows. A stage that ends quickly is never reported."""
        self._stage, self._message, self._iterations = stage, message, 0
        self.must_stop()

    def must_stop(self, iterations: int = 0) -> bool:
        """Counts more iterations, and says whether time is up. Raises Cancelled if the solve was cancelled."""
        if self._cancelled is not None and self._cancelled():
            raise Cancelled("the solve was cancelled")
        self._iterations += iterations
        now = time.monotonic()
        if now - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._send(None)
        return now - self._started >= self._time_limit

    def keep_going(self, iterations: int = 0) -> None:
        """As `must_stop`, but raises OutOfTime."""
        if self.must_stop(iterations):
            raise OutOfTime

    def report_level(self, level: CostLevel) -> None:
        """Always reported, however soon after the last report."""
        self._send(level)

    def _send(self, level: CostLevel | None) -> None:
        self._reported = time.monotonic()
        if self._report is not None:
            self._report(Progress(self._stage, self._message, self._iterations, self.elapsed, level))
