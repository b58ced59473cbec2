"""Problems sent as their JSON files, and solutions asked for as the `--json` document."""

import json
from collections import defaultdict

import pytest

from fuzzyfreight.v1 import job_pb2
from fuzzyfreight.v1 import service_pb2 as pb
from tests.support.plain import refusal
from tests.support.problems import TOWNS_VALUE, one_depot, towns

TOWNS = json.dumps(towns().to_json())


def read_document(responses):
    return json.loads("".join(response.solution_json for response in responses))


def upload(stub, text):
    data = text if isinstance(text, bytes) else text.encode()
    first = {"total_bytes": len(data), "encoding": pb.PROBLEM_ENCODING_JSON}
    pieces = [pb.UploadProblemRequest(chunk=data[at : at + 2**19], **first) for at in range(0, len(data), 2**19)]
    return stub.UploadProblem(iter(pieces)).upload_id


def test_a_file_goes_in_and_the_document_comes_out_just_before_the_final_state(stub, client):
    responses = list(stub.Solve(pb.SolveRequest(problem_json=TOWNS, as_json=True)))
    assert [bool(response.solution_json) for response in responses[-2:]] == [True, False]
    assert responses[-1].event.state.state == job_pb2.JOB_STATE_SUCCEEDED
    assert not any(response.event.HasField("solution") for response in responses)
    document, job = read_document(responses), client.job(responses[0].event.job_id)
    assert (document["value"], document["job_id"]) == (TOWNS_VALUE, job.id)
    assert document == job.result().to_json()
    assert job.what_if(demand={"Ely": 80}).result().value == 630  # Leeds no longer sends Ely 10 at 7


def test_a_null_capacity_leaves_its_lane_open(stub):
    problem = {"supply": [50], "demand": [30, 20], "costs": [[1, 2]], "capacities": [[None, 20]]}
    assert read_document(stub.Solve(pb.SolveRequest(problem_json=json.dumps(problem), as_json=True)))["value"] == 70


def test_a_document_is_whole_wherever_the_watch_resumes(stub, client):
    job = client.submit(one_depot(20_000))
    last = list(job.events())[-1].number
    responses = list(stub.WatchJob(pb.WatchJobRequest(job_id=job.id, after_event=last - 2, as_json=True)))
    assert len(read_document(responses)["allocations"]) == 20_000
    assert [response.event.number for response in responses if response.HasField("event")] == [last]
    assert len(responses) > 3
    assert max(response.ByteSize() for response in responses) <= 2**20


def test_a_file_may_be_uploaded(stub):
    request = pb.SolveRequest(upload_id=upload(stub, "\ufeff" + TOWNS), as_json=True)
    assert read_document(stub.Solve(request))["value"] == TOWNS_VALUE
    assert refusal(stub.Solve, pb.SolveRequest(upload_id=upload(stub, b"\xff{}"))).fields == ["problem_json"]
    assert refusal(stub.UploadProblem, iter([pb.UploadProblemRequest(total_bytes=1, encoding=9)])).fields == [
        "encoding"
    ]


def test_batches_and_comparisons_take_files_and_give_documents(stub):
    def collect(responses):
        texts, errors = defaultdict(str), {}
        for outcome in (outcome for response in responses for outcome in response.outcomes):
            assert not outcome.HasField("solution")
            texts[outcome.index] += outcome.solution_json
            if outcome.HasField("error"):
                errors[outcome.index] = outcome.error.reason
        return {index: json.loads(text)["value"] for index, text in texts.items() if text}, errors

    items = [{"problem_json": text, "request_id": text and "twice as json"} for text in (TOWNS, "", TOWNS)]
    batch = stub.SolveBatch(iter([pb.SolveBatchRequest(items=items, as_json=True)]))
    assert collect(batch) == ({0: TOWNS_VALUE, 2: TOWNS_VALUE}, {1: "INVALID_INPUT"})
    compared = stub.Compare(pb.CompareRequest(problem_json=TOWNS, methods=["exact"], as_json=True))
    assert collect(compared) == ({0: TOWNS_VALUE}, {})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"supply": [1],\n "demand": }', "problem_json, line 2, column 12"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "must be an object"),
        ('{"supply": [1], "demand": [1], "costs": [[1]], "capacity": [[0]]}', "capacity"),
        ('{"supply": [1], "demand": [1], "costs": [[1]], "supply": [2]}', "given twice"),
        ('{"supply": [1], "demand": [1], "costs": [[NaN]]}', "costs[0][0]"),
        ('{"supply": [1], "demand": [1], "costs": [[1]], "sources": ["\\ud800"]}', "sources[0]"),
        (json.dumps({"supply": [1], "demand": [1], "costs": [[list(range(1025))]]}), "1,024"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_by_place(stub, text, words):
    refused = refusal(stub.SubmitJob, pb.SubmitJobRequest(problem_json=text))
    assert refused.reason == "INVALID_INPUT"
    assert words in refused.message
