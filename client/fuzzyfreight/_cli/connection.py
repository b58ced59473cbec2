"""The options that say which service to use."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InvalidInput
from .._wording.terms import name_flags, translate_error

if TYPE_CHECKING:
    from .._client import Client


def _declare(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(metavar=metavar, envvar=f"FUZZYFREIGHT_{name}", help=text, rich_help_panel="Service")


@dataclass(frozen=True)
class Connection:
    server: Annotated[str | None, _declare("SERVER", "A running service, as HOST:PORT.", "ADDRESS")] = None
    api_key: Annotated[str | None, _declare("API_KEY", "Its API key. The variable keeps it out of `ps`.", "SECRET")] = (
        None
    )
    tls_ca: Annotated[
        Path | None, _declare("TLS_CA", "Use TLS, trusting this PEM authority; `public` trusts the usual ones.")
    ] = None
    tls_cert: Annotated[Path | None, _declare("TLS_CERT", "A PEM certificate, for mutual TLS.")] = None
    tls_key: Annotated[Path | None, _declare("TLS_KEY", "That certificate's key.")] = None


@contextmanager
def connect(connection: Connection) -> Iterator[Client]:
    """A client of the service named, or else of one on this machine's default port."""
    from .._client import Client  # gRPC is slow to load, and `--in-process` does without it

    is_public = connection.tls_ca == Path("public")
    client = Client(
        connection.server or "localhost:50051",
        api_key=connection.api_key,
        tls=is_public,
        tls_ca=None if is_public else connection.tls_ca,
        tls_cert=connection.tls_cert,
        tls_key=connection.tls_key,
        traceparent=os.environ.get("TRACEPARENT"),
    )
    with client, restore_flags():
        yield client


@contextmanager
def restore_flags() -> Iterator[None]:
    """The service's refusals name the fields of its requests, where a user of the command line needs flags."""
    try:
        yield
    except InvalidInput as error:
        raise translate_error(error, name_flags) from None
