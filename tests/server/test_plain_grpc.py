"""The wire contract, as a caller without the SDK meets it."""

import math
import urllib.request

import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from prometheus_client.parser import text_string_to_metric_families

from fuzzyfreight._wire.problem import problem_to_bytes
from fuzzyfreight.v1 import job_pb2
from fuzzyfreight.v1 import service_pb2 as pb
from tests.support.plain import chunks, is_serving, refusal, towns_message, vector
from tests.support.problems import TOWNS_VALUE, one_depot, towns
from tests.support.stack import wait_for


def test_a_problem_written_by_hand_is_solved(stub):
    events = [response.event for response in stub.Solve(pb.SolveRequest(problem=towns_message()))]
    assert [event.number for event in events] == list(range(1, len(events) + 1))
    assert events[0].state.state == job_pb2.JOB_STATE_QUEUED
    assert events[-2].solution.summary.value == TOWNS_VALUE
    assert events[-1].state.state == job_pb2.JOB_STATE_SUCCEEDED


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({}, "problem"),
        ({"problem": {}}, "supply"),
        ({"problem": towns_message(supply=vector([625, 680, 1], [80]))}, "supply[0]"),
        ({"problem": towns_message(demand=vector([60], [-1]))}, "demand[1]"),
        ({"problem": towns_message(objectives=[{"costs": vector([1], [2], [3], ["NaN"])}])}, "costs[1][1]"),
        ({"problem": towns_message(objectives=[{"costs": vector([1], [2], [3])}])}, "objectives[0].costs"),
        ({"problem": towns_message(sources=["York", "York"])}, "sources[1]"),
        ({"problem": towns_message(), "options": {"method": "guess"}}, "method"),
        ({"problem": towns_message(), "options": {"time_limit": math.nan}}, "time_limit"),
        ({"problem": towns_message(), "options": {"weights": [1] * 10_000}}, "options"),
        ({"problem": towns_message(), "queue_priority": 9}, "queue_priority"),
    ],
)
def test_the_gateway_refuses_bad_input_by_field(stub, request_, field):
    for refused in (
        refusal(stub.Solve, pb.SolveRequest(**request_)),
        refusal(stub.SubmitJob, pb.SubmitJobRequest(**request_)),
    ):
        assert refused[:2] == ("INVALID_ARGUMENT", "INVALID_INPUT")
        assert refused.fields[0] == field


def test_many_long_faults_still_fit_in_a_status(stub):
    names = [f"{'倉' * 55}{number}" for number in range(500)]
    problem = towns_message(
        sources=names, supply=vector(*[[3, 2, 1]] * 500), objectives=[{"costs": vector(*[[9, 1]] * 1000)}]
    )
    assert refusal(stub.SubmitJob, pb.SubmitJobRequest(problem=problem))[:2] == ("INVALID_ARGUMENT", "INVALID_INPUT")


def test_bytes_that_are_no_request_are_refused_cleanly(channel):
    method = channel.unary_unary("/fuzzyfreight.v1.SolverService/SubmitJob")
    assert refusal(method, b"\xff\xff\xff")[:3] == ("INVALID_ARGUMENT", "INVALID_INPUT", ["request"])


def test_an_upload_may_be_cut_anywhere_and_used_again(stub, client):
    upload = stub.UploadProblem(chunks(towns_message().SerializeToString(), size=7))
    for ranking in ("expected", "yager"):
        request = pb.SubmitJobRequest(upload_id=upload.upload_id, options={"ranking": ranking})
        assert client.job(stub.SubmitJob(request).job.id).result().value == TOWNS_VALUE


