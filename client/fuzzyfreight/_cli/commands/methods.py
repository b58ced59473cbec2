"""`fuzzyfreight methods`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from importlib import metadata
from typing import Annotated

import typer
from rich.table import Table

from ..._results.catalog import MethodInfo
from ..connection import Connection, connect
from ..terminal import make_text, out, print_json


def methods(
    connection: Connection,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """List the methods that `solve --method` takes: those installed here, or those of the service at --server."""
    catalog = _fetch_catalog(connection)
    if as_json:
        print_json([asdict(method) for method in catalog])
        return
    table = Table(box=None, pad_edge=False, header_style="bold", padding=(0, 2, 1, 0))
    table.add_column("method", no_wrap=True)
    table.add_column("kind", no_wrap=True)
    table.add_column("about")
    for method in catalog:
        about = make_text(method.summary)
        for label, value in (("Honours", ", ".join(method.features)), ("Source", method.source)):
            if value:
                about.append("\n").append(make_text(f"{label}: {value}", "dim"))
        table.add_row(make_text(method.name, "bold"), "exact" if method.exact else "heuristic", about)
    out.print(table)


def _fetch_catalog(connection: Connection) -> Sequence[MethodInfo]:
    if not connection.server:
        for backend in metadata.entry_points(group="fuzzyfreight.backends", name="in-process"):
            return list(backend.load()().methods())
    with connect(connection) as client:
        return client.methods()
