"""The promise: once a job's id is returned, it reaches exactly one final state, whatever is killed."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import grpc
import pytest

from fuzzyfreight import Client, JobFailed, ServiceUnavailable
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from tests.support.plain import is_serving, refusal, towns_message
from tests.support.problems import TOWNS_VALUE, diagonal, states_of, submit_long, towns, wait_until_running
from tests.support.stack import Stack, free_port, is_gone, wait_for

LEASE = 1.5
TWO_ATTEMPTS = ["queued", "running", "queued", "running", "succeeded"]


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Each test leaves every part running again."""
    with Stack(tmp_path_factory.mktemp("recovery"), lease_seconds=LEASE).start(durable=True) as stack:
        yield stack


def without_repeats(states):
    """A waiting job is told again that it is queued when its remark changes."""
    return [state for state, before in zip(states, [None, *states], strict=False) if state != before]


def test_a_killed_pool_process_costs_one_attempt(stack, client):
    job = wait_until_running(submit_long(client, 0.7))
    (process,) = stack.worker.children()
    process.kill()
    job.result()
    assert states_of(job) == TWO_ATTEMPTS


def test_a_job_that_keeps_killing_its_worker_fails_after_three_attempts(stack, client):
    job = submit_long(client)
    for attempt in (1, 2, 3):
        wait_until_running(job, attempt)
        (process,) = stack.worker.children()
        process.kill()
    with pytest.raises(JobFailed, match=r"attempt 3: .*SIGKILL") as caught:
        job.result()
    assert (caught.value.reason, job.info().attempts) == ("WORKER_LOST", 3)
    assert client.solve(towns()).value == TOWNS_VALUE


def test_a_killed_workers_job_says_that_no_worker_is_alive_and_then_runs_again(stack, client):
    job = wait_until_running(submit_long(client, 0.7))
    waiting = client.submit(towns())
    (process,) = stack.worker.children()
    stack.worker.process.kill()  # the main process alone
    wait_for(lambda: is_gone(process))
    for each in (job, waiting):
        next(event for event in each.events() if "no worker is alive" in event.message)
        assert "no worker is alive" in each.info().message
    assert not is_serving(stack.address, "fuzzyfreight.workers")
    stack.worker.restart()
    job.result()
    assert without_repeats(states_of(job)) == TWO_ATTEMPTS
    assert waiting.result().value == TOWNS_VALUE


def test_a_worker_paused_past_its_lease_writes_nothing_when_it_wakes(stack, client):
    job = wait_until_running(submit_long(client, 1))
    stack.worker.signal(signal.SIGSTOP)
    other = stack.add_worker().ready()
    wait_until_running(job, attempt=2)
    stack.worker.signal(signal.SIGCONT)  # past its time limit, so it has a result to write
    job.result()
    wait_for(lambda: "no longer this worker's" in stack.worker.log())
    assert without_repeats(states_of(job)) == TWO_ATTEMPTS
    finishers = [
        part for part in (stack.worker, other) for r in part.records() if r.get("job_id") == job.id and "state" in r
    ]
    assert other.stop() == 0
    assert stack.worker not in finishers


def test_a_solve_much_longer_than_the_lease_runs_once_and_sigterm_lets_it_finish(stack, client):
    job = wait_until_running(submit_long(client, 2 * LEASE))
    waiting = client.submit(towns())
    assert stack.worker.stop() == 0
    assert states_of(job) == ["queued", "running", "succeeded"]
    assert waiting.info().state == "queued"

    # Take the waiting job's message, as a worker would that died before it could claim the job.
    with stack.store() as store:
        assert store.rpop("fuzzyfreight-2:1")
    stack.worker.restart()
    assert waiting.result().value == TOWNS_VALUE
    assert waiting.info().attempts == 1


