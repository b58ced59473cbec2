"""Makes calls and tries them again, in coroutines that serve both clients.

The blocking transport's coroutines wait by blocking and never suspend, so `finish` can run them with no event loop.
"""

from __future__ import annotations

import asyncio
import contextlib
import sys
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Coroutine, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar, cast

import grpc

from .._errors import InvalidInput
from ..v1 import service_pb2_grpc
from ..v1.service_pb2 import CancelJobRequest, ListMethodsRequest
from .compatibility import find_later_field
from .endpoint import Attempts, Endpoint

T = TypeVar("T")

_HEALTH_CHECK = "/grpc.health.v1.Health/Check"
_CALL_ERRORS = (grpc.RpcError, ValueError, grpc.aio.UsageError)  # the last two are from a closed channel


class Transport:
    """Waits as asyncio does. A `request` is a message, or a function that gives a stream of them afresh."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._channel: Any = None

    @cached_property
    def _stub(self) -> Any:
        self._channel = self._channel or self.endpoint.open(grpc.aio)  # on first use, when its loop is running
        return service_pb2_grpc.SolverServiceStub(self._channel)

    async def call(self, rpc: str, request: Any, attempts: Attempts | None = None) -> Any:
        await self._check_request(request)
        attempts = attempts or Attempts(self.endpoint)
        while True:
            try:
                response = await self._wait(self._start(rpc, request, attempts))
            except grpc.RpcError as error:
                await self._pause(attempts.note_failure(error))
            else:
                attempts.note_answer()
                return response

    async def stream(self, rpc: str, request: Any, attempts: Attempts) -> AsyncGenerator[Any]:
        """Make one try. If the stream breaks and may be tried again, it ends with `attempts.is_failing`."""
        await self._check_request(request)
        call = self._start(rpc, request, attempts)
        try:
            async for response in self._read(call):
                attempts.note_answer()
                yield response
            attempts.note_answer()
        except grpc.RpcError as error:
            await self._pause(attempts.note_failure(error))
        finally:
            call.cancel()

    async def abandon(self, job_ids: Iterable[str]) -> None:
        """Make one brief try to cancel jobs that nobody waits for any more."""
        with contextlib.suppress(*_CALL_ERRORS):
            for job_id in job_ids:
                request = CancelJobRequest(job_id=job_id)
                await self._wait(self._stub.CancelJob(request, timeout=1, metadata=self.endpoint.make_metadata()))

    async def check_understood(self, messages: Iterable[Any]) -> None:
        """Raise InvalidInput if the service would ignore part of these, which are drawn only if it is that old."""
        if not (await self.call("ListMethods", ListMethodsRequest())).refuses_unknown_fields:
            for message in messages:
                if field := find_later_field(message):
                    raise InvalidInput.of(
                        field, "the service is older than this client and would ignore it: upgrade it"
                    )

    async def close(self) -> None:
        self.endpoint.is_closed = True
        if self._channel is not None:
            await self._wait(self._channel.close())

    async def _check_request(self, request: Any) -> None:
        if not callable(request) and find_later_field(request):
            await self.check_understood([request])

    def _start(self, rpc: str, request: Any, attempts: Attempts) -> Any:
        request = self._write(request(), attempts.failures) if callable(request) else request
        return getattr(self._stub, rpc)(request, **attempts.make_call_options())

    async def _pause(self, seconds: float) -> None:
        """Wait before a retry. Unless some call is waiting on it, gRPC tends a reconnection only every 5 s."""
        until = time.monotonic() + seconds
        with contextlib.suppress(*_CALL_ERRORS):
            await self._wait(self._channel.unary_unary(_HEALTH_CHECK)(b"", wait_for_ready=True, timeout=seconds))
        await self._sleep(max(until - time.monotonic(), 0))

    async def compute(self, function: Callable[..., T], *arguments: Any) -> T:
        """Do long work where it holds up nobody else."""
        return await asyncio.to_thread(function, *arguments)

    async def _wait(self, call: Any) -> Any:
        return await call

    async def _sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    def _read(self, call: Any) -> Any:
        return call

    async def _write(self, messages: Iterator[Any], failures: int) -> Any:
        """On a retry, leave time for a refusal at the start: grpc.aio loses a status that arrives while it writes."""
        for place, message in enumerate(messages):
            if failures and place < 2:
                await asyncio.sleep(0.05 * min(failures, 10))
            yield message


class BlockingTransport(Transport):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        self._channel = endpoint.open(grpc)

    async def compute(self, function: Callable[..., T], *arguments: Any) -> T:
        return function(*arguments)

    async def _wait(self, call: Any) -> Any:
        return call

    async def _sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def _read(self, call: Iterator[Any]) -> AsyncIterator[Any]:
        for response in call:
            yield response

    def _write(self, messages: Iterator[Any], failures: int) -> Any:
        return messages


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine that waits only on a BlockingTransport."""
    hooks = sys.get_asyncgen_hooks()
    sys.set_asyncgen_hooks(None, None)  # or an event loop on this thread would adopt our generators, and close them
    try:
        coroutine.send(None)
    except StopIteration as stop:
        return cast(T, stop.value)
    finally:
        sys.set_asyncgen_hooks(*hooks)
    raise AssertionError("a blocking call suspended")


def iterate(items: AsyncGenerator[T]) -> Iterator[T]:
    """Do for a generator what `finish` does for a coroutine."""

    async def advance() -> T:
        return await anext(items)

    try:
        with contextlib.suppress(StopAsyncIteration):
            while True:
                yield finish(advance())
    finally:
        finish(items.aclose())
