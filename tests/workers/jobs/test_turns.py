"""How keys share the workers. Until the last test, the test itself takes the messages, as workers would."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from fuzzyfreight_workers.jobs.lease import Lease
from fuzzyfreight_workers.jobs.records import make_failure
from fuzzyfreight_workers.jobs.survey import take_survey
from tests.support.problems import TOWNS_VALUE, submit_long, towns, wait_until_running
from tests.support.stack import Stack, wait_for

SECRETS = {name: f"{name}-secret-0123456789" for name in ("ann", "bob")}
KEYS = ",".join(f"{name}:{secret}" for name, secret in SECRETS.items())
QUEUES = ["fuzzyfreight-2", "fuzzyfreight-2:1", "fuzzyfreight-2:2"]


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("turns"), api_keys=KEYS, max_running_per_key=2).start(concurrency=0) as stack:
        yield stack


@pytest.fixture
def store(stack):
    with stack.store() as store:
        store.flushdb()
        yield store


@pytest.fixture
def ann(stack):
    with stack.client(api_key=SECRETS["ann"]) as client:
        yield client


@pytest.fixture
def bob(stack):
    with stack.client(api_key=SECRETS["bob"]) as client:
        yield client


def take_message(store):
    message = json.loads(store.brpop(QUEUES, 1)[1])
    return message["headers"]["id"], json.loads(message["body"])[0][0]


def claim(store, message=None):
    return Lease(store, *(message or take_message(store)), 60)


def finish(lease):
    for each in lease.claims:
        each.fail(make_failure("INTERNAL", "done"))
    lease.write()
    return [each.id for each in lease.claims]


def drain(store):
    """The jobs in the order in which one worker process would solve them."""
    order = []
    while store.exists(*QUEUES):
        order += finish(claim(store))
    return order


def submit(client, count, priority="normal"):
    return [client.submit(towns(), queue_priority=priority).id for _ in range(count)]


def test_keys_take_turns_within_a_priority(store, ann, bob):
    low, anns, bobs, high = submit(bob, 1, "low"), submit(ann, 4), submit(bob, 2), submit(ann, 2, "high")
    assert take_survey(store).waiting == {"high": 2, "normal": 6, "low": 1}
    assert drain(store) == [*high, anns[0], bobs[0], anns[1], bobs[1], *anns[2:], *low]


def test_a_cancelled_job_passes_on_its_turn(store, ann):
    jobs = submit(ann, 4)
    for job in jobs[0], jobs[2]:
        ann.job(job).cancel()
    assert drain(store) == [jobs[1], jobs[3]]


def test_a_key_at_its_limit_waits_and_its_next_place_goes_to_its_most_urgent_job(store, ann, bob):
    low = submit(ann, 3, "low")
    first, _ = claim(store), claim(store)
    high, bobs = submit(ann, 1, "high"), submit(bob, 1, "low")
    assert drain(store) == bobs
    finish(first)
    assert drain(store) == [*high, low[2]]


def test_messages_that_are_taken_together_cannot_pass_the_limit(store, ann):
    jobs = [*submit(ann, 1, "low"), *submit(ann, 1, "normal"), *submit(ann, 1, "high")]
    leases = [claim(store, message) for message in [take_message(store) for _ in jobs]]
    assert [len(lease.claims) for lease in leases] == [1, 1, 0]
    finish(leases[0])
    assert drain(store) == jobs[:1]
    assert ann.job(jobs[0]).info().attempts == 1


def test_an_idle_process_takes_no_job_of_low_priority_ahead_of_a_backlog_of_higher(store, ann, bob):
    high, low = submit(ann, 2, "high"), submit(bob, 1, "low")
    first, second = take_message(store), take_message(store)
    assert claim(store, second).claims == []
    assert finish(claim(store, first)) + drain(store) == high + low


def test_a_message_that_a_dead_worker_took_holds_up_no_other_job_of_its_key(store, ann):
    jobs = submit(ann, 2)
    take_message(store)
    wait_for(lambda: store.exists(*QUEUES))
    assert drain(store) == jobs[1:]


def test_the_jobs_of_one_task_count_as_one_towards_the_limit(store, ann):
    with ThreadPoolExecutor(1) as pool:
        results = pool.submit(list, ann.solve_batch([towns()] * 5))
        wait_for(lambda: store.exists(*QUEUES))
        batch = claim(store)
        single = submit(ann, 1)
        assert drain(store) == single
        assert len(finish(batch)) == len(results.result()) == 5


@pytest.mark.slow
def test_long_jobs_of_one_key_leave_a_process_for_another(tmp_path):
    with (
        Stack(tmp_path, api_keys=KEYS, max_running_per_key=1).start(concurrency=2) as stack,
        stack.client(api_key=SECRETS["ann"]) as ann,
        stack.client(api_key=SECRETS["bob"]) as bob,
    ):
        first, second = wait_until_running(submit_long(ann)), submit_long(ann)
        assert bob.submit(towns()).result(30).value == TOWNS_VALUE
        assert (first.info().state, second.info().state) == ("running", "queued")
        first.cancel()
        wait_until_running(second)
