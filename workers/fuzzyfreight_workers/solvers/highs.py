"""HiGHS, for the programmes that are not network flows, under the solve's time limit and cancel.

`Model` holds a programme that may be changed and solved again from its last basis. `search` runs branch and bound.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue
from typing import Any, Literal, TypeAlias

import numpy as np

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight._typing import Floats, Indices, Mask

from ..control import Control

Limits: TypeAlias = tuple[Floats, Floats]
Entries: TypeAlias = tuple[Indices, Indices, Floats]
"""The row, the column and the coefficient of each. No two are in one place."""
Stop: TypeAlias = Literal["optimal", "infeasible", "unbounded", "limit", "failed"]
Watch: TypeAlias = Callable[["Answer"], bool]
"""Is told of each better point, and of each better bound with no columns. It returns True to end the search."""

_STOPS: dict[str, Stop] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    **dict.fromkeys(("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kInterrupt"), "limit"),
}
_ALWAYS = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12, "infinite_cost": math.inf}
_LINEAR = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": "off"}
_WHOLE = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9}
_MOST_NODES = 20_000
_POLL_SECONDS = 0.05
_BRIEF_SECONDS, _FEW_ENTRIES = 1.5, 600


class HighsError(FuzzyFreightError):
    """HiGHS refused a call, as it does a coefficient above 1e15."""


@dataclass(frozen=True, eq=False)
class Programme:
    """Minimise `costs` over columns within their limits, with each row's sum within its own."""

    costs: Floats
    column_limits: Limits
    row_limits: Limits
    entries: Entries
    whole: Mask | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """HiGHS's word, which the caller must check. Arrays that it did not give are empty."""

    stop: Stop
    value: float = math.inf
    bound: float = -math.inf
    columns: Floats = field(default_factory=lambda: np.zeros(0))
    """The best feasible point."""
    row_duals: Floats = field(default_factory=lambda: np.zeros(0))
    """The change in value for one more unit of each row's limit."""
    ray: Floats = field(default_factory=lambda: np.zeros(0))
    """Over the rows of an infeasible linear programme, signed as duals are; over the columns of an unbounded one."""
    pivots: int = 0


class Model:
    """A programme inside HiGHS, with any of HiGHS's own options."""

    def __init__(self, programme: Programme, **options: Any) -> None:
        import highspy

        self._library: Any = highspy
        self._highs, self._is_linear = self._library.Highs(), programme.whole is None or not programme.whole.any()
        self.set_options(**_ALWAYS | (_LINEAR if self._is_linear else _WHOLE) | options)
        self.add_rows(programme.row_limits, (np.zeros(0, int), np.zeros(0, int), np.zeros(0)))
        self.add_columns(programme.costs, programme.column_limits, programme.entries)
        if programme.whole is not None:
            self._change("changeColsIntegrality", np.arange(len(programme.whole)), programme.whole.astype(np.uint8))

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self._call("setOptionValue", name, value)

    def add_rows(self, limits: Limits, entries: Entries) -> None:
        """The entries number the new rows from 0."""
        self._call("addRows", len(limits[0]), *limits, *_compress(len(limits[0]), *entries))

    def add_columns(self, costs: Floats, limits: Limits, entries: Entries) -> None:
        """The entries number the new columns from 0."""
        self._call("addCols", len(costs), costs, *limits, *_compress(len(costs), entries[1], entries[0], entries[2]))

    def change_costs(self, columns: Indices, costs: Floats) -> None:
        self._change("changeColsCost", columns, costs)

    def change_limits(self, columns: Indices, limits: Limits) -> None:
        self._change("changeColsBounds", columns, *limits)

    def solve(
        self, control: Control, start: Floats | None = None, watch: Watch | None = None, *, wants_ray: bool = True
    ) -> Answer:
        """Starts from the point `start`, or else the last basis. After presolve a ray takes a second solve."""
        highs, stop, events = self._highs, threading.Event(), SimpleQueue[Answer | None]()
        if start is not None:
            self._change("setSolution", np.arange(len(start)), start)

        def pass_on(event: Any, value: float = math.inf, columns: Any = ()) -> None:
            events.put(Answer("limit", value, event.data_out.mip_dual_bound, np.array(columns)))

        highs.clearCallbacks()
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(stop.is_set()))
        if watch is not None:
            highs.cbMipInterrupt.subscribe(pass_on)
            highs.cbMipImprovingSolution.subscribe(
                lambda event: pass_on(event, event.data_out.objective_function_value, event.data_out.mip_solution)
            )
        # On a new thread: HiGHS sizes its pool once for each thread, and the caller may use HiGHS with another size.
        with ThreadPoolExecutor(1, "highs") as pool:
            running = pool.submit(self._run, wants_ray)
            running.add_done_callback(lambda _: events.put(None))
            try:
                _follow(events, control, watch)
            finally:
                stop.set()
        control.must_stop()
        return running.result()

    def _run(self, wants_ray: bool) -> Answer:
        highs = self._highs
        has_failed = highs.run() == self._library.HighsStatus.kError
        stop = "failed" if has_failed else _STOPS.get(highs.getModelStatus().name, "failed")
        info, solution = highs.getInfo(), highs.getSolution()
        answer = Answer(stop, pivots=max(info.simplex_iteration_count, 0))
        if info.primal_solution_status == self._library.SolutionStatus.kSolutionStatusFeasible:
            answer = replace(answer, value=info.objective_function_value, columns=np.array(solution.col_value))
        if not self._is_linear:
            return replace(answer, bound=info.mip_dual_bound) if stop in ("optimal", "limit") else answer
        if wants_ray and stop in ("infeasible", "unbounded"):
            status, exists, ray = highs.getDualRay() if stop == "infeasible" else highs.getPrimalRay()
            return replace(answer, ray=ray) if exists and status != self._library.HighsStatus.kError else answer
        bound = answer.value if stop == "optimal" else -math.inf
        return replace(answer, bound=bound, row_duals=np.array(solution.row_dual))

    def _change(self, method: str, columns: Indices, *values: Any) -> None:
        self._call(method, len(columns), columns.astype(np.int32), *values)

    def _call(self, method: str, *arguments: Any) -> None:
        if getattr(self._highs, method)(*arguments) == self._library.HighsStatus.kError:
            raise HighsError(f"HiGHS refused {method}: the figures may span too many digits")


