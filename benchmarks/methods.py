"""Measures the papers' methods. Exits with 1 if a target is missed.

Each time is for a whole solve: the method, the exact solve that gives its gap, and the checker.
"""

import math
import statistics
import sys
import tracemalloc

import numpy as np
import ot

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.warmup import load_kernels
from tests.workers.methods.fuzzy_lp import fuzzy_lp

from .instances import SQUARE, make
from .reporting import heading, missed, row, run_parts, timed

METHODS = [name for name in registry.METHODS if name not in ("exact", "max-min")]
HEURISTICS = [name for name in METHODS if not registry.METHODS[name].info.exact]
FAMILIES = [family for family in SQUARE if family[1:] == (1000, 1000)]
MOST_TIMES_POT, MOST_COPIES, MOST_GROWTH, LEAST_TIMES_LP = 20, 6, 6, 50


def judged(shown, what, holds):
    if not holds:
        missed.append(what)
    return shown if holds else f"{shown}, **missed**"


def problem_of(costs, supply, demand):
    return Problem(costs=costs, supply=supply, demand=demand)


def speed(quick):
    families = FAMILIES[-1:] if quick else FAMILIES
    title = f"Seconds at 1000x1000, and times POT's exact solve (target: {MOST_TIMES_POT})"
    heading(title, "method", *(name for name, _, _ in families), f"memory, in cost tables (target: {MOST_COPIES})")
    tables = [make(*family) for family in families]
    peers = [timed(ot.emd2, supply, demand, costs, numItermax=10**9) for costs, supply, demand in tables]
    row("POT", *(f"{seconds:.2f}" for _, seconds in peers), "")
    for method in METHODS:
        cells = []
        for table, (optimum, peer) in zip(tables, peers, strict=True):
            solution, seconds = timed(solve, problem_of(*table), method=method)
            assert math.isclose(solution.bound, optimum, rel_tol=1e-9)
            cells.append(judged(f"{seconds:.2f} ({seconds / peer:.1f}x)", method, seconds <= MOST_TIMES_POT * peer))
        copies = peak_bytes(problem_of(*tables[-1]), method) / tables[-1][0].nbytes
        row(f"`{method}`", *cells, judged(f"{copies:.1f}", f"memory of {method}", copies <= MOST_COPIES))


def peak_bytes(problem, method):
    """Beyond the input. Kernels allocate nothing, so NumPy's allocations are all there is."""
    tracemalloc.start()
    solve(problem, method=method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def ties(quick):
    """Twice the side takes 4 times as long in quadratic time, and 8 times in cubic."""
    side = 400 if quick else 1000
    title = f"Tables full of ties: seconds at {side}x{side}, and the growth from half that side"
    heading(title, "method", f"equal costs (target: {MOST_GROWTH}x)", "row plus column", "costs 1, 2 or 3")
    tables = tied_tables(side // 2), tied_tables(side)
    for method in HEURISTICS:
        cells = []
        for small, large in zip(*tables, strict=True):
            before, after = (timed(solve, problem, method=method)[1] for problem in (small, large))
            holds = bool(cells) or after <= MOST_GROWTH * before
            cells.append(judged(f"{after:.2f} ({after / before:.1f}x)", f"equal costs in {method}", holds))
        row(f"`{method}`", *cells)


def tied_tables(side):
    rng, (_, supply, demand) = np.random.default_rng(0), make("uniform", side, side)
    additive = rng.integers(0, 1000, (side, 1)) / 10 + rng.integers(0, 1000, side) / 10
    few = rng.integers(1, 4, (side, side)).astype(float)
    return [problem_of(costs, supply, demand) for costs in (np.full((side, side), 0.1), additive, few)]


def fuzzy_tables(side, seed, arity=4, spare=0.0):
    """Fuzzy costs around 1..100, and supplies and demands whose points balance but for a `spare` share of supply."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 101, (side, side, 1)) * np.sort(rng.uniform(0.7, 1.3, (side, side, arity)))
    demand = np.concatenate([rng.integers(10, 100, (side, 1)), rng.integers(0, 10, (side, arity - 1))], axis=1)
    shares = rng.dirichlet(np.full(side, 3.0))
    supply = np.column_stack([rng.multinomial(int(step * (1 + spare)), shares) for step in demand.sum(axis=0)])
    return costs, supply.cumsum(axis=1).astype(float), demand.cumsum(axis=1).astype(float)


def gaps(quick):
    sizes = {4: 20, 10: 20} if quick else {4: 200, 10: 200, 50: 50}
    columns = [f"{side}x{side}" for side in sizes]
    heading("The gap as a share of the optimum: mean / worst", "method", *columns, "optimal at 4x4")
    problems = [[problem_of(*fuzzy_tables(side, seed)) for seed in range(count)] for side, count in sizes.items()]
    for method in HEURISTICS:
        shares = [[(s := solve(problem, method=method)).gap / s.bound for problem in group] for group in problems]
        cells = [f"{statistics.mean(group):.1%} / {max(group):.0%}" for group in shares]
        row(f"`{method}`", *cells, f"{shares[0].count(0) / len(shares[0]):.0%}")


def against_lp(quick):
    title = f"`fully-fuzzy` on 200x200 trapezoids, in seconds (target: {LEAST_TIMES_LP} times as fast)"
    heading(title, "totals", "`fully-fuzzy`", "plain LP on HiGHS", "times as fast")
    for name, spare in (("balanced", 0.0), ("20% spare supply", 0.2)):
        tables = fuzzy_tables(200, 0, spare=spare)
        solution, ours = timed(solve, problem_of(*tables), method="fully-fuzzy")
        optimum, theirs = timed(fuzzy_lp, *tables, np.full(4, 0.25))
        assert math.isclose(solution.value, optimum, rel_tol=1e-7)
        ratio = theirs / ours
        row(name, f"{ours:.3f}", f"{theirs:.1f}", judged(f"{ratio:.0f}", f"the LP, {name}", ratio >= LEAST_TIMES_LP))


if __name__ == "__main__":
    load_kernels()
    sys.exit(run_parts(__doc__, {"speed": speed, "ties": ties, "gaps": gaps, "lp": against_lp}))
