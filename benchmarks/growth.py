"""How time grows with the job: each method on ten times the lanes, and the analyses counted in plain solves.

Each time is for a whole solve, the check included. Exits with 1 if a target is missed.
"""

import json
import sys

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.warmup import load_kernels

from .instances import make, tight
from .reporting import heading, row, run_parts, timed, verdict

MOST_GROWTH, MOST_SOLVES = 20, 500


def build_shapes(size):
    costs, supply, demand = make("cities", 30, size)
    few = np.random.default_rng(0).integers(1, 4, costs.shape)
    return {
        "tight": Problem(**tight(size)),
        "wide": Problem(costs=costs, supply=supply, demand=demand),
        "tall": Problem(costs=costs.T, supply=demand, demand=supply),
        "wide, costs 1, 2 or 3": Problem(costs=few, supply=supply, demand=demand),
    }


def methods(quick):
    for size in [1000] if quick else [1000, 10_000]:
        small, large = build_shapes(size), build_shapes(10 * size)
        heading(f"Seconds for 30 by {10 * size:,} places, and the growth from {size:,}", "method", *small, "target")
        for method in (name for name in registry.METHODS if name != "max-min"):
            pairs = [[timed(solve, group[name], method=method)[1] for group in (small, large)] for name in small]
            cells = [f"{after:.2f} ({after / before:.0f}x)" for before, after in pairs]
            growth = pairs[0][1] / pairs[0][0]
            row(f"`{method}`", *cells, verdict(f"growth of {method}", growth, MOST_GROWTH if size == 1000 else None))


def cost_range(quick):
    heading("`cost_range=5`", "problem", "plain solve", "range", "in plain solves", "target")
    for size in [10_000] if quick else [1000, 10_000, 100_000]:
        problem = Problem(**tight(size))
        (_, plain), (solution, whole) = timed(solve, problem), timed(solve, problem, cost_range=5)
        assert all(level.lower <= level.upper <= level.upper_bound for level in solution.cost_range)
        judged = verdict(f"cost range of tight({size})", whole / plain, MOST_SOLVES)
        row(f"tight({size})", f"{plain:.3f}", f"{whole:.2f}", f"{whole / plain:.0f}", judged)


def front(quick):
    arguments = tight(2000)
    costs = arguments["lanes"].pop("cost")
    arguments["lanes"]["objectives"] = {"cost": costs, "hours": np.random.default_rng(0).uniform(1, 9, len(costs))}
    problem, questions = Problem(**arguments), [{"pareto_points": 20}, {"pareto_points": 20, "pareto_values": True}]
    heading("Two objectives on 30,000 lanes", "options", "points", "complete", "seconds", "MB of JSON")
    for options in questions if quick else [*questions, {"pareto": True}, {"pareto_values": True}]:
        solution, seconds = timed(solve, problem, **options)
        size = len(json.dumps(solution.to_json())) / 1e6
        row(str(options), f"{len(solution.pareto):,}", str(solution.pareto_complete), f"{seconds:.2f}", f"{size:.1f}")


if __name__ == "__main__":
    load_kernels()
    sys.exit(run_parts(__doc__, {"methods": methods, "cost-range": cost_range, "front": front}))
