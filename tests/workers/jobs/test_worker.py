"""The worker in unkind surroundings."""

import os
import sys

import pytest

from tests.support.failover import Relay
from tests.support.problems import TOWNS_VALUE, one_depot, states_of, submit_long, towns, wait_until_running
from tests.support.stack import Stack, is_gone, wait_for

pytestmark = pytest.mark.slow

SPAWNING = "import billiard; billiard.set_start_method('spawn'); from fuzzyfreight._cli.main import main; main()"


def test_a_result_that_takes_several_leases_to_send_is_solved_once(tmp_path):
    with (
        Stack(tmp_path, lease_seconds=1).start(concurrency=0) as stack,
        Relay(stack.redis_port, bytes_per_second=1_250_000) as slow_link,
        stack.client() as client,
        stack.store() as store,
    ):
        stack.add_worker(redis_url=slow_link.url).ready()
        job = client.submit(one_depot(100_000))
        assert job.result().value == 200_000
        assert int(store.hget(f"ff:job:{job.id}", "bytes")) > 3 * 1_250_000
        assert states_of(job) == ["queued", "running", "succeeded"]


def test_a_worker_whose_processes_are_spawned_solves_logs_and_replaces_them(tmp_path):
    with Stack(tmp_path).start(concurrency=0) as stack, stack.client() as client:
        env = stack.make_environment(concurrency=1, preload="none")
        worker = stack.add_part("worker", [sys.executable, "-c", SPAWNING, "worker"], "worker ready", env).ready()
        assert client.submit(towns()).result(60).value == TOWNS_VALUE
        finished = wait_for(lambda: [record for record in worker.records() if record["message"] == "job finished"])
        (process,) = [child for child in worker.children() if child.pid == finished[0]["pid"]]
        assert "spawn_main" in " ".join(process.cmdline())

        job = wait_until_running(submit_long(client))
        process.kill()
        wait_until_running(job, attempt=2).cancel()
        assert worker.stop() == 0


def test_a_worker_with_no_kernel_compiled_takes_jobs_while_it_compiles_them(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    with Stack(tmp_path).start(concurrency=0) as stack, stack.client() as client:
        worker = stack.add_worker(preload="all").ready()
        (compiler,) = [child for child in worker.children() if "fuzzyfreight_workers.warmup" in child.cmdline()]
        assert client.solve(towns()).value == TOWNS_VALUE
        assert compiler.nice() > os.nice(0)
        assert worker.stop() == 0
        wait_for(lambda: is_gone(compiler))
