"""Puts the gateway together and runs it. It keeps no state: any number of them can share one Redis."""

import asyncio
import gc
import logging
import signal
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack, aclosing, closing
from urllib.parse import unquote, urlsplit

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight_server.auth import Keyring, load_server_credentials
from fuzzyfreight_server.documents import Documents
from fuzzyfreight_server.events import EventHub
from fuzzyfreight_server.handlers import SERVICE, Handlers
from fuzzyfreight_server.intake import Intake
from fuzzyfreight_server.monitor import Monitor
from fuzzyfreight_server.offload import Offloader
from fuzzyfreight_server.service import SolverService
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_server.validation import Validator
from fuzzyfreight_workers.jobs import connection, logs
from fuzzyfreight_workers.jobs.connection.cancelling import end_task
from fuzzyfreight_workers.jobs.memory import keep_freed_memory
from fuzzyfreight_workers.jobs.store import JobStore
from fuzzyfreight_workers.jobs.tracing import Tracer

log = logging.getLogger("fuzzyfreight_server.gateway")  # also when run as a program

_GRPC_OPTIONS = (
    ("grpc.so_reuseport", 0),  # or a second gateway would share the port in silence
    ("grpc.keepalive_time_ms", 60_000),  # frees the streams of callers that vanish
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ("grpc.server.max_pending_requests", 20_000),  # gRPC starts cancelling a burst of calls at 1,000
    ("grpc.server.max_pending_requests_hard_limit", 30_000),
)


class Gateway:
    """Constructing one checks the settings for access, and sets up logging."""

    def __init__(self, settings: GatewaySettings) -> None:
        self._settings = settings
        self._keyring = Keyring(settings)
        self._credentials = load_server_credentials(settings)
        logs.configure(settings, self._keyring.secrets)

    def run(self, on_listening: Callable[[str], None] = lambda address: None) -> None:
        """Serve until SIGTERM or Ctrl-C, then give open calls `drain_seconds` to end, or until a second signal."""
        keep_freed_memory()
        gc.freeze()  # a full collection need not walk every module again
        asyncio.run(self._serve(on_listening))

    async def _serve(self, on_listening: Callable[[str], None]) -> None:
        settings = self._settings
        signals: asyncio.Queue[int] = asyncio.Queue()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)

        async with AsyncExitStack() as cleanup:
            client = await cleanup.enter_async_context(connection.connect_async(settings))
            offloader = cleanup.enter_context(closing(Offloader()))
            tracer = cleanup.enter_context(closing(Tracer("fuzzyfreight-gateway")))
            store = await cleanup.enter_async_context(aclosing(JobStore(client, settings)))
            hub, monitor = EventHub(client, store), Monitor(store, settings.lease_seconds)
            intake = Intake(settings, store, Validator(settings, offloader))
            service = SolverService(store, intake, hub, Documents(settings, offloader), self._keyring)
            handlers = Handlers(service, self._keyring, monitor, tracer)

            server = grpc.aio.server(handlers=[handlers.make_grpc_handler()], options=_GRPC_OPTIONS)
            health_pb2_grpc.add_HealthServicer_to_server(monitor.health, server)
            reflection.enable_server_reflection(
                [SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME], server
            )
            address = self._bind(server)
            if settings.metrics_listen:
                from fuzzyfreight_server.metrics import serve_metrics  # slow to import, and often not wanted

                cleanup.callback(serve_metrics(settings.metrics_listen, settings, handlers.calls, hub))

            await monitor.start()
            # If a routine breaks, the gateway exits and can be restarted.
            async with asyncio.TaskGroup() as routines, AsyncExitStack() as ending:
                listening, monitoring = routines.create_task(hub.listen()), routines.create_task(monitor.run())
                for task in (listening, monitoring):
                    ending.push_async_callback(end_task, task)
                await server.start()
                cleanup.push_async_callback(server.stop, 0)
                log.info("gateway listening", extra={"address": address})
                on_listening(address)

                await signals.get()
                log.info("gateway draining")
                await end_task(monitoring)
                await monitor.leave()
                waits = [routines.create_task(server.stop(settings.drain_seconds)), routines.create_task(signals.get())]
                await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
                await server.stop(0)
                for wait in waits:
                    wait.cancel()

    def _bind(self, server: grpc.aio.Server) -> str:
        address = self._settings.listen
        taken = FuzzyFreightError(f"cannot listen on {address}: it is in use, or not this machine's")
        if address.startswith("unix:") and _is_listened_on(address):  # gRPC would unlink the socket and make its own
            raise taken
        try:
            if self._credentials:
                port = server.add_secure_port(address, self._credentials)
            else:
                port = server.add_insecure_port(address)
        except RuntimeError:
            raise taken from None
        return address if address.startswith("unix:") else f"{address.rpartition(':')[0]}:{port}"


def _is_listened_on(address: str) -> bool:
    """A socket that a killed process left behind refuses connections, and may be replaced."""
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(unquote(urlsplit(address).path))
        except OSError as error:
            return isinstance(error, BlockingIOError | PermissionError)  # a full backlog, or another user's
    return True


if __name__ == "__main__":  # as the embedded stack starts it, with settings from the environment alone
    Gateway(GatewaySettings.load()).run(lambda address: print("ready", flush=True))
