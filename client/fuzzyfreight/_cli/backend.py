"""Where a command's solving happens: a running service, a private one, or this process."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import metadata
from typing import TYPE_CHECKING, Annotated, Any, Protocol, Unpack

import typer

from .._errors import InvalidInput
from .._model.network import Instance
from .._model.options import OptionArguments
from .._results.catalog import Comparison
from .._results.progress import Progress
from .._results.solution import Solution
from .._wording.terms import name_flags
from .connection import Connection, connect, restore_flags
from .terminal import say

if TYPE_CHECKING:
    from .._client import Client

InProcess = Annotated[
    bool, typer.Option("--in-process", help="Solve here, with no service.", rich_help_panel="Service")
]


class Backend(Protocol):
    def solve(
        self,
        problem: Instance,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[OptionArguments],
    ) -> Solution: ...

    def compare(
        self, problem: Instance, *, methods: Sequence[str] | None = None, **options: Unpack[OptionArguments]
    ) -> Iterator[Comparison]: ...


class _Service:
    """A service, made to read as solving in process does. The jobs of a private one go with it, so they show no id."""

    def __init__(self, client: Client, *, is_private: bool) -> None:
        self._client = client
        self._is_private = is_private

    def solve(
        self,
        problem: Instance,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[OptionArguments],
    ) -> Solution:
        on_accept = say_job if on_progress and not self._is_private else None
        return self._hide_id(self._client.solve(problem, on_progress=on_progress, on_accept=on_accept, **options))

    def compare(
        self, problem: Instance, *, methods: Sequence[str] | None = None, **options: Unpack[OptionArguments]
    ) -> Iterator[Comparison]:
        for line in self._client.compare(problem, methods=methods, **options):
            yield replace(line, reason=name_flags(line.reason), solution=line.solution and self._hide_id(line.solution))

    def _hide_id(self, solution: Solution) -> Solution:
        return replace(solution, job_id=None) if self._is_private else solution


def say_job(job_id: str) -> None:
    say(f"job {job_id}")


@contextmanager
def open_backend(connection: Connection, in_process: bool, *, every_method: bool = False) -> Iterator[Backend]:
    """With `every_method`, all kernels are loaded first, so that no method's time includes loading its own."""
    if in_process:
        if connection.server not in (None, os.environ.get("FUZZYFREIGHT_SERVER")):
            raise InvalidInput.of("--in-process", "give either this or --server, not both")
        yield _load_backend("in-process")()
    elif connection.server:
        with connect(connection) as client:
            yield _Service(client, is_private=False)
    else:
        with _load_backend("embedded")(every_method=every_method) as client, restore_flags():
            yield _Service(client, is_private=True)


def _load_backend(name: str) -> Any:
    for entry in metadata.entry_points(group="fuzzyfreight.backends", name=name):
        return entry.load()
    raise InvalidInput.of(
        "--server", "only the client is installed, so name a running service, or install fuzzyfreight"
    )
