"""How the service behaves at its default settings: watchers, scaling, cancelling, orphans and the embedded starts.

python -m benchmarks.service_operations [--quick] [MEASURE ...]
"""

import argparse
import asyncio
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.service_overhead import concurrent_solves, fuzzy_problem, report, seconds
from fuzzyfreight import AsyncClient, Client
from fuzzyfreight_workers.warmup import load_kernels
from tests.support.problems import diagonal, products, submit_long, towns, wait_until_running
from tests.support.stack import COMMAND, Stack, environment, free_port, run_command

WATCHERS = 1000


def mebibytes(part):
    return psutil.Process(part.process.pid).memory_info().rss / 2**20


def watchers(stack, client):
    """Each watcher follows a job of its own, all of which wait behind a long one."""

    async def run():
        async with AsyncClient(stack.address) as own:
            streams = [(await own.submit(towns())).events() for _ in range(WATCHERS)]
            before = mebibytes(stack.gateway)
            await asyncio.gather(*map(anext, streams))
            with stack.store() as store:
                connections = store.info("clients")["connected_clients"]
            print(
                f"{WATCHERS:,} open watchers: {mebibytes(stack.gateway) - before:.0f} MiB in the gateway, "
                f"{connections} connections to Redis, {seconds(blocker.info) * 1e3:.1f} ms for another call"
            )
            blocker.cancel()
            return await asyncio.gather(*map(last_state, streams))

    async def last_state(stream):
        return [event.state async for event in stream][-1]

    blocker = wait_until_running(submit_long(client))
    served = asyncio.run(run()).count("succeeded")
    return [report("watchers that saw their job succeed", f"{served:,}", f"{WATCHERS:,}", served == WATCHERS)]


def scaling(stack, client):
    small = [fuzzy_problem("cities", 10, seed) for seed in range(600)]
    for name, problems in (("10x10", small), ("hard 300x300", [products(300)] * 32)):
        rates = [len(problems) / concurrent_solves(stack.address, problems)]
        second = stack.add_worker().ready()
        rates.append(len(problems) / concurrent_solves(stack.address, problems))
        second.stop()
        print(f"{name} solves a second: {rates[0]:.1f} with one worker process, {rates[1]:.1f} with two")
    return []


def stopping(stack, client):
    job = submit_long(client)
    next(event for event in job.events() if event.progress and event.progress.iterations)
    following = client.submit(towns())
    freed = seconds(lambda: (job.cancel(), following.result()))
    overrun = submit_long(client, 1).result().statistics.seconds - 1
    return [
        report("seconds from a cancel until its process solves again", f"{freed:.2f}", "<= 1", freed <= 1),
        report("seconds past a time limit", f"{overrun:.2f}", "<= 1", overrun <= 1),
    ]


def neighbours(stack, client):
    """Another caller's delays while a 216 MB problem is uploaded and validated."""
    job, problem, delays = client.submit(towns()), diagonal(3000), []
    with stack.client() as other, ThreadPoolExecutor(1) as pool:
        upload = pool.submit(other.submit, problem)
        while not upload.done():
            delays.append(seconds(job.info) * 1e3)
        upload.result().result()
    print(f"GetJob beside a 216 MB upload: median {statistics.median(delays):.1f} ms, longest {max(delays):.0f} ms")
    return []


def orphan(stack, client):
    job = wait_until_running(submit_long(client))
    standby = stack.add_worker().ready()
    stack.worker.kill()
    waited = seconds(lambda: wait_until_running(job, attempt=2))
    job.cancel()
    stack.worker = standby
    return [report("seconds until a killed worker's job runs again", f"{waited:.1f}", "<= 20", waited <= 20)]


def embedded(stack, client):
    (stack.folder / "towns.json").write_text(json.dumps(towns().to_json()))
    taken = statistics.median(
        seconds(lambda: run_command("solve", stack.folder / "towns.json").check_returncode()) for _ in range(3)
    )
    return [report("seconds for `fuzzyfreight solve` with its own stack", f"{taken:.1f}", "<= 3", taken <= 3)]


def fresh(stack, client):
    """From starting `serve` with no kernel compiled until its first answer. A small table needs no compiled kernel."""
    met = []
    for size in (10, 100):
        folder, address = stack.folder / f"fresh-{size}", f"127.0.0.1:{free_port()}"
        command = [*COMMAND, "serve", "--listen", address, "--data-dir", folder / "jobs"]
        env = environment() | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
        start = time.perf_counter()
        serve = stack.add_part("serve", command, "Listening on", env).ready()
        with Client(address) as first:
            first.solve(fuzzy_problem("cities", size, 0))
        taken = time.perf_counter() - start
        serve.stop()
        met.append(report(f"seconds until a fresh `serve` answers {size}x{size}", f"{taken:.1f}", "<= 15", taken <= 15))
    return met


MEASURES = {each.__name__: each for each in (watchers, scaling, stopping, neighbours, orphan, embedded, fresh)}
QUICK = ["stopping", "embedded", "fresh"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=f"any of {', '.join(MEASURES)}; all by default")
    parser.add_argument("--quick", action="store_true", help=f"only {', '.join(QUICK)}")
    arguments = parser.parse_args()
    names = arguments.measures or (QUICK if arguments.quick else MEASURES)
    if unknown := set(names) - set(MEASURES):
        parser.error(f"there is no measure {unknown.pop()}")
    load_kernels(everything=False)
    with tempfile.TemporaryDirectory() as folder, Stack(folder).start() as stack, stack.client() as client:
        met = [is_met for name in names for is_met in MEASURES[name](stack, client)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
