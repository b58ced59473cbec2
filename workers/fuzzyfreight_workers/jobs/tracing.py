"""Carries a caller's W3C `traceparent` into the logs, and emits OpenTelemetry spans where that is configured."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

log = logging.getLogger(__name__)

traceparent: ContextVar[str] = ContextVar("traceparent", default="")
"""That of the call or the job in hand, or empty."""

# Later versions may add parts, but keep these.
_TRACEPARENT = re.compile(r"(?!ff)[0-9a-f]{2}(-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2})(-.*)?")
_ENDPOINTS = ("OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT")


def read_traceparent(header: str) -> str:
    """The standard says that a malformed header must not fail the call."""
    if match := _TRACEPARENT.fullmatch(header):
        return f"00{match[1]}"
    if header:
        log.warning("ignored a malformed traceparent")
    return ""


class Tracer:
    """Exports by OTLP over HTTP, since a worker must not load gRPC. Make it after any fork: it starts a thread."""

    def __init__(self, service_name: str) -> None:
        self._provider: Any = _make_provider(service_name) if any(map(os.environ.get, _ENDPOINTS)) else None

    @contextmanager
    def open_span(self, name: str, kind: Literal["SERVER", "CONSUMER"], parent: str) -> Iterator[dict[str, Any]]:
        """Set `traceparent` for the block, and yield the span's attributes. `error.type` marks it as failed."""
        attributes: dict[str, Any] = {}
        span = None
        if self._provider:
            span, parent = self._start_span(name, kind, parent)
        token = traceparent.set(parent)
        try:
            yield attributes
        finally:
            traceparent.reset(token)
            if span:
                _end_span(span, attributes)

    def close(self) -> None:
        """Send the spans that are still held."""
        if self._provider:
            self._provider.shutdown()

    def _start_span(self, name: str, kind: str, parent: str) -> tuple[Any, str]:
        from opentelemetry.trace import SpanKind, set_span_in_context
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        propagator, headers = TraceContextTextMapPropagator(), {"traceparent": parent}
        span = self._provider.get_tracer("fuzzyfreight").start_span(name, propagator.extract(headers), SpanKind[kind])
        propagator.inject(headers, set_span_in_context(span))
        return span, headers["traceparent"]


def _end_span(span: Any, attributes: dict[str, Any]) -> None:
    from opentelemetry.trace import StatusCode

    span.set_attributes(attributes)
    if "error.type" in attributes:
        span.set_status(StatusCode.ERROR)
    span.end()


def _make_provider(service_name: str) -> Any:
    try:
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
        from opentelemetry.sdk.resources import Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor
    except ImportError:
        log.warning("an OTLP endpoint is set, but spans need the extra: pip install 'fuzzyfreight[otel]'")
        return None
    name = os.environ.get("OTEL_SERVICE_NAME") or service_name
    provider = TracerProvider(resource=Resource.create({"service.name": name}), shutdown_on_exit=False)
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    return provider