def test_streams_resume_across_a_killed_gateway_with_nothing_lost_or_doubled(stack, client):
    job = submit_long(client, 1)
    events = job.events()
    seen = [next(events), next(events)]
    batch = client.solve_batch(diagonal(3, cost) for cost in range(100))
    with ThreadPoolExecutor() as pool:
        results = pool.submit(list, batch)
        wait_for(lambda: next(client.jobs()).id != job.id)
        stack.gateway.restart()
        assert seen + list(events) == list(job.events())
        assert sorted((r.index, r.solution.value) for r in results.result()) == [(n, 3 * n) for n in range(100)]
    assert states_of(job) == ["queued", "running", "succeeded"]
    assert [info.id for info in client.jobs()].index(job.id) == 100  # the batch was sent again, but made no new job


def test_jobs_survive_a_killed_redis_and_calls_fail_fast_meanwhile(stack, client, stub):
    finished = client.submit(towns())
    running = wait_until_running(submit_long(client, 1))
    waiting = client.submit(towns())
    events = running.events()
    seen = [next(events)]
    stack.redis.kill()
    wait_for(lambda: not is_serving(stack.address))
    assert refusal(stub.SubmitJob, pb.SubmitJobRequest(problem=towns_message()))[:2] == (
        "UNAVAILABLE",
        "STORE_UNAVAILABLE",
    )
    with stack.client(retry_for=LEASE) as impatient, pytest.raises(ServiceUnavailable):
        impatient.solve(towns())  # which also keeps Redis down for longer than a lease
    stack.redis.restart()
    assert finished.result().value == waiting.result().value == TOWNS_VALUE
    assert seen + list(events) == list(running.events())
    assert states_of(running) == ["queued", "running", "succeeded"]
    assert is_serving(stack.address)


def test_a_full_redis_refuses_new_jobs_but_finishes_and_deletes_old_ones(stack, client, stub):
    running = wait_until_running(submit_long(client, 0.7))
    waiting = client.submit(towns())
    with stack.store() as store:
        store.config_set("maxmemory", 1)
        try:
            assert refusal(stub.SubmitJob, pb.SubmitJobRequest(problem=towns_message()))[:2] == (
                "UNAVAILABLE",
                "STORE_FULL",
            )
            wait_for(lambda: not is_serving(stack.address))
            assert waiting.result().value == TOWNS_VALUE
            running.delete()
        finally:
            store.config_set("maxmemory", 0)
    wait_for(lambda: is_serving(stack.address))


def test_two_gateways_agree_on_a_request_id_and_one_drains_on_sigterm(stack, client):
    second = stack.add_gateway().ready()
    together = Barrier(4)

    def submit_all(address):
        with Client(address) as own:
            together.wait()
            return [own.submit(towns(), request_id=f"race {number}").id for number in range(25)]

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(submit_all, [stack.address, second.address] * 2)
    assert others == [first] * 3
    assert len(set(first)) == 25

    job = submit_long(client, 0.7)
    with grpc.insecure_channel(second.address) as channel:
        responses = SolverServiceStub(channel).WatchJob(pb.WatchJobRequest(job_id=job.id))
        next(responses)
        second.process.terminate()
        assert list(responses)[-2].event.solution.HasField("summary")
    assert second.process.wait(60) == 0


RESTLESS_GATEWAY = """
import runpy
from fuzzyfreight_server.monitor import Monitor
start = Monitor.__init__
Monitor.__init__ = lambda self, store, _: start(self, store, 0)
runpy.run_module("fuzzyfreight_server.gateway", run_name="__main__")
"""


@pytest.mark.slow
def test_sigterm_ends_a_gateway_in_the_middle_of_a_call_to_redis(stack):
    """This one sweeps without a pause, so that about one signal in three comes during a send."""
    for _ in range(12):
        env = stack.make_environment(listen=f"127.0.0.1:{free_port()}")
        gateway = stack.add_part("restless", [sys.executable, "-c", RESTLESS_GATEWAY], "gateway listening", env)
        assert gateway.ready().stop() == 0
