"""Times the cost range against POT, and a what-if against a cold solve: `python -m benchmarks.analysis`.

Both sides of each ratio are timed in turn in one process, and must agree on every cost. The best of each counts.
"""

import argparse
import math
import time

import numpy as np

from fuzzyfreight import Changes, Problem
from fuzzyfreight_server.embedded import open_private_client
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.warmup import load_kernels

from . import instances

FAMILIES = ("uniform", "plane", "cities")
LEVELS = 11
COST_RANGE_TARGET, WHAT_IF_TARGET = 0.35, 0.25
AMPLE = 1.6  # With spreads of a fifth, the least supply then covers the greatest demand.


def timed(work, *arguments):
    began = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - began, result


def triangles(family, size, supply_factor):
    costs, supply, demand = instances.make(family, size, size)
    figures = costs, np.ceil(supply * supply_factor), demand
    return [instances.triangular(values, seed=seed) for seed, values in enumerate(figures)]


def range_by_pot(costs, supply, demand):
    """The seconds inside POT's 22 solves, and their costs. Building their tables is not counted."""
    import ot

    seconds, values = 0.0, []
    for alpha in np.linspace(0, 1, LEVELS):
        for end in (0, 2):
            table, held, wanted = (
                points[..., side] + alpha * (points[..., 1] - points[..., side])
                for points, side in ((costs, end), (supply, 2 - end), (demand, end))
            )
            table, wanted = np.pad(table, [(0, 0), (0, 1)]), np.append(wanted, held.sum() - wanted.sum())
            began = time.perf_counter()
            _, log = ot.emd(held, wanted, table, numItermax=10**10, log=True, center_dual=False, check_marginals=False)
            seconds += time.perf_counter() - began
            values.append(log["cost"])
    return seconds, values


def race_cost_range(family, size, repeats):
    costs, supply, demand = triangles(family, size, AMPLE)
    ours = theirs = math.inf
    for _ in range(repeats):
        seconds, solution = timed(lambda: solve(Problem(costs=costs, supply=supply, demand=demand), cost_range=LEVELS))
        peer_seconds, values = range_by_pot(costs, supply, demand)
        ours, theirs = min(ours, seconds), min(theirs, peer_seconds)
        assert all(level.exact for level in solution.cost_range)
        found = [end for level in solution.cost_range for end in (level.lower, level.upper)]
        np.testing.assert_allclose(found, values, rtol=1e-9)
    return ours, theirs


def in_process(problem):
    """A what-if, given new demands, and a cold solve, given a problem."""
    base = solve(problem)
    return lambda demand: solve(Changes(demand=demand).apply(problem), previous=base), solve


def through(client):
    """The same through the service, from the request to the whole solution. Only the cold solve sends the problem."""

    def solvers(problem):
        job = client.submit(problem)
        job.result()
        return lambda demand: job.what_if(demand=demand).result(), client.solve

    return solvers


def race_what_if(solvers, family, size, repeats, supply_factor):
    """One demand in a hundred moves by up to a fifth. The times are the means over three such changes."""
    costs, supply, demand = triangles(family, size, supply_factor)
    problem, rng = Problem(costs=costs, supply=supply, demand=demand), np.random.default_rng(0)
    (what_if, cold_solve), times = solvers(problem), np.full((3, 2), math.inf)
    for best in times:
        places = rng.permutation(size)[: max(size // 100, 1)]
        new = {problem.destinations[at]: np.rint(demand[at] * rng.uniform(0.8, 1.2)).tolist() for at in places}
        changed = Changes(demand=new).apply(problem)
        for _ in range(repeats):
            (warm_seconds, warm), (cold_seconds, cold) = timed(what_if, new), timed(cold_solve, changed)
            np.minimum(best, [warm_seconds, cold_seconds], out=best)
            assert warm.status == cold.status == "optimal"
            assert math.isclose(warm.value, cold.value, rel_tol=1e-9)
    return times.mean(axis=0)


def race_what_ifs(where, solvers, size, repeats):
    for family in FAMILIES:
        for totals, factor in (("balanced", 1), ("10% spare", 1.1)):
            times = race_what_if(solvers, family, size, repeats, factor)
            report(f"what-if {where}, {family}, {totals}", *times, WHAT_IF_TARGET)


def report(title, ours, other, target):
    verdict = "met" if ours / other <= target else "MISSED"
    print(f"{title:44}{ours * 1e3:9.1f} ms{other * 1e3:9.1f} ms{ours / other:7.2f}{target:7.2f} {verdict}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["cost-range", "what-if", "service"])
    parser.add_argument("--size", type=int, default=1000, help="sources, and destinations")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="one run of each")
    arguments = parser.parse_args()
    only, size, repeats = arguments.only, arguments.size, 1 if arguments.quick else arguments.repeats
    load_kernels(everything=False)
    print(f"{f'{size}x{size}':44}{'ours':>12}{'POT or cold':>12}{'ratio':>7}{'target':>7}")
    if only in (None, "cost-range"):
        for family in FAMILIES:
            report(f"cost range, {family}", *race_cost_range(family, size, repeats), COST_RANGE_TARGET)
    if only in (None, "what-if"):
        race_what_ifs("in process", in_process, size, repeats)
    if only in (None, "service"):
        with open_private_client() as client:
            race_what_ifs("by service", through(client), size, repeats)


if __name__ == "__main__":
    main()
