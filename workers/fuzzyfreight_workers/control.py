"""How a running solve is watched and stopped."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any

from fuzzyfreight._errors import Cancelled
from fuzzyfreight._results.analysis import CostLevel
from fuzzyfreight._results.progress import Progress
from fuzzyfreight._results.solution import Solution

from .compiler import clock

_SECONDS_BETWEEN_REPORTS = 0.25
_SECONDS_BETWEEN_BOUNDS = 0.05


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
        self._started = self._reported = clock.read()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._cancelled, self._report = cancelled, report
        self._stage, self._message, self._iterations = "solving", "", 0
        self._value: float | None = None
        self._bound: float | None = None
        self._streams_plans, self._said_compiling = True, False

    @property
    def elapsed(self) -> float:
        return clock.read() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the time limit: infinite without one, and never negative."""
        return max(self._time_limit - self.elapsed, 0.0)

    def limit(self, seconds: float | None) -> None:
        """Tightens the time limit."""
        self._time_limit = min(self._time_limit, math.inf if seconds is None else seconds)

    def share(self, part: float) -> Control:
        """For work on the way, which gets this part of the time that is left. Its plans' values are not reported."""
        shared = copy.copy(self)
        shared.limit(self.elapsed + part * self.remaining)
        shared._streams_plans = False
        return shared

    def stage(self, stage: str, message: str = "") -> None:
        """Names the work that follows. A stage that ends quickly is never reported."""
        self._stage, self._message, self._iterations = stage, message, 0
        self.must_stop()

    def must_stop(self, iterations: int = 0) -> bool:
        """Counts more iterations, and says whether time is up. Raises Cancelled if the solve was cancelled."""
        if self._cancelled is not None and self._cancelled():
            raise Cancelled("the solve was cancelled")
        self._iterations += iterations
        now = clock.read()
        if now - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._send()
        return now - self._started >= self._time_limit

    def keep_going(self, iterations: int = 0) -> None:
        """As `must_stop`, but raises OutOfTime."""
        if self.must_stop(iterations):
            raise OutOfTime

    def report_level(self, level: CostLevel) -> None:
        """Always reported, however soon after the last report."""
        self._send(cost_level=level)

    def report_plan(self, value: float | None, bound: float | None) -> None:
        """The best so far. A better plan is reported at once, and a bound that rises fast with the next report."""
        if self._streams_plans:
            is_better = value is not None and math.isfinite(value) and (self._value is None or value < self._value)
            self._value = value if is_better else self._value
            self._bound = bound if bound is not None and math.isfinite(bound) else self._bound
            if is_better or clock.read() - self._reported >= _SECONDS_BETWEEN_BOUNDS:
                self._send()

    def report_solution(self, solution: Solution) -> None:
        """A verified plan, ahead of the longer work on its alternatives."""
        self._send(solution=solution, value=solution.value, bound=solution.bound)

    def report_compiling(self) -> None:
        if not self._said_compiling:
            self._said_compiling = True
            self._send(message="Compiling the solver. This happens once.")

    def _send(self, **news: Any) -> None:
        self._reported = clock.read()
        if self._report is not None:
            figures = {"message": self._message, "value": self._value, "bound": self._bound, **news}
            self._report(Progress(self._stage, iterations=self._iterations, elapsed=self.elapsed, **figures))
