"""Where a command's solving happens: a running service, a private one, or this process."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import metadata
from typing import Annotated, Any, Protocol, Unpack

import typer

from .._errors import InvalidInput
from .._model.options import OptionArguments
from .._model.problem import Problem
from .._results.catalog import Comparison
from .._results.progress import Progress
from .._results.solution import Solution
from .connection import Connection, connect
from .terminal import err, make_text, say

InProcess = Annotated[
    bool, typer.Option("--in-process", help="Solve here, with no service.", rich_help_panel="Service")
]


class Backend(Protocol):
    def solve(
        self,
        problem: Problem,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[OptionArguments],
    ) -> Solution: ...

    def compare(
        self, problem: Problem, *, methods: Sequence[str] | None = None, **options: Unpack[OptionArguments]
    ) -> Iterator[Comparison]: ...


def open_backend(
    connection: Connection, in_process: bool, *, every_method: bool = False
) -> AbstractContextManager[Backend]:
    """With `every_method`, all kernels are loaded first, so that no method's time includes loading its own."""
    if in_process:
        if connection.server not in (None, os.environ.get("FUZZYFREIGHT_SERVER")):
            raise InvalidInput.of("--in-process", "give either this or --server, not both")
        solver = _load_backend("in-process")()
        if not solver.is_compiled(everything=every_method):
            say("Compiling the solver. This happens once, and may take 30 seconds.")
        return nullcontext(solver)
    if connection.server:
        return connect(connection)
    backend: AbstractContextManager[Backend] = _load_backend("embedded")(every_method=every_method)
    return backend


def _load_backend(name: str) -> Any:
    for entry in metadata.entry_points(group="fuzzyfreight.backends", name=name):
        return entry.load()
    raise InvalidInput.of(
        "--server", "only the client is installed, so name a running service, or install fuzzyfreight"
    )


@contextmanager
def open_progress_line() -> Iterator[Callable[[Progress], None]]:
    """Shows progress on standard error: a live line on a terminal, and otherwise a line for each new stage."""
    last = ""

    def show(progress: Progress) -> None:
        nonlocal last
        words = progress.message or progress.stage.capitalize()
        if (level := progress.cost_level) is not None:
            words = f"{words}: level {level.alpha:g} is done"
        if status is not None:
            steps = f", {progress.iterations:,} steps" if progress.iterations else ""
            status.update(make_text(f"{words} ({progress.elapsed:.0f} s{steps})"))
        elif words != last:
            say(words)
        last = words

    with err.status("Solving") if err.is_terminal else nullcontext() as status:
        yield show