@pytest.mark.parametrize(
    ("requests", "field"),
    [
        ([], "total_bytes"),
        ([{"chunk": b"abc"}], "total_bytes"),
        ([{"total_bytes": 4, "chunk": b"abc"}], "chunk"),
        ([{"total_bytes": 4, "chunk": b"abc"}, {"chunk": b"de"}], "chunk"),
    ],
)
def test_an_upload_must_be_the_size_that_it_declares(stack, stub, requests, field):
    with stack.store() as store:
        before = store.zcard("ff:uploads")
        assert refusal(stub.UploadProblem, (pb.UploadProblemRequest(**r) for r in requests)).fields == [field]
        assert store.zcard("ff:uploads") == before


def test_an_uploaded_problem_is_validated_too(stub):
    upload = stub.UploadProblem(chunks(b"\xff" * 100))
    assert refusal(stub.SubmitJob, pb.SubmitJobRequest(upload_id=upload.upload_id)).fields == ["problem"]


def test_no_response_passes_one_mebibyte_and_a_stalled_reader_holds_up_nobody(stub, client):
    upload = stub.UploadProblem(chunks(problem_to_bytes(one_depot(120_000))))
    stalled = stub.Solve(pb.SolveRequest(upload_id=upload.upload_id))
    job = client.job(next(stalled).event.job_id)
    wait_for(lambda: job.info().state == "succeeded")
    assert client.solve(towns()).value == TOWNS_VALUE
    compared = stub.Compare(pb.CompareRequest(upload_id=upload.upload_id, methods=["exact"]))
    for responses in (stalled, compared):
        sizes = [response.ByteSize() for response in responses]
        assert max(sizes) <= 2**20 < sum(sizes) / 3


def test_pages_follow_each_other(stub, client):
    newest_first = [client.submit(towns()).id for _ in range(4)][::-1]
    first = stub.ListJobs(pb.ListJobsRequest(page_size=2))
    client.submit(towns())
    second = stub.ListJobs(pb.ListJobsRequest(page_size=2, page_token=first.next_page_token))
    assert [job.id for job in (*first.jobs, *second.jobs)] == newest_first
    assert refusal(stub.ListJobs, pb.ListJobsRequest(page_token="-inf")).fields == ["page_token"]


def test_health_and_reflection(stack, channel):
    assert is_serving(stack.address)
    assert is_serving(stack.address, "fuzzyfreight.v1.SolverService")
    wait_for(lambda: is_serving(stack.address, "fuzzyfreight.workers"))
    database = ProtoReflectionDescriptorDatabase(channel)
    assert "fuzzyfreight.v1.SolverService" in database.get_services()
    assert database.FindFileContainingSymbol("fuzzyfreight.v1.SolveRequest").name == "fuzzyfreight/v1/service.proto"


def scrape(stack):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{stack.settings['metrics_listen']}/metrics") as response:
        families = text_string_to_metric_families(response.read().decode())
        return {(sample.name, *sample.labels.values()): sample.value for f in families for sample in f.samples}


def test_metrics_count_what_happens(stack, client):
    client.solve(towns(), queue_priority="low")  # after whatever else is queued
    before = scrape(stack)
    for _ in range(3):
        client.submit(towns()).result()
    after = scrape(stack)
    for name in [
        ("fuzzyfreight_jobs_submitted_total",),
        ("fuzzyfreight_jobs_finished_total", "", "succeeded"),
        ("fuzzyfreight_solve_seconds_count", "exact"),
        ("fuzzyfreight_queue_wait_seconds_count",),
        ("fuzzyfreight_calls_total", "OK", "SubmitJob"),
    ]:
        assert after[name] - before.get(name, 0) == 3, name
    assert after["fuzzyfreight_workers",] == after["fuzzyfreight_store_up",] == 1
    assert after["fuzzyfreight_queue_depth", "normal"] == after["fuzzyfreight_retries_total",] == 0


def test_logs_are_structured_and_carry_the_job_id(stack, client):
    job = client.submit(towns())
    for part, message in ((stack.gateway, "job accepted"), (stack.worker, "job finished")):
        (record,) = wait_for(lambda part=part: [line for line in part.records() if line.get("job_id") == job.id])
        assert record["message"] == message
