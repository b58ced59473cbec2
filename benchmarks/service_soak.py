"""The service's promise under load: mixed jobs from many clients while its parts are killed at random.

python -m benchmarks.service_soak [--jobs 5000] [--clients 50] [--seed 0] [--quick] [--no-replica-wait]

Redis is a primary with two replicas and three sentinels. Before a primary is killed for good, the replicas are cut off
for a moment, so that writes are lost. With --no-replica-wait, the run shows what that costs, and should lose jobs.
"""

import argparse
import asyncio
import contextlib
import json
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from itertools import pairwise

import numpy as np
import psutil

from fuzzyfreight import AsyncClient, Cancelled, JobFailed, Problem, ServiceError
from tests.support.failover import NAME, Replicated
from tests.support.stack import Stack, wait_for

LEASE_SECONDS = 3
LONGEST_SECONDS = 900
LAG_SECONDS = 0.3
QUICK = {"jobs": 600, "clients": 6}
BATCH = 10


class Planted:
    """A problem built around a plan and the potentials that prove it, so its optimum is known without a solver."""

    def __init__(self, rng, size):
        plan = np.zeros((size, size))
        for _ in range(2):
            plan[np.arange(size), rng.permutation(size)] += rng.integers(1, 50, size)
        costs = (
            rng.integers(1, 50, (size, 1)) + rng.integers(1, 50, size) + (plan == 0) * rng.integers(1, 99, plan.shape)
        )
        triangles = np.stack([costs - 1, costs, costs + 1], axis=-1)
        self.problem = Problem(costs=triangles, supply=plan.sum(1), demand=plan.sum(0))
        self.value = (plan * costs).sum()
        # Five more units along a lane that the plan uses leave the potentials as they are.
        used = plan[0].argmax()
        self.changes = {"supply": {"S1": plan[0].sum() + 5}, "demand": {f"D{used + 1}": plan[:, used].sum() + 5}}
        self.changed_value = self.value + 5 * costs[0, used]


class Caller:
    """One client. `tally` counts what it sent and what came back."""

    def __init__(self, client, seed, tally):
        self.client, self.rng, self.tally = client, np.random.default_rng(seed), tally

    async def run(self, quota):
        kinds = [self.solve, self.follow, self.cancel, self.upload, self.what_if, self.batch]
        sizes, shares = [1, 1, 1, 1, 2, BATCH], [0.5, 0.3, 0.07, 0.01, 0.08, 0.04]
        while quota:
            choice = self.rng.choice(len(kinds), p=shares)
            if sizes[choice] <= quota:
                quota -= sizes[choice]
                self.tally["sent"] += sizes[choice]
                try:
                    await kinds[choice]()
                except ServiceError as error:  # what is missing from the tally counts as lost
                    if error.reason not in ("JOB_NOT_FOUND", "UPLOAD_NOT_FOUND"):
                        raise

    def planted(self):
        return Planted(self.rng, self.rng.choice([5, 10, 10, 30, 80]))

    async def judge(self, waiting, value):
        try:
            solution = await waiting
            self.tally["right" if (solution.status, solution.value) == ("optimal", value) else "wrong"] += 1
        except JobFailed as error:
            self.tally[f"failed: {error.reason}"] += 1

    async def solve(self, case=None):
        case = case or self.planted()
        await self.judge(self.client.solve(case.problem), case.value)

    async def upload(self):
        await self.solve(Planted(self.rng, 250))

    async def follow(self):
        case = self.planted()
        job = await self.client.submit(case.problem, queue_priority=str(self.rng.choice(["low", "normal", "high"])))
        numbers = [event.number async for event in job.events()]
        # A stream starts again from 1 if a failover lost an event that it had shown. It must never skip one.
        self.tally["restarted streams"] += numbers.count(1) > 1
        self.tally["broken streams"] += any(number not in (1, last + 1) for last, number in pairwise([0, *numbers]))
        await self.judge(job.result(), case.value)

    async def cancel(self):
        case = self.planted()
        job = await self.client.submit(case.problem)
        await job.cancel()
        try:
            await self.judge(job.result(), case.value)
        except Cancelled:
            self.tally["cancelled"] += 1

    async def what_if(self):
        case = self.planted()
        job = await self.client.submit(case.problem)
        await self.judge(job.result(), case.value)
        while True:
            try:
                return await self.judge((await job.what_if(**case.changes)).result(), case.changed_value)
            except ServiceError as error:
                if error.reason != "JOB_NOT_FINISHED":
                    raise
                await job.result()  # a failover lost the result that was just seen, so the job runs again

    async def batch(self):
        async def solution_of(result):
            if result.error:
                raise result.error
            return result.solution

        cases = [Planted(self.rng, 10) for _ in range(BATCH)]
        async for result in self.client.solve_batch(case.problem for case in cases):
            await self.judge(solution_of(result), cases[result.index].value)


def fail_over(servers):
    servers.cut_off_replicas(servers.find_primary())
    time.sleep(LAG_SECONDS)
    servers.rejoin(servers.kill_primary())


def restart_primary(servers, pause):
    """The restart races with the sentinels, so it may be a failover too."""
    primary = servers.servers[servers.find_primary()]
    primary.kill()
    time.sleep(pause)
    primary.launch().ready()
    servers.wait_until_settled()


