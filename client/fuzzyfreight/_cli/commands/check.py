"""The `check` command."""

from __future__ import annotations

from typing import Annotated

import typer

from ..._files.loading import read
from ..._model.network import Network
from ..reading import ProblemFile, Reading, make_settings, open_source
from ..render.inputs import show_input
from ..terminal import print_json, say


def check(
    file: ProblemFile,
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print all of it, as a JSON problem file.")] = False,
) -> None:
    """Show what is understood of a problem file, and which cells were taken for what, without solving it."""
    loaded = read(open_source(file), make_settings(reading), accept_profits=True)
    if loaded.profit:
        say(f"note: {loaded.profit!r} says that the figures are profits; solve with --maximise", "yellow")
    for warning in loaded.problem.warnings if isinstance(loaded.problem, Network) else ():
        say(f"note: {warning}", "yellow")
    if as_json:
        print_json(loaded.problem.to_json())
    else:
        show_input(loaded)
