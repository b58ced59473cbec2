"""Whatever arrives on the wire, only a problem or a clean refusal comes out."""

import contextlib
import struct

import grpc
import pytest
from google.protobuf.message import DecodeError
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from fuzzyfreight import InvalidInput, Problem
from fuzzyfreight._wire.changes import changes_from_proto
from fuzzyfreight._wire.options import options_from_proto
from fuzzyfreight._wire.outline import has_more_plain_bytes, split_off_tables
from fuzzyfreight._wire.problem import problem_from_bytes, problem_to_bytes
from fuzzyfreight.v1 import options_pb2, problem_pb2
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_server.handlers import SERVICE
from fuzzyfreight_workers.admission import registry
from tests.support.plain import explain, towns_message, vector
from tests.support.problems import diagonal, towns

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WORDS = ["Leeds", "York", "Bath", "Ely", "cost", "time", "exact", "integral", "centroid", "", " ", "\0", "x" * 300]
floats = st.sampled_from([0.0, 0.5, 1.0, 2.0, 60.0, -1.0, 1e100, 5e-324]) | st.floats()
integers = st.integers(0, 5) | st.sampled_from([1025, 2**31 - 1])
blobs = st.one_of(
    st.lists(floats, max_size=12).map(lambda values: struct.pack(f"<{len(values)}d", *values)),
    st.lists(integers, max_size=4).map(lambda values: struct.pack(f"<{len(values)}I", *values)),
    st.binary(max_size=4),
)
SCALARS = {
    "CPPTYPE_DOUBLE": floats,
    "CPPTYPE_BOOL": st.booleans(),
    "CPPTYPE_STRING": st.sampled_from(WORDS) | st.text(max_size=3),
}

SEEDS = [
    towns_message(),
    towns_message(
        objectives=[{"name": name, "costs": vector([1, 2], [3], [4, 5, 6])} for name in ("cost", "time")],
        lanes={"sources": [0, 0, 1], "destinations": [0, 1, 1]},
        capacities=[70, 70, "Infinity"],
        minimums=[0, 5, 0],
        shortage_costs=vector([9], [8, 9]),
        surplus_costs=vector([0], [1]),
        judgements={"sources": [1, 2, 0.5, 1], "destinations": [1, 1, 1, 1]},
    ),
    towns_message(lane_order=[3, 0, 1]),
    *(problem_pb2.Problem.FromString(problem_to_bytes(problem)) for problem in (towns(), diagonal(2))),
]
CHANGES = problem_pb2.Changes(
    supply=[{"name": "York", "quantity": {"points": [1, 2, 3]}}],
    lanes=[{"source": "York", "destination": "Bath", "costs": [{"cost": {"points": [4]}}], "capacity": 9}],
)


def scalar(field):
    if field.type == field.TYPE_BYTES:
        return blobs
    return next((values for kind, values in SCALARS.items() if field.cpp_type == getattr(field, kind)), integers)


def mutate(draw, message):
    """Clear, add to or overwrite one field, at any depth."""
    present = [field for field, _ in message.ListFields()]
    field = draw(st.sampled_from([*present, *present, *message.DESCRIPTOR.fields]))
    value, action = getattr(message, field.name), draw(st.integers(0, 5))
    if action == 0:
        message.ClearField(field.name)
    elif not field.is_repeated and field.message_type:
        mutate(draw, value)
    elif not field.is_repeated:
        setattr(message, field.name, draw(scalar(field)))
    elif action == 1 and value:
        del value[draw(st.integers(0, len(value) - 1))]
    elif field.message_type:
        mutate(draw, value[draw(st.integers(0, len(value) - 1))] if value and action > 2 else value.add())
    elif value and action > 2:
        value[draw(st.integers(0, len(value) - 1))] = draw(scalar(field))
    else:
        value.append(draw(scalar(field)))


@st.composite
def mutants(draw, *seeds):
    """Messages a few edits away from valid ones, which get further into validation than random ones."""
    seed = draw(st.sampled_from(seeds))
    message = type(seed).FromString(seed.SerializeToString())
    for _ in range(draw(st.integers(1, 3))):
        mutate(draw, message)
    return message


@st.composite
def damaged(draw, messages):
    data = bytearray(draw(messages).SerializeToString())
    start = draw(st.integers(0, len(data)))
    data[start : start + draw(st.integers(0, 3))] = draw(st.binary(max_size=3))
    return bytes(data)


def joined(messages):
    """Protobuf merges messages that follow each other."""
    return st.just(b"".join(message.SerializeToString() for message in messages))


