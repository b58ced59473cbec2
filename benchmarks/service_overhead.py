"""What the service adds to a solve, against a bare Celery no-op task on the same Redis, in one run.

python -m benchmarks.service_overhead [--durable] [--quick]
"""

import argparse
import asyncio
import statistics
import sys
import tempfile
import time

from benchmarks import bare_celery
from benchmarks.instances import make, triangular
from fuzzyfreight import AsyncClient, Problem
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.warmup import load_kernels
from tests.support.stack import Stack

PROCESSES = 2
IN_FLIGHT = 32
CHAIN_LINKS = 200


def fuzzy_problem(family, size, seed):
    costs, supply, demand = make(family, size, size, seed)
    return Problem(costs=triangular(costs, seed=seed), supply=supply, demand=demand)


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def round_trip(action, items):
    return statistics.median(seconds(lambda item=item: action(item)) for item in items)


def concurrent_solves(address, problems):
    """Seconds to solve each problem as a job of its own, with IN_FLIGHT of them under way at a time."""

    async def caller(client, share):
        for problem in share:
            await client.solve(problem)

    async def run():
        async with AsyncClient(address) as client:
            await client.methods()
            start = time.perf_counter()
            await asyncio.gather(*(caller(client, problems[first::IN_FLIGHT]) for first in range(IN_FLIGHT)))
            return time.perf_counter() - start

    return asyncio.run(run())


def interleaved(count, **measures):
    """The median of each measure over rounds that take them in turn, after one round to warm up."""
    rounds = [{name: measure() for name, measure in measures.items()} for _ in range(count + 1)]
    return {name: statistics.median(figures[name] for figures in rounds[1:]) for name in measures}


def report(what, figure, target, is_met):
    print(f"{what:<58}{figure:>10}   target {target}: {'met' if is_met else 'MISSED'}")
    return is_met


def small_problems(stack, client, nothing, rounds):
    problems = [fuzzy_problem("uniform", 10, seed) for seed in range(320)]
    count = len(problems)
    found = interleaved(
        rounds,
        bare_trip=lambda: round_trip(lambda _: nothing.delay().get(), range(60)),
        our_trip=lambda: round_trip(client.solve, problems[:60]),
        local=lambda: round_trip(solve, problems[:60]),
        bare_rate=lambda: count / seconds(lambda: [result.get() for result in [nothing.delay() for _ in problems]]),
        our_rate=lambda: count / concurrent_solves(stack.address, problems),
        batch_rate=lambda: 3 * count / seconds(lambda: list(client.solve_batch(problems * 3))),
    )
    print(f"10x10 in process: {found['local'] * 1e3:.2f} ms")
    print(f"round trip: no-op {found['bare_trip'] * 1e3:.2f} ms, 10x10 solve {found['our_trip'] * 1e3:.2f} ms")
    print(
        f"a second: {found['bare_rate']:.0f} no-ops; 10x10 solves {1 / found['our_trip']:.0f} one at a time, "
        f"{found['our_rate']:.0f} with {IN_FLIGHT} in flight, {found['batch_rate']:.0f} in a batch"
    )
    trip, rate = found["our_trip"] / found["bare_trip"], found["our_rate"] / found["bare_rate"]
    over_serial, over_concurrent = found["batch_rate"] * found["our_trip"], found["batch_rate"] / found["our_rate"]
    return [
        report("round trip, over the no-op's", f"{trip:.2f}", "<= 2", trip <= 2),
        report("throughput, over the no-op's", f"{rate:.2f}", ">= 0.4", rate >= 0.4),
        report("a batch, over single jobs one at a time", f"{over_serial:.2f}", ">= 4", over_serial >= 4),
        report(
            f"a batch, over {IN_FLIGHT} single jobs in flight", f"{over_concurrent:.2f}", ">= 4", over_concurrent >= 4
        ),
    ]


def large_problem(client, rounds):
    problem = fuzzy_problem("cities", 1000, 0)
    if client.solve(problem).value != solve(problem).value:
        sys.exit("the service and the solver in this process disagree")
    found = interleaved(
        rounds, local=lambda: seconds(lambda: solve(problem)), ours=lambda: seconds(lambda: client.solve(problem))
    )
    print(f"1000x1000 triangular: {found['local']:.3f} s in process, {found['ours']:.3f} s through the service")
    extra = found["ours"] - found["local"]
    return [report("1000x1000, seconds more than in process", f"{extra:.3f}", "<= 0.3", extra <= 0.3)]


def chain_of_what_ifs(client, size):
    """Each link changes another lane's cost and one demand. The two ends are medians of ten links."""
    problem = fuzzy_problem("cities", size, 0)
    client.submit(problem).what_if(demand={"D1": 1}).result()  # loads what a what-if needs
    job, times = client.submit(problem), []
    job.result()
    for link in range(CHAIN_LINKS + 4):
        source, destination = f"S{link % size + 1}", f"D{(link // size + link) % size + 1}"
        lanes = [{"source": source, "destination": destination, "cost": [link, link + 1, link + 3]}]
        start = time.perf_counter()
        job = job.what_if(lanes=lanes, demand={destination: 1 + link % 7})
        job.result()
        times.append(time.perf_counter() - start)
    first, last = statistics.median(times[:10]), statistics.median(times[-10:])
    shown = {"first": first, "200th": last, "slowest": max(times)}
    print(f"{size}x{size} what-ifs:", ", ".join(f"{name} {each * 1e3:.1f} ms" for name, each in shown.items()))
    ratio = last / first
    return report(f"{size}x{size}, the 200th what-if over the first", f"{ratio:.2f}", "<= 1.5", ratio <= 1.5)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--durable", action="store_true", help="have Redis sync its append-only file on every write")
    parser.add_argument("--quick", action="store_true", help="fewer rounds, and no chain on a large problem")
    arguments = parser.parse_args()
    rounds, sizes = (2, (10, 100)) if arguments.quick else (5, (10, 100, 500))
    load_kernels(everything=False)  # or small tables would be interpreted here, and compiled in the workers
    with tempfile.TemporaryDirectory() as folder, Stack(folder).start(PROCESSES, arguments.durable) as stack:
        bare_url = stack.redis_url.removesuffix("0") + "1"
        stack.add_part("bare", [sys.executable, bare_celery.__file__, bare_url, PROCESSES], "worker ready").ready()
        with stack.client() as client:
            met = small_problems(stack, client, bare_celery.create_app(bare_url).tasks["nothing"], rounds)
            met += [chain_of_what_ifs(client, size) for size in sizes]
            met += large_problem(client, rounds)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
