"""Times a hedged plan against the plain plan for the same problem, and against HiGHS on the same model.

HiGHS gets the model twice: exactly, as a quadratic programme, and as a linear one whose curves are cut into pieces.
Exits with 1 if a target is missed.
"""

import math
import statistics
import sys
from typing import NamedTuple

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve

from .instances import make
from .reporting import heading, row, run_parts, timed, verdict

OVERSTOCK_COST = 500.0
PIECES = 8  # For each side of a triangle.
USUAL = 100, 10_000


class Case(NamedTuple):
    costs: np.ndarray
    supply: np.ndarray
    demand: np.ndarray  # The least, the likeliest and the greatest.
    shortage_cost: float


def build_case(shape, shortage_cost, seed):
    """Each demand may be a tenth to a half below or above its likeliest. Supply is the total of those."""
    costs, supply, likeliest = make("cities", *shape, seed)
    below, above = np.random.default_rng(seed).uniform(0.1, 0.5, (2, len(likeliest)))
    return Case(
        costs, supply, likeliest[:, None] * np.column_stack([1 - below, 0 * below + 1, 1 + above]), shortage_cost
    )


def solve_plain(case):
    return solve(Problem(costs=case.costs, supply=case.supply, demand=case.demand)).value


def solve_hedged(case):
    prices = {"shortage_cost": case.shortage_cost, "overstock_cost": OVERSTOCK_COST}
    solution = solve(Problem(costs=case.costs, supply=case.supply, demand=case.demand), hedge=True, **prices)
    assert solution.status == "optimal", solution.status
    return solution.value


def solve_on_highs(case, pieces, seconds):
    """Exactly, if `pieces` is 0. None if HiGHS gives up or takes too long.

    A store's intake fills the stretch up to its least demand, then each side of its triangle. A unit at y is worth the
    shortage cost times 1 - F(y), less the overstock cost times F(y), and F rises by a half over each side.
    """
    import highspy

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "time_limit": float(seconds)}.items():
        highs.setOptionValue(option, value)
    (sources, stores), spread = case.costs.shape, case.shortage_cost + OVERSTOCK_COST
    lower, upper = np.append(np.full(sources, -np.inf), np.zeros(stores)), np.append(case.supply, np.zeros(stores))
    highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), [], [])

    def add_columns(costs, capacities, rows, weight):
        count, each = rows.shape
        matrix = rows.size, each * np.arange(count, dtype=np.int32), rows.ravel().astype(np.int32)
        highs.addCols(count, np.full(count, costs), np.zeros(count), capacities, *matrix, np.full(rows.size, weight))

    lanes = np.column_stack(np.divmod(np.arange(case.costs.size), stores)) + np.array([0, sources])
    add_columns(case.costs.ravel(), np.full(len(lanes), np.inf), lanes, 1.0)
    intakes, sides, cuts = sources + np.arange(stores)[:, None], np.diff(case.demand).T, pieces or 1
    add_columns(-case.shortage_cost, case.demand[:, 0].copy(), intakes, -1.0)
    for place in range(2 * cuts):
        credibility = (place + 0.5 * bool(pieces)) / (2 * cuts)
        add_columns(spread * credibility - case.shortage_cost, sides[place // cuts] / cuts, intakes, -1.0)
    if not pieces:
        count = highs.getNumCol()
        sloping = np.arange(count - sides.size, count, dtype=np.int32)
        starts = np.append(np.zeros(count - sides.size), np.arange(sides.size)).astype(np.int32)
        highs.passHessian(
            count, sides.size, highspy.HessianFormat.kTriangular, starts, sloping, spread / 2 / sides.ravel()
        )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return highs.getObjectiveValue() + case.shortage_cost * (case.demand @ [0.25, 0.5, 0.25]).sum()


def race_plain(shape, shortage_cost, seeds, target=None):
    cases = (build_case(shape, shortage_cost, seed) for seed in range(seeds))
    pairs = [(timed(solve_plain, case)[1], timed(solve_hedged, case)[1]) for case in cases]
    ratios, name = [hedged / plain for plain, hedged in pairs], "cities {}x{}".format(*shape)
    ratio, medians = statistics.median(ratios), (f"{statistics.median(side):.3g}" for side in zip(*pairs, strict=True))
    row(name, f"{shortage_cost:g}", *medians, f"{ratio:.1f}", f"{max(ratios):.1f}", verdict(name, ratio, target))


def race_highs(shape, seconds):
    case = build_case(shape, 10_000.0, 0)
    value, ours = timed(solve_hedged, case)
    cells = [f"{ours:.3g}"]
    for pieces in (0, PIECES):
        found, spent = timed(solve_on_highs, case, pieces, seconds)
        assert found is None or (
            value <= found * (1 + 1e-7) and math.isclose(value, found, rel_tol=1e-3 if pieces else 1e-6)
        )
        cells.append(f"no optimum after {spent:.3g}" if found is None else f"{spent:.3g}")
    row("cities {}x{}".format(*shape), *cells, "" if found is None else f"{found / value - 1:.1e}")


def race_all_plain(quick):
    heading("Hedged plans, in seconds", "problem", "shortage cost", "plain", "hedged", "ratio", "worst seed", "target")
    race_plain(USUAL, 10_000.0, 3, 8)
    for shortage_cost in (3000.0, 100_000.0):  # Less than the longest lanes cost, and far more than any does.
        race_plain(USUAL, shortage_cost, 3)
    for shape in [(1000, 1000)] + [(100, 100_000)] * (not quick):
        race_plain(shape, 10_000.0, 1)


def race_all_highs(quick):
    heading("Beside HiGHS, in seconds", "problem", "ours", "quadratic", "in pieces", "extra cost of the pieces")
    for shape in ((20, 300), USUAL):
        race_highs(shape, 8 if quick else 120)


if __name__ == "__main__":
    solve_hedged(build_case((20, 300), 10_000.0, 0))  # Loads the kernels.
    sys.exit(run_parts(__doc__, {"plain": race_all_plain, "highs": race_all_highs}))
