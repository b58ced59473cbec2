"""Methods' descriptions on the wire."""

from __future__ import annotations

from .._results.catalog import MethodInfo
from ..v1 import method_pb2
from .fields import from_message


def method_to_proto(method: MethodInfo) -> method_pb2.Method:
    return method_pb2.Method(**vars(method))


def method_from_proto(message: method_pb2.Method) -> MethodInfo:
    return from_message(MethodInfo, message)
