"""The `gateway` and `serve` commands. They import little until they run, since `--help` loads every command."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from fuzzyfreight_workers.jobs.command import Check, Concurrency, RedisUrl

Listen = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="HOST:PORT or unix:PATH.", show_default="127.0.0.1:50051")
]
MetricsListen = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Serve Prometheus metrics at HOST:PORT.")]
ApiKeysFile = Annotated[Path | None, typer.Option(help="A file of NAME:SECRET lines. Also FUZZYFREIGHT_API_KEYS.")]
AllowAnonymous = Annotated[
    bool, typer.Option("--allow-anonymous", help="Listen beyond loopback although there are no API keys.")
]
ServerCert = Annotated[Path | None, typer.Option(help="Serve TLS with this PEM certificate chain.")]
ServerKey = Annotated[Path | None, typer.Option(help="The certificate's PEM private key.")]
ClientCa = Annotated[Path | None, typer.Option(help="Require client certificates signed by this PEM authority.")]
DataDir = Annotated[
    Path | None,
    typer.Option(
        envvar="FUZZYFREIGHT_DATA_DIR", help="Where jobs are kept.", show_default="~/.local/state/fuzzyfreight/PORT"
    ),
]


def gateway(
    context: typer.Context,
    listen: Listen = None,
    redis_url: RedisUrl = None,
    metrics_listen: MetricsListen = None,
    api_keys_file: ApiKeysFile = None,
    allow_anonymous: AllowAnonymous = False,
    server_cert: ServerCert = None,
    server_key: ServerKey = None,
    client_ca: ClientCa = None,
    check: Check = False,
) -> None:
    """Answer gRPC calls until stopped, keeping jobs in Redis for workers to solve."""
    from fuzzyfreight_server.settings import GatewaySettings
    from fuzzyfreight_workers.jobs.survey import check_health

    settings = GatewaySettings.load(**context.params)
    if check:
        check_health(settings, "gateway")
        return

    from fuzzyfreight_server.gateway import Gateway

    Gateway(settings).run()


def serve(
    context: typer.Context,
    listen: Listen = None,
    data_dir: DataDir = None,
    concurrency: Concurrency = None,
    metrics_listen: MetricsListen = None,
    api_keys_file: ApiKeysFile = None,
    allow_anonymous: AllowAnonymous = False,
    server_cert: ServerCert = None,
    server_key: ServerKey = None,
    client_ca: ClientCa = None,
) -> None:
    """Run the whole service here until Ctrl-C: an embedded Redis, a worker and a gateway. Jobs outlast a restart."""
    from pydantic import SecretStr

    from fuzzyfreight_server.embedded import run_durable_backend
    from fuzzyfreight_server.gateway import Gateway
    from fuzzyfreight_server.settings import GatewaySettings
    from fuzzyfreight_workers.jobs.settings import WorkerSettings

    os.environ.pop("FUZZYFREIGHT_REDIS_PASSWORD", None)  # the embedded Redis is guarded by its socket's permissions
    os.environ.setdefault("FUZZYFREIGHT_LOG_FORMAT", "text" if sys.stderr.isatty() else "json")
    settings = GatewaySettings.load(**context.params)
    processes = WorkerSettings.load(concurrency=concurrency).concurrency
    Gateway(settings)  # refuses bad keys or certificates before anything starts
    folder = data_dir or _choose_data_dir(settings.listen)
    with run_durable_backend(folder, processes, settings.drain_seconds) as redis_url:
        Gateway(settings.model_copy(update={"redis_url": SecretStr(redis_url)})).run(
            lambda address: print(f"Listening on {address}, with jobs kept in {folder}. Ctrl-C stops.", flush=True)
        )


def _choose_data_dir(listen: str) -> Path:
    """One for each port, so that several services can run side by side."""
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    return state / "fuzzyfreight" / listen.rpartition(":")[2].replace("/", "_")