def more(times):
    return settings(max_examples=times * settings().max_examples)


@contextlib.contextmanager
def cleanly_refused():
    try:
        yield
    except InvalidInput as error:
        violations = error.violations
    else:
        return
    assert violations[0].field
    assert violations[0].message


def test_the_seeds_are_valid():
    assert [problem_from_bytes(seed.SerializeToString()).shape for seed in SEEDS] == [(2, 2)] * len(SEEDS)
    assert changes_from_proto(CHANGES).apply(towns()).lane_count == 4


@more(8)
@given(mutants(*SEEDS).map(problem_pb2.Problem.SerializeToString) | damaged(st.sampled_from(SEEDS)) | st.binary())
def test_problems(data):
    assert has_more_plain_bytes(data, 0) == bool(data)
    with cleanly_refused():
        problem = problem_from_bytes(data)
        assert Problem.from_json(problem.to_json()).shape == problem.shape
        assert problem_from_bytes(problem_to_bytes(problem)).to_json() == problem.to_json()


@more(4)
@given(
    st.lists(mutants(*SEEDS[3:]), min_size=1, max_size=2).flatmap(lambda both: joined(both) | damaged(st.just(both[0])))
)
def test_taking_the_tables_out_of_a_problem_changes_nothing(data):
    rest, tables = split_off_tables(data)
    try:
        whole = problem_pb2.Problem.FromString(data)
    except DecodeError:
        reject()
    message = problem_pb2.Problem.FromString(rest)
    for objective, blocks in zip(message.objectives, tables, strict=bool(tables)):
        for block, points in zip(objective.costs.packed, blocks, strict=True):
            assert block.points == b""
            block.points = bytes(points)
    assert message.SerializeToString() == whole.SerializeToString()


@more(4)
@given(mutants(CHANGES), st.sampled_from(SEEDS[:4]))
def test_changes(changes, seed):
    problem = problem_from_bytes(seed.SerializeToString())
    with cleanly_refused():
        problem = changes_from_proto(changes).apply(problem)
    assert problem_from_bytes(problem_to_bytes(problem)).shape == (2, 2)


@more(4)
@given(mutants(*(options_pb2.SolveOptions(method=name) for name in registry.METHODS)), st.sampled_from(SEEDS))
def test_options(message, seed):
    problem = problem_from_bytes(seed.SerializeToString())
    with cleanly_refused():
        options = options_from_proto(message)
        assert len(registry.list_candidates(problem, options)) == len(registry.METHODS)
        registry.admit(problem, options)


NETWORK = {
    "supply": [{"source": "Leeds", "supply": {"points": [1, 2, 3]}}],
    "demand": [{"destination": "Bath", "demand": {"points": [1]}}],
    "lanes": [{"source": "Leeds", "destination": "Bath", "cost": {"points": [4]}, "capacity": 9}],
}
REQUESTS = {
    "SubmitJob": pb.SubmitJobRequest(problem=SEEDS[0]),
    "Solve": pb.SolveRequest(network=NETWORK, as_json=True, options={"time_limit": 1}),
    "DownloadProblem": pb.DownloadProblemRequest(job_id="0" * 32),
    "GetJob": pb.GetJobRequest(job_id="0" * 32),
    "WatchJob": pb.WatchJobRequest(job_id="0" * 32),
    "CancelJob": pb.CancelJobRequest(job_id="0" * 32),
    "DeleteJob": pb.DeleteJobRequest(job_id="0" * 32),
    "ListJobs": pb.ListJobsRequest(page_size=1),
    "UploadProblem": pb.UploadProblemRequest(total_bytes=1, chunk=b"x"),
    "SolveBatch": pb.SolveBatchRequest(items=[{"problem": SEEDS[3]}, {"problem_json": "{}"}]),
    "Compare": pb.CompareRequest(problem=SEEDS[0], methods=["exact"]),
}


@more(4)
@given(st.sampled_from(list(REQUESTS)), st.data())
def test_the_running_gateway(stack, name, data):
    seed = REQUESTS[name]
    request = data.draw(mutants(seed).map(type(seed).SerializeToString) | damaged(st.just(seed)))
    code = "OK"
    with grpc.insecure_channel(stack.address) as channel:
        try:
            list(channel.stream_stream(f"/{SERVICE.full_name}/{name}")(iter([request])))
        except grpc.RpcError as error:
            code = explain(error).code
    assert code in ("OK", "INVALID_ARGUMENT", "NOT_FOUND", "ALREADY_EXISTS", "RESOURCE_EXHAUSTED", "PERMISSION_DENIED")
