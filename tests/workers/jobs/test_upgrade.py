"""A rolling upgrade: gateways and workers of version 0.1.0, taken from git, beside today's on one Redis."""

import subprocess
import sys
from pathlib import Path

import pytest

from fuzzyfreight import Client, FuzzyFreightError, JobFailed, Problem
from tests.support.plain import is_serving
from tests.support.problems import TOWNS_VALUE, submit_long, towns, wait_until_running
from tests.support.stack import Stack, free_port
from tests.support.tools import require_tool

pytestmark = pytest.mark.slow

RELEASE = "b9a961e"
# The released kernels would take longer to compile than all of these tests take to run, and its one job needs none.
WORKER = """
import runpy, fuzzyfreight_workers.warmup as warmup
warmup.load_kernels = lambda everything: None
runpy.run_module("fuzzyfreight_workers.jobs", run_name="__main__")
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder, packages = tmp_path_factory.mktemp("released"), ["client", "workers", "server"]
    command = [require_tool("git"), "archive", RELEASE, *packages]
    archive = subprocess.run(command, cwd=Path(__file__).parent.parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout has no commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return ":".join(str(folder / package) for package in packages)


class Released:
    def __init__(self, stack, source):
        self._stack = stack
        self._variables = {"PYTHONPATH": source, "NUMBA_DISABLE_JIT": "1"}

    def add_gateway(self):
        address = f"127.0.0.1:{free_port()}"
        env = self._stack.make_environment(listen=address) | self._variables
        command = [sys.executable, "-P", "-m", "fuzzyfreight_server.gateway"]
        return self._stack.add_part("old-gateway", command, "gateway listening", env, address).ready()

    def add_worker(self):
        env = self._stack.make_environment(concurrency=1) | self._variables
        return self._stack.add_part("old-worker", [sys.executable, "-P", "-c", WORKER], "worker ready", env).ready()


@pytest.fixture
def stack(tmp_path):
    with Stack(tmp_path, lease_seconds=1, max_running_per_key=1).start(concurrency=0) as stack:
        yield stack


@pytest.fixture
def released(stack, source):
    return Released(stack, source)


def test_a_new_job_waits_for_a_new_worker_while_old_ones_serve_old_jobs(stack, released, client):
    old_worker = released.add_worker()
    with Client(released.add_gateway().address) as old_client:
        new_job = client.submit(towns())
        old_job = old_client.submit(Problem(costs=[[3]], supply=[5], demand=[5], minimums=[[6]]))
        assert client.job(old_job.id).result().status == "infeasible"
        info = new_job.info()
        assert (info.state, info.attempts, "upgrade the workers" in info.message) == ("queued", 0, True)
        assert not is_serving(stack.address, "fuzzyfreight.workers")

        assert old_worker.stop() == 0
        stack.add_worker()
        assert old_client.job(new_job.id).result().value == TOWNS_VALUE
        old_job = old_client.submit(towns())
        assert old_job.result().value == TOWNS_VALUE
        assert new_job.id not in old_worker.log()

        # The old gateway would drop whatever it does not know of the base's options and problem.
        assert old_job.what_if(demand={"Ely": 80}).result().value == 630
        new_what_if = client.job(old_job.id).what_if(demand={"Ely": 80})
        assert new_what_if.result().value == 630
        for base in (new_job, new_what_if):
            with pytest.raises(FuzzyFreightError, match="no such upload"):
                old_client.job(base.id).what_if(demand={"Ely": 70})


def test_what_an_old_gateway_cancels_and_deletes_holds_up_no_later_job(stack, released, client):
    stack.add_worker()
    with Client(released.add_gateway().address) as old_client:
        jobs = [wait_until_running(submit_long(client)), *(client.submit(towns()) for _ in range(3))]
        for job in reversed(jobs[:3]):
            old_client.job(job.id).cancel()
            old_client.job(job.id).delete()
    assert jobs[3].result().value == TOWNS_VALUE


def test_an_old_worker_that_an_old_gateway_hands_a_new_job_refuses_it(stack, released, client):
    worker = stack.add_worker()
    job = wait_until_running(submit_long(client))
    stack.gateway.kill()
    released.add_worker()
    with Client(released.add_gateway().address) as old_client:
        worker.kill()
        with pytest.raises(JobFailed, match="upgrade the workers") as caught:
            old_client.job(job.id).result()
    stack.gateway.restart()
    assert caught.value.reason == "UNSUPPORTED_FORMAT"
