"""Calls that make many jobs: batches and comparisons."""

import uuid

import pytest

from fuzzyfreight import InvalidInput
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_workers.admission import registry
from tests.support.plain import towns_message, vector
from tests.support.problems import (
    ENDLESS,
    TOWNS_VALUE,
    diagonal,
    diagonal_value,
    endless,
    submit_long,
    towns,
    wait_until_running,
)
from tests.support.stack import wait_for


def queued_tasks(stack):
    with stack.store() as store:
        return len({store.hget(key, "task") for key in store.keys("ff:job:*") if store.hget(key, "state") == b"queued"})


def test_a_batch_answers_every_problem_once(client):
    count = 1100  # more than the gateway keeps in flight
    results = list(client.solve_batch(diagonal(3, cost) for cost in range(count)))
    assert sorted((result.index, result.solution.value) for result in results) == [(n, 3 * n) for n in range(count)]


def test_a_batch_may_be_empty_or_hold_a_large_problem(client):
    assert list(client.solve_batch([])) == []
    values = {result.index: result.solution.value for result in client.solve_batch([towns(), diagonal(250)])}
    assert values == {0: TOWNS_VALUE, 1: diagonal_value(250)}


def test_a_batch_makes_few_tasks(stack, client, stub):
    blocker = wait_until_running(submit_long(client))
    before = queued_tasks(stack)
    responses = stub.SolveBatch(iter([pb.SolveBatchRequest(items=[pb.BatchItem(problem=towns_message())] * 96)]))
    wait_for(lambda: len(list(client.jobs("queued"))) == 96)
    assert queued_tasks(stack) - before == 3
    blocker.cancel()
    assert sum(outcome.HasField("solved") for response in responses for outcome in response.outcomes) == 96


def test_a_bad_problem_fails_alone(stub):
    bad = towns_message(supply=vector([3, 2, 1], [80]))
    items = [
        pb.BatchItem(problem=towns_message()),
        pb.BatchItem(problem=bad),
        pb.BatchItem(),
        pb.BatchItem(upload_id="?"),
    ]
    requests = [pb.SolveBatchRequest(items=items), pb.SolveBatchRequest(items=items[:1])]
    outcomes = [outcome for response in stub.SolveBatch(iter(requests)) for outcome in response.outcomes]
    errors = {outcome.index: outcome.error for outcome in outcomes if outcome.HasField("error")}
    assert {index: error.reason for index, error in errors.items()} == {
        1: "INVALID_INPUT",
        2: "INVALID_INPUT",
        3: "UPLOAD_NOT_FOUND",
    }
    assert errors[1].violations[0].field == "supply[0]"
    for index in (0, 4):
        own = [outcome for outcome in outcomes if outcome.index == index]
        assert [outcome.WhichOneof("kind") for outcome in own] == [None, "solution", "solved"]
        assert own[1].solution.summary.value == TOWNS_VALUE


def test_a_request_id_twice_in_a_batch_makes_one_job_that_answers_both(stub):
    item = pb.BatchItem(problem=towns_message(), request_id=uuid.uuid4().hex)
    responses = stub.SolveBatch(iter([pb.SolveBatchRequest(items=[item, item])]))
    solved = [outcome for response in responses for outcome in response.outcomes if outcome.HasField("solved")]
    assert [outcome.index for outcome in solved] == [0, 1]
    assert solved[0].job_id == solved[1].job_id


def test_a_repeated_batch_gives_the_first_jobs(client):
    def run(problems):
        return sorted(client.solve_batch(problems, request_id=request_id), key=lambda result: result.index)

    request_id = uuid.uuid4().hex
    first, again = run([towns(), diagonal(2)]), run([towns(), diagonal(3)])
    assert again[0] == first[0]
    assert isinstance(again[1].error, InvalidInput)


def test_compare_stores_the_problem_once_and_gives_a_line_for_every_method(stack, client):
    with stack.store() as store:
        before = set(store.keys("ff:chunks:*"))
        lines = {line.method: line for line in client.compare(towns())}
        (stored,) = set(store.keys("ff:chunks:*")) - before
        assert store.llen(stored) == 1
    assert set(lines) == set(registry.METHODS)
    assert lines["exact"].solution.value == TOWNS_VALUE
    for line in lines.values():
        assert (line.solution is None) == bool(line.reason)
        if line.solution:
            assert (line.solution.method, line.seconds > 0) == (line.method, True)


def test_compare_takes_an_uploaded_problem_and_refuses_an_unknown_method(client):
    (line,) = client.compare(diagonal(250), methods=["exact", "exact"])
    assert line.solution.value == diagonal_value(250)
    with pytest.raises(InvalidInput, match="guess"):
        list(client.compare(towns(), methods=["exact", "guess"]))


def test_leaving_a_comparison_early_cancels_the_rest(client):
    lines = client.compare(endless(), **ENDLESS, methods=["max-min", "exact"], time_limit=120)
    assert "objectives" in next(lines).reason
    lines.close()
    assert (next(client.jobs()).method, next(client.jobs()).state) == ("exact", "cancelled")
