"""The options that say which service to use."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from .._client import Client

_PANEL = "Service"


@dataclass(frozen=True)
class Connection:
    server: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            envvar="FUZZYFREIGHT_SERVER",
            help="A running service, as HOST:PORT.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    api_key: Annotated[
        str | None,
        typer.Option(
            metavar="SECRET",
            envvar="FUZZYFREIGHT_API_KEY",
            help="Its API key. The variable keeps it out of `ps`.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    tls_ca: Annotated[
        Path | None,
        typer.Option(
            envvar="FUZZYFREIGHT_TLS_CA",
            help="Use TLS, trusting this PEM authority; `public` trusts the usual ones.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    tls_cert: Annotated[
        Path | None,
        typer.Option(envvar="FUZZYFREIGHT_TLS_CERT", help="A PEM certificate, for mutual TLS.", rich_help_panel=_PANEL),
    ] = None
    tls_key: Annotated[
        Path | None, typer.Option(envvar="FUZZYFREIGHT_TLS_KEY", help="That certificate's key.", rich_help_panel=_PANEL)
    ] = None


def connect(connection: Connection) -> Client:
    """A client of the service named, or else of one on this machine's default port."""
    from .._client import Client  # gRPC is slow to load, and `--in-process` does without it

    is_public = connection.tls_ca == Path("public")
    return Client(
        connection.server or "localhost:50051",
        api_key=connection.api_key,
        tls=is_public,
        tls_ca=None if is_public else connection.tls_ca,
        tls_cert=connection.tls_cert,
        tls_key=connection.tls_key,
    )
