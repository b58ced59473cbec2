"""Limits and expiry. Each test has a key of its own, and so its own allowance."""

import asyncio
import json
import queue
import struct

import grpc
import psutil
import pytest

from fuzzyfreight import AccessDenied, AsyncClient, InvalidInput, JobNotFound, LimitExceeded, Problem
from fuzzyfreight.v1 import problem_pb2
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from tests.support.plain import chunks, refusal, towns_message, vector
from tests.support.problems import TOWNS_VALUE, cross_dock, diagonal, submit_long, towns
from tests.support.stack import Stack, wait_for

KEYS = {f"key{number}": f"secret-for-tests-{number}" for number in range(20)}
LIMITS = {
    "max_problem_bytes": "12MiB",
    "max_plain_bytes": "6MiB",
    "max_stored_bytes": "16MiB",
    "max_unfinished_jobs": 3,
    "max_points": 8,
    "max_lanes": 40,
    "max_solve_seconds": 1,
}
unused_names = iter(KEYS)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    keys = ",".join(f"{name}:{secret}" for name, secret in KEYS.items())
    with Stack(tmp_path_factory.mktemp("limits"), api_keys=keys, lease_seconds=2, **LIMITS).start() as stack:
        yield stack


@pytest.fixture
def name():
    return next(unused_names)


@pytest.fixture
def client(stack, name):
    with stack.client(api_key=KEYS[name]) as client:
        yield client


@pytest.fixture
def key(name):
    return {"metadata": [("authorization", f"Bearer {KEYS[name]}")]}


def stored_bytes(stack, name):
    with stack.store() as store:
        return int(store.hget(f"ff:usage:{name}", "bytes") or 0)


def test_a_problem_too_large_is_refused_on_its_first_message(client, stub, key):
    never_ending = queue.Queue()
    never_ending.put(pb.UploadProblemRequest(total_bytes=2**40))
    refused = refusal(stub.UploadProblem, iter(never_ending.get, None), **key)
    never_ending.put(None)
    assert refused[:2] == ("RESOURCE_EXHAUSTED", "PROBLEM_TOO_LARGE")
    with pytest.raises(LimitExceeded, match="FUZZYFREIGHT_MAX_PROBLEM_BYTES"):
        client.solve(diagonal(750))


def test_json_has_the_same_limits_and_is_all_plain(stub, key):
    first = pb.UploadProblemRequest(total_bytes=7 * 2**20, encoding=pb.PROBLEM_ENCODING_JSON)
    refused = refusal(stub.UploadProblem, iter([first]), **key)
    assert (refused.reason, "MAX_PLAIN_BYTES" in refused.message) == ("PROBLEM_TOO_LARGE", True)
    text = json.dumps({"costs": [[list(range(9))]], "supply": [1], "demand": [1]})
    assert "limit of 8" in refusal(stub.SubmitJob, pb.SubmitJobRequest(problem_json=text), **key).message


def test_a_networks_lanes_are_counted_in_every_period_and_after_changes(client):
    job = client.submit(cross_dock(periods=[f"W{week}" for week in range(10)]))
    with pytest.raises(LimitExceeded, match=r"50 lanes.*FUZZYFREIGHT_MAX_LANES"):
        job.what_if(lanes=[{"source": "Mill", "destination": "Bath", "cost": 1}])
    with pytest.raises(LimitExceeded, match="44 lanes"):
        client.submit(cross_dock(periods=[f"W{week}" for week in range(11)]))


@pytest.mark.slow
def test_the_services_time_limit_gives_what_there_is_and_says_so(client):
    for seconds, is_cut in [(120, True), (0.1, False)]:
        job = submit_long(client, seconds)
        solution = job.result(timeout=60)
        assert ("limit of 1 s (FUZZYFREIGHT_MAX_SOLVE_SECONDS)" in " ".join(solution.warnings)) == is_cut
        assert solution.has_plan or not is_cut
        job.delete()


def test_a_number_with_too_many_points_is_refused_also_as_a_change(client):
    base = client.submit(Problem(costs=[[list(range(8))]], supply=[1], demand=[1]))
    with pytest.raises(InvalidInput, match="limit of 8"):
        client.submit(Problem(costs=[[list(range(9))]], supply=[1], demand=[1]))
    with pytest.raises(InvalidInput, match="limit of 8"):
        base.what_if(supply={"S1": list(range(9))})


def test_a_mix_of_shapes_with_too_many_levels_is_refused(client):
    costs = [[{"points": [1, 2, 3], "memberships": [0, 1 / height, 0]} for height in range(1, 12)]]
    with pytest.raises(InvalidInput, match="different memberships"):
        client.submit(Problem(costs=costs, supply=[11], demand=[1] * 11))