def hand_over(servers):
    """A planned failover, in which the old primary stays up and goes on taking writes."""
    servers.wait_until_settled()
    servers.ask(next(iter(servers.sentinels)), "SENTINEL", "FAILOVER", NAME)
    servers.wait_until_settled()


def list_faults(servers, gateway, workers, rng):
    """Two series, since the sentinels can take long to settle. The stack's first gateway is spared, for its memory."""
    in_the_service = {
        "pool process": lambda: rng.choice(wait_for(rng.choice(workers).children, "a pool process")).kill(),
        "worker": lambda: rng.choice(workers).restart(),
        "gateway": gateway.restart,
    }
    in_redis = {
        "Redis, restarted": lambda: restart_primary(servers, rng.uniform(0, 0.9)),
        "Redis, handed over": lambda: hand_over(servers),
        "Redis, failed over": lambda: fail_over(servers),
    }
    return in_the_service, in_redis


async def kill_at_random(faults, rng, kills):
    """Each kind in turn, in a shuffled order."""
    while True:
        for kind in rng.sample(list(faults), len(faults)):
            await asyncio.sleep(rng.uniform(1, 6))
            kills[kind] += 1
            await asyncio.to_thread(faults[kind])


async def follow_memory(pid, tally, samples):
    while True:
        samples.append((tally["sent"], psutil.Process(pid).memory_info().rss / 2**20))
        await asyncio.sleep(0.2)


async def soak(stack, servers, arguments):
    gateway, workers = stack.add_gateway(), [stack.worker, stack.add_worker()]
    for part in (gateway, *workers):
        part.ready()
    tally, kills, memory = Counter(), Counter(), []
    async with contextlib.AsyncExitStack() as cleanup:
        callers = []
        for number in range(arguments.clients):
            client = await cleanup.enter_async_context(
                AsyncClient([stack.address, gateway.address][number % 2], retry_for=60)
            )
            await client.methods()
            callers.append(Caller(client, [arguments.seed, number], tally))
        rng = random.Random(arguments.seed)
        series = list_faults(servers, gateway, workers, rng)
        killers = [asyncio.create_task(kill_at_random(faults, rng, kills)) for faults in series]
        follower = asyncio.create_task(follow_memory(stack.gateway.process.pid, tally, memory))
        quotas = np.array_split(np.arange(arguments.jobs), arguments.clients)
        async with asyncio.timeout(LONGEST_SECONDS):
            await asyncio.gather(*(caller.run(len(quota)) for caller, quota in zip(callers, quotas, strict=True)))
        for task in (*killers, follower):
            if not task.cancel():
                task.result()
    return tally, kills, memory


def audit(servers):
    """Read the store itself: how many jobs there are, how many have exactly one final state, and how many ran again."""
    with servers.connect(servers.find_primary()) as store:
        histories = [store.lrange(key, 0, -1) for key in store.keys("ff:events:*")]
    states = [[json.loads(entry[1:])["state"] for entry in history if entry[:1] == b"S"] for history in histories]
    finals = [[state not in ("queued", "running") for state in each] for each in states]
    return len(states), sum(each[-1] and sum(each) == 1 for each in finals), sum(s.count("running") > 1 for s in states)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"jobs": 5000, "clients": 50, "seed": 0}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--quick", action="store_true", help="a run of under a minute")
    parser.add_argument("--no-replica-wait", action="store_true", help="accept jobs that no replica has yet")
    arguments = parser.parse_args()
    vars(arguments).update(QUICK if arguments.quick else {})
    settings = {"lease_seconds": LEASE_SECONDS, "wait_for_replicas": 0 if arguments.no_replica_wait else 1}
    with tempfile.TemporaryDirectory() as folder, Stack(folder, **settings) as stack:
        servers = Replicated(stack, replicas=2, durable=True)
        stack.redis_url = servers.add_sentinels(3)
        stack.start_service()
        start = time.perf_counter()
        tally, kills, memory = asyncio.run(soak(stack, servers, arguments))
        stored, sound, repeated = audit(servers)
    print(f"{tally.pop('sent'):,} jobs from {arguments.clients} clients in {time.perf_counter() - start:.0f} s")
    print("killed:", "; ".join(f"{kind} x{count}" for kind, count in sorted(kills.items())))
    lost = arguments.jobs - sum(count for name, count in tally.items() if not name.endswith("streams"))
    print(
        "callers saw:", ", ".join(f"{tally[name]:,} {name}" for name in sorted({*tally, "wrong"})), f"and {lost} lost"
    )
    print(f"the store holds {stored:,} jobs; {sound:,} have exactly one final state; {repeated} ran more than once")
    quarters = [
        statistics.median(size for sent, size in memory if quarter <= 4 * sent / arguments.jobs <= quarter + 1)
        for quarter in range(4)
    ]
    print("the spared gateway's memory by quarter of the run, in MiB:", *(f"{size:.0f}" for size in quarters))
    is_kept = not (lost or tally["wrong"] or tally["broken streams"]) and stored == sound == arguments.jobs
    is_flat = quarters[3] <= 1.1 * quarters[1]
    print(
        f"none lost, wrong or doubled: {'met' if is_kept else 'MISSED'}; flat memory: {'met' if is_flat else 'MISSED'}"
    )
    return 0 if is_kept and is_flat else 1


if __name__ == "__main__":
    sys.exit(main())
