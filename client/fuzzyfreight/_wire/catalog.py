"""Methods' descriptions on the wire."""

from __future__ import annotations

from .._results.catalog import MethodInfo
from ..v1 import method_pb2


def method_to_proto(method: MethodInfo) -> method_pb2.Method:
    return method_pb2.Method(**vars(method))


def method_from_proto(message: method_pb2.Method) -> MethodInfo:
    return MethodInfo(
        message.name, message.summary, message.source, message.exact, message.minimises, tuple(message.features)
    )