def test_small_messages_that_imply_huge_tables_cost_no_memory(stack, stub, key):
    many = problem_pb2.Problem().supply
    many.packed.add(arity=1, points=struct.pack("<d", 1) * 60_000)
    huge_table = problem_pb2.Problem(supply=many, demand=many, objectives=[{"costs": vector([1])}])
    far_position = towns_message(objectives=[])
    far_position.objectives.add().costs.packed.add(arity=1, points=bytes(8), positions=b"\xff" * 4)
    huge_arity = towns_message(objectives=[{"costs": {"packed": [{"arity": 2**32 - 1}]}}])
    gateway = psutil.Process(stack.gateway.process.pid)
    before = gateway.memory_info().rss
    for problem in (huge_table, far_position, huge_arity):
        assert refusal(stub.SubmitJob, pb.SubmitJobRequest(problem=problem), **key).reason == "INVALID_INPUT"

    empty_numbers = b"\x0a\x00" * 2**22  # 8 MiB, which would decode to 200
    upload = stub.UploadProblem(chunks(b"\x1a\x80\x80\x80\x04" + empty_numbers), **key)
    refused = refusal(stub.SubmitJob, pb.SubmitJobRequest(upload_id=upload.upload_id), **key)
    assert refused.reason == "PROBLEM_TOO_LARGE"
    assert "packed" in refused.message
    assert gateway.memory_info().rss - before < 80 * 2**20


def test_a_problem_of_many_plain_numbers_is_judged_by_another_process(client, stub, key):
    def upload(last_cost):
        costs = problem_pb2.Problem().supply
        costs.values.add(points=[2] * 8)
        problem = problem_pb2.Problem(supply=vector([70_000]))
        problem.demand.packed.add(arity=1, points=struct.pack("<d", 1) * 70_000)
        problem.objectives.add().costs.MergeFromString(costs.SerializeToString() * 69_999)
        problem.objectives[0].costs.values.add(points=last_cost)
        return pb.SubmitJobRequest(upload_id=stub.UploadProblem(chunks(problem.SerializeToString()), **key).upload_id)

    assert refusal(stub.SubmitJob, upload([3, 1]), **key).fields == ["costs[0][69999]"]
    assert client.job(stub.SubmitJob(upload([1, 3]), **key).job.id).result().value == 140_000


def test_the_async_client_learns_why_a_stream_that_it_is_writing_was_refused(stack, name):
    async def scenario():
        async with AsyncClient(stack.address, api_key=KEYS[name]) as known, AsyncClient(stack.address) as unknown:
            for _ in range(20):
                with pytest.raises(LimitExceeded):
                    await known.submit(too_large)
                with pytest.raises(AccessDenied):
                    await anext(unknown.solve_batch([batched] * 20))

    too_large, batched = diagonal(750), diagonal(100)
    asyncio.run(scenario())


def test_stored_bytes_are_limited_and_deleting_gives_them_all_back(stack, client, name):
    first = client.submit(diagonal(600))
    changed = first.what_if(demand={"D1": 0})
    with pytest.raises(LimitExceeded, match="stored bytes") as caught:
        client.submit(diagonal(600))
    assert caught.value.reason == "STORAGE_FULL"
    changed.result()
    first.delete()
    assert stored_bytes(stack, name) > 600 * 600 * 24  # the what-if still holds the problem
    changed.delete()
    assert stored_bytes(stack, name) == 0


def test_a_batch_larger_than_the_queue_limit_goes_through_a_few_at_a_time(client):
    assert [result.solution.value for result in client.solve_batch([towns()] * 20)] == [TOWNS_VALUE] * 20


def test_an_upload_that_is_broken_off_is_discarded(stack, stub, key, name):
    pieces = queue.Queue()
    pieces.put(pb.UploadProblemRequest(total_bytes=2**20, chunk=bytes(2**19)))
    upload = stub.UploadProblem.future(iter(pieces.get, None), **key)
    wait_for(lambda: stored_bytes(stack, name) == 2**20)
    upload.cancel()
    pieces.put(None)
    wait_for(lambda: stored_bytes(stack, name) == 0)


def test_unfinished_jobs_are_limited_and_results_and_uploads_expire_without_a_trace(tmp_path):
    settings = {"result_ttl_seconds": 0.3, "upload_ttl_seconds": 0.5, "lease_seconds": 1, "max_unfinished_jobs": 2}
    with Stack(tmp_path, **settings).start(concurrency=0) as stack, stack.client() as client, stack.store() as store:
        jobs = [client.submit(towns(), request_id=request_id) for request_id in "ab"]
        with pytest.raises(LimitExceeded, match="2 unfinished jobs"):
            client.submit(towns())
        assert client.submit(towns(), request_id="a").id == jobs[0].id  # a retry needs no room

        with grpc.insecure_channel(stack.address) as channel:
            stub = SolverServiceStub(channel)
            unused = stub.UploadProblem(chunks(towns_message().SerializeToString()))
            stalled = queue.Queue()
            stalled.put(pb.UploadProblemRequest(total_bytes=10))
            assert refusal(stub.UploadProblem, iter(stalled.get, None)).reason == "UPLOAD_NOT_FOUND"
            stalled.put(None)
            assert jobs[0].info().state == "queued"  # only a finished job expires
            for job in jobs:
                job.cancel()
            wait_for(lambda: stored_bytes(stack, "-") == 0)
            assert refusal(stub.SubmitJob, pb.SubmitJobRequest(upload_id=unused.upload_id)).reason == "UPLOAD_NOT_FOUND"
        with pytest.raises(JobNotFound):
            jobs[0].info()
        assert set(store.keys("ff:*")) == {b"ff:service", b"ff:metrics", b"ff:gateways", b"ff:owners", b"ff:usage:-"}
