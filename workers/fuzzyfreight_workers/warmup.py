"""Compiles the kernels, or loads them from the disk cache. `python -m fuzzyfreight_workers.warmup` fills the cache."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfreight import Network, Problem
from fuzzyfreight._model.options import Options

from .admission import registry
from .compiler import find_cache_folder
from .formulation.transport import formulate


@cache
def load_kernels(*, everything: bool = True) -> None:
    """Solves a few problems that between them call each kernel: the exact solver's first, and then all the others."""
    if everything:
        load_kernels(everything=False)
        _run_network_solvers()
        _run_other_methods()
    else:
        _run_simplex()
    with suppress(OSError):
        if stamp := _locate_stamp(everything):
            stamp.write_text(_fingerprint_sources())


def is_compiled(*, everything: bool) -> bool:
    """Whether `load_kernels` would find all that it needs in the cache."""
    stamp = _locate_stamp(everything)
    return stamp is not None and stamp.exists() and stamp.read_text() == _fingerprint_sources()


def _run_simplex() -> None:
    from . import engine
    from .solvers.simplex import optimise
    from .solvers.simplex.search import SMALL

    side = int(SMALL**0.5) + 1
    costs = np.random.default_rng(0).random((side, side))
    # The pivots' kernels come first: all tables need them, and a large one compiles others in the meantime.
    engine.run(Problem(costs=costs[1:, 1:], supply=np.ones(side - 1), demand=np.ones(side - 1)), Options())
    quantities: dict[str, Any] = {"supply": np.ones(side), "demand": np.ones(side)}
    sources, destinations = np.divmod(np.arange(costs.size), side)
    listed = {"source_index": sources, "destination_index": destinations, "cost": costs.ravel()}
    for lanes in ({"costs": costs}, {"lanes": listed}):
        engine.run(Problem(**lanes, **quantities), Options())
    tableau = formulate(Problem(costs=costs, capacities=costs + 1, **quantities), Options())["cost"]
    optimise(tableau, start=optimise(tableau).plan)


def _run_network_solvers() -> None:
    from . import engine
    from .solvers import design

    network = Network(
        supply=[{"source": "plant", "supply": 9}],
        demand=[{"destination": "shop", "demand": [1, 2, 3, 4, 5, 6, 7], "shortage_cost": 9}],
        lanes=[
            {"source": "plant", "destination": "hub", "cost": 1},
            {"source": "hub", "destination": "shop", "cost": 1},
        ],
    )
    for hedge in (False, True):  # With so many points, the hedged plan needs every kernel of convex costs.
        engine.run(network, Options(hedge=hedge))
    design.load_kernels()


def _run_other_methods() -> None:
    from . import engine

    small = Problem(costs=[[4, 6, 9], [5, 3, 8], [7, 4, 2]], supply=[[1, 2, 3], 5, 6], demand=[[1, 2, 3], 7, 4])
    engine.run(small, Options(cost_range=2))
    for candidate in registry.list_candidates(small, Options()):
        for improve in () if candidate.reason else (False, True):
            engine.run(small, Options(method=candidate.method, improve=improve))


def _locate_stamp(everything: bool) -> Path | None:
    folder = find_cache_folder()
    return folder and folder / f"fuzzyfreight-{'all' if everything else 'exact'}.{sys.implementation.cache_tag}.warm"


def _fingerprint_sources() -> str:
    """Changes when Numba or a file of kernels does, as the cache's entries then lapse."""
    files = [path for path in sorted(Path(__file__).parent.rglob("*.py")) if b"\n@kernel" in path.read_bytes()]
    files += [Path(spec.origin)] if (spec := find_spec("numba")) and spec.origin else []
    return "".join(f"{path} {int(path.stat().st_mtime)}\n" for path in files)


if __name__ == "__main__":
    load_kernels()
