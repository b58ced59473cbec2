"""What every call goes through: the key is checked, the request decoded, and a refusal made into a gRPC status."""

import logging
import re
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Any

import grpc
import redis
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import DecodeError, Message
from google.rpc import error_details_pb2, status_pb2

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._wire.unknown import refuse_unknown_fields
from fuzzyfreight.v1 import service_pb2
from fuzzyfreight_server.auth import Keyring
from fuzzyfreight_server.messages import describe_refusal
from fuzzyfreight_server.monitor import Monitor
from fuzzyfreight_server.service import SolverService
from fuzzyfreight_workers.jobs.health import describe_store_error
from fuzzyfreight_workers.jobs.records import Failure, Refusal, make_failure
from fuzzyfreight_workers.jobs.tracing import Tracer, read_traceparent

log = logging.getLogger(__name__)

SERVICE = service_pb2.DESCRIPTOR.services_by_name["SolverService"]

_REASONS = {
    "INVALID_ARGUMENT": ["INVALID_INPUT"],
    "ALREADY_EXISTS": ["REQUEST_ID_REUSED"],
    "UNAUTHENTICATED": ["API_KEY_MISSING", "API_KEY_INVALID"],
    "PERMISSION_DENIED": ["NOT_OPERATOR"],
    "NOT_FOUND": ["JOB_NOT_FOUND", "UPLOAD_NOT_FOUND"],
    "FAILED_PRECONDITION": ["JOB_NOT_FINISHED"],
    "RESOURCE_EXHAUSTED": ["PROBLEM_TOO_LARGE", "QUEUE_FULL", "STORAGE_FULL", "TOO_MANY_CHANGES"],
    "UNAVAILABLE": ["STORE_UNAVAILABLE", "STORE_FULL"],
    "INTERNAL": ["INTERNAL"],
}
_CODES = {reason: grpc.StatusCode[code] for code, reasons in _REASONS.items() for reason in reasons}

Context = grpc.aio.ServicerContext[bytes, bytes]


class Handlers:
    """Requests arrive here as bytes, so that an undecodable one is refused like any other bad input."""

    def __init__(self, service: SolverService, keyring: Keyring, monitor: Monitor, tracer: Tracer) -> None:
        self._service = service
        self._keyring = keyring
        self._monitor = monitor
        self._tracer = tracer
        self.calls: Counter[tuple[str, str]] = Counter()

    def make_grpc_handler(self) -> grpc.GenericRpcHandler:
        handlers = {method.name: self._make_handler(method) for method in SERVICE.methods}
        return grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)

    def _make_handler(self, method: MethodDescriptor) -> Any:
        answer = getattr(self._service, re.sub("(?<=.)(?=[A-Z])", "_", method.name).lower())
        request_type: type[Message] = getattr(service_pb2, method.input_type.name)

        def decode(data: bytes) -> Message:
            try:
                request = request_type.FromString(data)
            except DecodeError:
                raise InvalidInput.of("request", f"is not a valid {method.input_type.name}") from None
            if method.name != "SolveBatch":  # whose items fail one by one
                refuse_unknown_fields(request)
            return request

        async def decode_each(stream: AsyncIterator[bytes]) -> AsyncIterator[Message]:
            async for data in stream:
                yield decode(data)

        async def respond(raw: Any, context: Context, owner: str) -> bytes | None:
            if method.name != "ListMethods":
                self._monitor.require_store()
            request = decode_each(raw) if method.client_streaming else decode(raw)
            if not method.server_streaming:
                return bytes((await answer(owner, request)).SerializeToString())
            async with aclosing(answer(owner, request)) as responses:
                async for response in responses:
                    await context.write(response.SerializeToString())
            return None

        async def handle(raw: Any, context: Context) -> bytes | None:
            headers: dict[str, Any] = dict(context.invocation_metadata() or ())
            parent, code = read_traceparent(headers.get("traceparent", "")), grpc.StatusCode.CANCELLED
            with self._tracer.open_span(f"{SERVICE.full_name}/{method.name}", "SERVER", parent) as attributes:
                try:
                    response = await respond(raw, context, self._keyring.identify(headers.get("authorization", "")))
                    code = grpc.StatusCode.OK
                    return response
                except grpc.aio.InternalError:  # gRPC's word for a caller that left in the middle of a write
                    return None
                except Exception as error:
                    why = _explain(error, method.name)
                    code, attributes["error.type"] = _CODES[why["reason"]], why["reason"]
                finally:
                    self.calls[method.name, code.name] += 1
                    attributes["rpc.grpc.status_code"] = code.value[0]
            context.set_code(code)
            context.set_details(why["message"])
            context.set_trailing_metadata((("grpc-status-details-bin", _pack_details(code, why)),))
            return None if method.server_streaming else b""

        kinds = ("stream" if is_stream else "unary" for is_stream in (method.client_streaming, method.server_streaming))
        return getattr(grpc, f"{'_'.join(kinds)}_rpc_method_handler")(handle)


def _explain(error: Exception, rpc: str) -> Failure:
    if isinstance(error, redis.RedisError):
        error = describe_store_error(error)
    if isinstance(error, InvalidInput | Refusal):
        why = describe_refusal(error)
        log.debug("call refused", extra={"rpc": rpc, "reason": why["reason"]})
        return why
    log.error("a call failed unexpectedly", exc_info=error, extra={"rpc": rpc})
    return make_failure("INTERNAL", f"the gateway met an unexpected {type(error).__name__}; its log has more")


def _pack_details(code: grpc.StatusCode, why: Failure) -> bytes:
    status = status_pb2.Status(code=code.value[0], message=why["message"])
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=why["reason"], domain="fuzzyfreight"))
    if why["violations"]:
        violations = [{"field": field, "description": description} for field, description in why["violations"]]
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=violations))
    return bytes(status.SerializeToString())