def minimise(programme: Programme, control: Control, start: Floats | None = None) -> Answer | None:
    """The best point found in a modest search, or None if there is none. Raises Cancelled."""
    answer = search(programme, control, start, mip_max_nodes=_MOST_NODES)
    return answer if len(answer.columns) else None


def search(
    programme: Programme, control: Control, start: Floats | None = None, watch: Watch | None = None, **options: Any
) -> Answer:
    """Branch and bound, which has `failed` if HiGHS refuses the programme. Raises Cancelled.

    HiGHS heeds no interrupt while it solves a relaxation or runs a heuristic, which can take minutes. So a search that
    is neither small nor given a brief `time_limit` runs in a process of its own, which can be killed.
    """
    options["time_limit"] = min(options.get("time_limit", math.inf), control.remaining)
    if programme.whole is None or len(programme.entries[0]) <= _FEW_ENTRIES or options["time_limit"] <= _BRIEF_SECONDS:
        try:
            return Model(programme, **options).solve(control, start, watch)
        except HighsError:
            return Answer("failed")
    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    child: Any = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, start_new_session=True
    )
    events = SimpleQueue[Answer | None]()

    def relay() -> None:
        try:
            pickle.dump((programme, start, options), child.stdin)
            child.stdin.flush()
            while isinstance(event := pickle.load(child.stdout), Answer):
                events.put(event)
        except (OSError, EOFError, pickle.UnpicklingError):
            events.put(Answer("failed"))
        finally:
            events.put(None)

    with contextlib.suppress(BrokenPipeError), child, ThreadPoolExecutor(1, "highs") as pool:
        pool.submit(relay)
        try:
            answer = _follow(events, control, watch)
        finally:
            child.kill()
    return answer


def _follow(events: SimpleQueue[Answer | None], control: Control, watch: Watch | None) -> Answer:
    """Gathers the best point and bound until the events end, time is up, or `watch` has seen enough."""
    best = Answer("limit")
    while not control.must_stop():
        with contextlib.suppress(Empty):
            if (event := events.get(timeout=_POLL_SECONDS)) is None:
                break
            is_news = event.value < best.value or event.bound > best.bound
            best = replace(event if len(event.columns) else best, stop=event.stop, bound=max(event.bound, best.bound))
            if is_news and watch is not None and watch(event):
                break
    return best


def _serve() -> None:
    """The other process of `search`. It ends as soon as its parent does."""
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS now and then prints, whatever its options say.

    def send(event: Answer | None) -> bool:
        pickle.dump(event, output)
        output.flush()
        return False

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    with contextlib.suppress(OSError, EOFError, MemoryError, HighsError):
        programme, start, options = pickle.load(sys.stdin.buffer)
        threading.Thread(target=leave_with_parent, daemon=True).start()
        send(Model(programme, **options).solve(Control(), start, send))
        send(None)


def _compress(count: int, lines: Indices, places: Indices, values: Floats) -> tuple[int, Indices, Indices, Floats]:
    """Entries as HiGHS takes them: line by line, with where each line starts."""
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count))
    return len(order), starts.astype(np.int32), places[order].astype(np.int32), values[order]
