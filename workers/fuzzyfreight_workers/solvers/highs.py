"""HiGHS, for the programmes that are not network flows, under the solve's time limit and cancel."""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ..control import Control

_MOST_NODES = 20_000
_POLL_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Programme:
    """Minimise `costs` over columns within their limits, with each row's sum within its own."""

    costs: Floats
    column_limits: tuple[Floats, Floats]
    row_limits: tuple[Floats, Floats]
    entries: tuple[Indices, Indices, Floats]
    """The row, the column and the coefficient of each."""
    whole: Mask | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """HiGHS's word, which the caller must check."""

    columns: Floats
    row_duals: Floats


def minimise(programme: Programme, control: Control, start: Floats | None = None) -> Answer | None:
    """The best point found, or None if there is none. Raises Cancelled."""
    import highspy

    library: Any = highspy
    highs = library.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": control.remaining,
        "small_matrix_value": 1e-12,
    }
    if programme.whole is None:
        options |= {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": "off"}
    else:
        options |= {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "mip_max_nodes": _MOST_NODES}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    _load(highs, programme)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    _run(highs, control)
    if highs.getInfo().primal_solution_status != library.SolutionStatus.kSolutionStatusFeasible:
        return None
    solution = highs.getSolution()
    return Answer(np.array(solution.col_value), np.array(solution.row_dual))


def _run(highs: Any, control: Control) -> None:
    """On a new thread: HiGHS fixes its pool's size once for each thread, and the caller may use HiGHS with another."""
    stop = threading.Event()
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(stop.is_set()))
    with ThreadPoolExecutor(1, "highs") as pool:
        running = pool.submit(highs.run)
        try:
            while not control.must_stop() and not wait([running], _POLL_SECONDS).done:
                pass
        finally:
            stop.set()
    running.result()
    control.must_stop()


def _load(highs: Any, programme: Programme) -> None:
    (rows, columns, coefficients), count = programme.entries, len(programme.costs)
    row_count, order = len(programme.row_limits[0]), np.argsort(columns, kind="stable")
    highs.addRows(row_count, *programme.row_limits, 0, np.zeros(row_count, np.int32), [], [])
    starts = np.searchsorted(columns[order], np.arange(count)).astype(np.int32)
    matrix = len(order), starts, rows[order].astype(np.int32), coefficients[order]
    highs.addCols(count, programme.costs, *programme.column_limits, *matrix)
    if programme.whole is not None:
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), programme.whole.astype(np.uint8))
