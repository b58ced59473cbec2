"""The store's rules for workers, a step at a time: here the test takes the messages and holds the leases."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from fuzzyfreight import InvalidInput, JobFailed
from fuzzyfreight.v1.solution_pb2 import Progress
from fuzzyfreight_workers.jobs.lease import Lease
from fuzzyfreight_workers.jobs.records import make_failure, make_input_failure
from tests.support.problems import states_of, towns
from tests.support.stack import Stack, wait_for

QUEUE = "fuzzyfreight-2:1"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("leases"), lease_seconds=0.5).start(concurrency=0) as stack:
        yield stack


@pytest.fixture
def store(stack):
    with stack.store() as store:
        store.delete(QUEUE)
        yield store


def take_message(store):
    """The ticket and the job ids of the next task."""
    message = json.loads(wait_for(lambda: store.rpop(QUEUE)))
    return message["headers"]["id"], json.loads(message["body"])[0][0]


def test_a_doubled_message_claims_nothing(client, store):
    job = client.submit(towns())
    message = take_message(store)
    assert [claim.id for claim in Lease(store, *message, 60).claims] == [job.id]
    assert Lease(store, *message, 60).claims == []


def test_a_message_that_is_taken_but_not_claimed_is_replaced_at_no_cost(client, store):
    client.submit(towns())
    lost, replacement = take_message(store), take_message(store)
    assert Lease(store, *lost, 60).claims == []
    assert [claim.attempt for claim in Lease(store, *replacement, 60).claims] == [1]


def test_a_worker_whose_lease_ran_out_cannot_write(client, store):
    job = client.submit(towns())
    late = Lease(store, *take_message(store), 0.01)
    current = Lease(store, *take_message(store), 60)
    for lease, words in ((late, "too late"), (current, "in time")):
        lease.claims[0].reports.append(Progress(stage=words).SerializeToString())
        lease.claims[0].fail(make_failure("INTERNAL", words))
        lease.write()
    assert (late.claims[0].lost.is_set(), current.claims[0].lost.is_set()) == (True, False)
    assert [event.progress.stage for event in job.events() if event.progress] == ["in time"]
    with pytest.raises(JobFailed, match="in time"):
        job.result()


def test_a_write_that_is_repeated_adds_nothing(client, store):
    job = client.submit(towns())
    lease = Lease(store, *take_message(store), 60)
    (claim,) = lease.claims
    claim.reports += [Progress(iterations=1).SerializeToString()]
    lease.write()
    claim.reports_written = 0  # as if the reply had been lost
    claim.reports += [Progress(iterations=2).SerializeToString()]
    claim.fail(make_input_failure(InvalidInput.of("weights", "found wanting while solving")))
    lease.write()
    assert [event.progress.iterations for event in job.events() if event.progress] == [1, 2]
    with pytest.raises(InvalidInput, match="weights: found wanting"):
        job.result()


def test_a_claim_that_a_failover_undid_cannot_write(client, store):
    job = client.submit(towns())
    message = take_message(store)
    undone = Lease(store, *message, 60)
    store.hset(f"ff:job:{job.id}", "state", "queued")  # and the same message is delivered again
    current = Lease(store, *message, 60)
    for lease, words in ((undone, "undone"), (current, "current")):
        lease.claims[0].fail(make_failure("INTERNAL", words))
        lease.write()
    assert job.info().message == "current"


@pytest.mark.parametrize("fate", ["finished", "cancelled", "rolled back"])
def test_no_part_of_a_large_result_is_seen_until_all_are_written(client, store, fate):
    job = client.submit(towns())
    lease = Lease(store, *take_message(store), 60)
    (claim,) = lease.claims
    parts, events = [bytes([number]) * 50_000 for number in range(3)], f"ff:events:{job.id}"
    claim.succeed(parts, "optimal", 0)
    lease.start(claim)  # as for the next job of a batch
    assert (store.llen(f"ff:staged:{job.id}"), [entry[:1] for entry in store.lrange(events, 0, -1)][-1]) == (3, b"S")
    if fate == "cancelled":
        job.cancel()
    elif fate == "rolled back":
        store.rpop(f"ff:staged:{job.id}")
    lease.write()
    written = [entry[1:] for entry in store.lrange(events, 0, -1) if entry.startswith(b"R")]
    expected = {"finished": ("succeeded", parts), "cancelled": ("cancelled", []), "rolled back": ("queued", [])}
    assert (job.info().state, written) == expected[fate]
    job.cancel()
    assert not store.exists(f"ff:staged:{job.id}")


def test_jobs_behind_a_slow_one_in_a_batch_go_back_to_the_queue(client, store):
    with ThreadPoolExecutor(1) as pool:
        results = pool.submit(list, client.solve_batch([towns()] * 3))
        lease = Lease(store, *take_message(store), 60)
        slow, *rest = lease.claims
        assert lease.start(slow)
        wait_for(lambda: lease.renew() or store.llen(QUEUE))
        assert not any(map(lease.start, rest))
        for claim in rest:
            assert [(again.id, again.attempt) for again in Lease(store, *take_message(store), 60).claims] == [
                (claim.id, 1)
            ]
        for claim in lease.claims:
            client.job(claim.id).cancel()
        assert len(results.result()) == 3
    assert states_of(client.job(slow.id)) == ["queued", "running", "cancelled"]
