"""Requests written by hand, and what the service's errors carry, without the SDK."""

from typing import NamedTuple

import grpc
import pytest
from google.protobuf.json_format import ParseDict
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

from fuzzyfreight.v1 import problem_pb2, service_pb2


def vector(*numbers):
    return {"values": [{"points": points} for points in numbers]}


def towns_message(**fields):
    """`problems.towns`, with any of its fields replaced."""
    document = {
        "sources": ["Leeds", "York"],
        "destinations": ["Bath", "Ely"],
        "supply": vector([90, 100, 110], [80]),
        "demand": vector([50, 60, 70], [90]),
        "objectives": [{"costs": vector([4, 5, 8], [7], [], [2, 3, 4, 6])}],
    }
    return ParseDict(document | fields, problem_pb2.Problem())


def chunks(data, size=2**19):
    for start in range(0, len(data), size):
        yield service_pb2.UploadProblemRequest(total_bytes=len(data), chunk=data[start : start + size])


class Refused(NamedTuple):
    code: str
    reason: str
    fields: list[str]
    message: str


def explain(error):
    info, bad_request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    for detail in rpc_status.from_call(error).details:
        assert detail.Unpack(info) or detail.Unpack(bad_request)
    assert info.domain == "fuzzyfreight"
    fields = [violation.field for violation in bad_request.field_violations]
    return Refused(error.code().name, info.reason, fields, error.details())


def refusal(method, request, **options):
    def call():
        response = method(request, **options)
        return list(response) if isinstance(response, grpc.Call) else response

    with pytest.raises(grpc.RpcError) as caught:
        call()
    return explain(caught.value)


def is_serving(address, service=""):
    with grpc.insecure_channel(address) as channel:
        response = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
    return response.status == health_pb2.HealthCheckResponse.SERVING
