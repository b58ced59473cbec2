"""Between parts of different ages, nothing that a caller gave is dropped in silence."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from fuzzyfreight import Client, InvalidInput, Problem, ServiceError
from fuzzyfreight._client.compatibility import find_later_field
from fuzzyfreight._wire.problem import problem_to_bytes
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_server.handlers import SERVICE
from tests.support.plain import chunks, refusal, towns_message
from tests.support.problems import TOWNS_VALUE, cross_dock, diagonal, submit_long, towns, wait_until_running

LATER = b"\x98\x06\x01"  # field 99, as a later client might send it
RELEASED = descriptor_pool.DescriptorPool()
for file in descriptor_pb2.FileDescriptorSet.FromString(
    (Path(__file__).parents[1] / "compatibility/data/0.1.0/protos.binpb").read_bytes()
).file:
    RELEASED.Add(file)


@pytest.mark.parametrize(
    "place",
    [
        lambda request: request,
        lambda request: request.options,
        lambda request: request.problem,
        lambda request: request.problem.objectives[0].costs.values[1],
        lambda request: request.what_if.changes.lanes.add(),
        lambda request: request.network,
    ],
)
def test_the_gateway_refuses_an_unknown_field_wherever_it_stands(stub, place):
    request = pb.SubmitJobRequest(problem=towns_message())
    place(request).MergeFromString(LATER)
    refused = refusal(stub.SubmitJob, request)
    assert refused.reason == "INVALID_INPUT"
    assert "99" in refused.message


@pytest.mark.parametrize("size", [2, 200])
def test_it_is_refused_in_an_upload(stub, size):
    upload = stub.UploadProblem(chunks(problem_to_bytes(diagonal(size)) + LATER))
    assert "99" in refusal(stub.SubmitJob, pb.SubmitJobRequest(upload_id=upload.upload_id)).message


def test_in_a_batch_it_fails_its_own_item_only(stub):
    request = pb.SolveBatchRequest(items=[{"problem": towns_message()}] * 3)
    request.items[0].MergeFromString(LATER)
    request.items[2].problem.MergeFromString(LATER)
    outcomes = [outcome for response in stub.SolveBatch(iter([request])) for outcome in response.outcomes]
    assert sorted(outcome.index for outcome in outcomes if "99" in outcome.error.message) == [0, 2]
    assert [outcome.index for outcome in outcomes if outcome.HasField("solved")] == [1]
    request.MergeFromString(LATER)
    assert "99" in refusal(stub.SolveBatch, iter([request])).message


def test_a_worker_refuses_what_a_later_gateway_has_stored(stack, client):
    blocker = wait_until_running(submit_long(client))
    by_options, by_problem = client.submit(towns()), client.submit(towns())
    with stack.store() as store:
        store.hset(f"ff:job:{by_options.id}", "options", store.hget(f"ff:job:{by_options.id}", "options") + LATER)
        key = f"ff:chunks:{store.hget(f'ff:job:{by_problem.id}', 'problem').decode()}"
        store.lset(key, 0, store.lindex(key, 0) + LATER)
    blocker.cancel()
    for job in (by_options, by_problem):
        with pytest.raises(InvalidInput, match="99"):
            job.result()


@pytest.fixture
def client_of_release(channel):
    """A client of a relay that speaks the protocol of 0.1.0, and so drops the later fields as that gateway does."""

    def make_handler(method):
        forward = channel.stream_stream(f"/{SERVICE.full_name}/{method.name}")

        def strip(data, descriptor):
            message = message_factory.GetMessageClass(descriptor).FromString(data)
            message.DiscardUnknownFields()
            return message.SerializeToString()

        def relay(requests, context):
            for response in forward(strip(data, method.input_type) for data in requests):
                yield strip(response, method.output_type)

        return grpc.stream_stream_rpc_method_handler(relay)

    handlers = {method.name: make_handler(method) for method in RELEASED.FindServiceByName(SERVICE.full_name).methods}
    server = grpc.server(ThreadPoolExecutor(4), [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    with Client(f"127.0.0.1:{port}", retry_for=0) as client:
        yield client
    server.stop(0).wait()


def test_a_client_sends_the_released_service_only_what_it_knows(client_of_release):
    client, ones = client_of_release, np.ones(400)
    job = client.submit(towns(), whole_units=True)
    assert job.result().value == next(client.solve_batch([towns()])).solution.value == TOWNS_VALUE
    assert client.solve(diagonal(250)).value == 250
    small = Problem(costs=[[1, 2]], supply=[1], demand=[1, 1], shortage_costs=[5, None])
    large = Problem(costs=np.ones((400, 400)), supply=ones, demand=ones, overstock_costs=ones)
    for call, field in [
        (lambda: client.solve(towns(), best_effort=True), "options.best_effort"),
        (lambda: list(client.compare(towns(), maximise=True)), "options.maximise"),
        (lambda: list(client.solve_batch([towns()], best_effort=True)), "options.best_effort"),
        (lambda: job.what_if(shortage_cost=0), "options.shortage_cost"),
        (lambda: client.submit(small), "problem."),
        (lambda: client.submit(large), "problem.overstock_costs"),
        (lambda: client.submit(cross_dock()), "network"),
        (lambda: client.find_job("week-12"), "request_id"),
        (lambda: list(client.jobs(all_keys=True)), "all_keys"),
    ]:
        with pytest.raises(InvalidInput, match="upgrade") as caught:
            call()
        assert caught.value.violations[0].field.startswith(field)
    with pytest.raises(ServiceError, match="older than this client"):
        job.problem()


def list_later_fields(descriptor, path=()):
    known = RELEASED.FindMessageTypeByName(descriptor.full_name).fields_by_number
    for field in descriptor.fields:
        if field.number not in known:
            yield *path, field
        elif field.message_type:
            yield from list_later_fields(field.message_type, (*path, field))


@pytest.mark.parametrize("name", list(RELEASED.FindServiceByName(SERVICE.full_name).methods_by_name))
def test_the_client_knows_every_field_that_has_been_added_to_a_request(name):
    descriptor = SERVICE.methods_by_name[name].input_type
    assert find_later_field(getattr(pb, descriptor.name)()) == ""
    for path in list_later_fields(descriptor):
        fields = None
        for field in reversed(path):
            example = {field.TYPE_STRING: "x", field.TYPE_BYTES: b"x", field.TYPE_MESSAGE: {}}.get(field.type, 1)
            value = example if fields is None else fields
            fields = {field.name: [value] if field.is_repeated else value}
        assert find_later_field(getattr(pb, descriptor.name)(**fields)) == ".".join(field.name for field in path)
