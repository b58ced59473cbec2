"""How to reach a service: its address, the credentials, and how long to keep trying."""

from __future__ import annotations

import ipaddress
import math
import os
import random
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc

from .._errors import InvalidInput
from .._fuzzy.number import is_number
from .._text import quote
from .certificates import check_authorities, check_chain, check_pair
from .errors import ServiceError, ServiceUnavailable, from_rpc

Pem = bytes | str | os.PathLike[str]
"""A PEM file's path, or its contents as bytes."""
Traceparent = str | Callable[[], str | None]
"""A W3C `traceparent`, or a function that gives the one for each call."""

# A service that has never answered is more likely misnamed than restarting.
_FIRST_CONTACT_SECONDS = 2.0
_LEAST_CALL_SECONDS = 0.1  # even with no time left, a job that has already finished can be fetched
_CHANNEL_OPTIONS = (
    ("grpc.keepalive_time_ms", 15_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1_000),
    ("grpc.use_local_subchannel_pool", 1),  # or a new client would inherit an old one's backoff
    ("SingleThreadedUnaryStream", 1),  # or each blocking stream would start a thread to pass its messages on
)


def _read_pem(field: str, source: Pem | None) -> bytes | None:
    if source is None:
        return None
    try:
        contents = source if isinstance(source, bytes) else Path(source).read_bytes()
    except (OSError, ValueError) as error:  # never quoted: it may be a key itself
        raise InvalidInput.of(field, f"cannot read the file: {getattr(error, 'strerror', 'not a path')}") from None
    if b"-----BEGIN " not in contents:
        raise InvalidInput.of(field, "is not in PEM form")
    return contents


def _make_credentials(tls_ca: Pem | None, tls_cert: Pem | None, tls_key: Pem | None) -> grpc.ChannelCredentials:
    authority, key, chain = _read_pem("tls_ca", tls_ca), _read_pem("tls_key", tls_key), _read_pem("tls_cert", tls_cert)
    if chain:
        check_chain("tls_cert", chain)
    if authority:
        check_authorities("tls_ca", authority)
    files = [
        source for source in (tls_cert, tls_key) if isinstance(source, str | os.PathLike) and Path(source).is_file()
    ]
    if len(files) == 2:  # the ssl module takes no bytes, and a pipe can be read only once
        check_pair("tls_key", *files)
    return grpc.ssl_channel_credentials(authority, key, chain)


def _get_current_traceparent() -> str | None:
    """That of the caller's OpenTelemetry span, if its program uses that library."""
    trace = sys.modules.get("opentelemetry.trace")
    if trace is None or not (span := trace.get_current_span().get_span_context()).is_valid:
        return None
    return f"00-{span.trace_id:032x}-{span.span_id:016x}-{span.trace_flags:02x}"


def _is_local(address: str) -> bool:
    host = re.sub(r"^(dns:/*|ipv[46]:)|:\d+$", "", address.partition(",")[0]).strip("[]")
    try:
        return host == "localhost" or host.startswith("unix") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Endpoint:
    def __init__(
        self,
        address: str,
        api_key: str | None,
        tls: bool,
        tls_ca: Pem | None,
        tls_cert: Pem | None,
        tls_key: Pem | None,
        retry_for: float,
        traceparent: Traceparent | None,
    ) -> None:
        if not (isinstance(address, str) and address.isprintable() and address) or re.match("https?:/", address):
            raise InvalidInput.of("address", "must be HOST:PORT or unix:PATH")
        if api_key is not None and not (isinstance(api_key, str) and re.fullmatch("[!-~]{1,512}", api_key.strip())):
            raise InvalidInput.of("api_key", "must be printable ASCII, without spaces")
        if (tls_cert is None) != (tls_key is None):
            raise InvalidInput.of("tls_cert", "a client's certificate and its key go together")
        if not (is_number(retry_for) and retry_for >= 0):
            raise InvalidInput.of("retry_for", "must be a number of seconds, 0 or more")
        self.address = address
        self._headers = [("authorization", f"Bearer {api_key.strip()}")] if api_key else []
        self._traceparent = traceparent or _get_current_traceparent
        self.retry_for = retry_for
        self.has_answered = False
        self.is_closed = False
        self._credentials = None
        if tls or tls_ca is not None or tls_cert is not None:
            self._credentials = _make_credentials(tls_ca, tls_cert, tls_key)

    def make_metadata(self) -> list[tuple[str, str]]:
        traceparent = self._traceparent() if callable(self._traceparent) else self._traceparent
        if not traceparent:
            return self._headers
        if not (
            isinstance(traceparent, str)
            and re.fullmatch(r"[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}(-[!-~]*)?", traceparent)
        ):
            raise InvalidInput.of("traceparent", f"must be a W3C traceparent, not {quote(traceparent)}")
        return [*self._headers, ("traceparent", traceparent)]

    def open(self, library: Any) -> Any:
        """A channel from `grpc` or `grpc.aio`."""
        options = (*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(not _is_local(self.address))))
        if self._credentials is None:
            return library.insecure_channel(self.address, options)
        return library.secure_channel(self.address, self._credentials, options)


class Attempts:
    """The tries at one operation. Every call is safe to repeat, as each submission carries a request id."""

    def __init__(self, endpoint: Endpoint, timeout: float | None = None) -> None:
        if timeout is not None and not (is_number(timeout) and timeout >= 0):
            raise InvalidInput.of("timeout", "must be None or a number of seconds, 0 or more")
        self._endpoint = endpoint
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._failing_since: float | None = None
        self._pause = 0.0
        self.failures = 0

    @property
    def is_failing(self) -> bool:
        return self._failing_since is not None

    def make_call_options(self) -> dict[str, Any]:
        if self._endpoint.is_closed:
            raise ServiceError("the client is closed", "CLOSED")
        left = self._deadline - time.monotonic()
        timeout = max(left, _LEAST_CALL_SECONDS) if left < 1e9 else None
        return {"metadata": self._endpoint.make_metadata(), "timeout": timeout}

    def note_answer(self) -> None:
        self._endpoint.has_answered = True
        self._failing_since = None

    def note_failure(self, error: Any) -> float:
        """Return how long to wait before the next try, or raise if there should be none."""
        endpoint, now = self._endpoint, time.monotonic()
        if endpoint.is_closed:
            raise ServiceError("the client is closed", "CLOSED") from None
        is_late = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED  # by our deadline, or by a proxy's
        if now + is_late * _LEAST_CALL_SECONDS > self._deadline:
            raise TimeoutError("the job did not finish in time; it carries on") from None
        failure = from_rpc(error, endpoint.address)
        if not isinstance(failure, ServiceUnavailable):
            raise failure from None
        if self._failing_since is None:
            self._failing_since, self._pause = now, 0.025
        patience = endpoint.retry_for if endpoint.has_answered else min(endpoint.retry_for, _FIRST_CONTACT_SECONDS)
        left = self._failing_since + patience - now
        if left <= 0:
            raise failure from None
        self.failures += 1
        self._pause = min(self._pause * 2, 1)
        return max(min(self._pause * random.uniform(0.5, 1), left, self._deadline - now), 0)
