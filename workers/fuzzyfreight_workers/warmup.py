"""Compiles the kernels, or loads them from the disk cache. `python -m fuzzyfreight_workers.warmup` fills the cache."""

from __future__ import annotations

import os
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._model.options import Options

from .admission import registry
from .formulation.transport import formulate


@cache
def load_kernels(*, everything: bool = True) -> None:
    """Solves a few problems that between them call each kernel: the exact solver's, or all of them."""
    from . import engine
    from .solvers.simplex import optimise
    from .solvers.simplex.search import SMALL

    side = int(SMALL**0.5) + 1
    costs = np.random.default_rng(0).random((side, side))
    quantities: dict[str, Any] = {"supply": np.ones(side), "demand": np.ones(side)}
    sources, destinations = np.divmod(np.arange(costs.size), side)
    listed = {"source_index": sources, "destination_index": destinations, "cost": costs.ravel()}
    engine.run(Problem(lanes=listed, **quantities), Options())
    tableau = formulate(Problem(costs=costs, capacities=costs + 1, **quantities), Options())["cost"]
    optimise(tableau, start=optimise(tableau).plan)
    if everything:
        small = Problem(costs=[[4, 6, 9], [5, 3, 8], [7, 4, 2]], supply=[[1, 2, 3], 5, 6], demand=[[1, 2, 3], 7, 4])
        for candidate in registry.list_candidates(small, Options()):
            for improve in () if candidate.reason else (False, True):
                engine.run(small, Options(method=candidate.method, improve=improve))
        engine.run(small, Options(cost_range=2))


def is_compiled(*, everything: bool) -> bool:
    """Whether Numba has cached the simplex, or the methods' largest kernel, in any place where it may keep it."""
    module, function = ("zeros", "ship_on_zeros") if everything else ("simplex", "run_pivots")
    source = Path(__file__).parent / ("methods/tableau" if everything else "solvers/simplex") / f"kernels/{module}.py"
    index = f"{module}.{function}-*.py{sys.version_info.major}{sys.version_info.minor}.nbi"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        found = list(Path(chosen).glob(f"kernels_*/{index}"))
    else:
        users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "numba"
        found = list(source.parent.glob(f"__pycache__/{index}"))
        found += [] if os.access(source.parent, os.W_OK) else users.glob(f"kernels_*/{index}")
    return any(path.stat().st_mtime >= source.stat().st_mtime for path in found)


if __name__ == "__main__":
    load_kernels()
