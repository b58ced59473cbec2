"""The `fuzzyfreight` command: finds the subcommand, and turns errors into messages and exit codes."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from .._errors import FuzzyFreightError, InvalidInput
from .groups import expand_option_groups
from .terminal import say

BAD_INPUT, SERVICE_FAILED = 2, 3
_OWN_COMMANDS = ("solve", "compare", "check", "template", "methods", "jobs")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name must not crash a terminal that cannot show it.
    try:
        _build_app(sys.argv[1:])(prog_name="fuzzyfreight")
    except InvalidInput as error:
        for violation in error.violations:
            say(f"error: {violation}", "red")
        sys.exit(BAD_INPUT)
    except FuzzyFreightError as error:
        say(f"error: {error}", "red")
        sys.exit(SERVICE_FAILED)
    except MemoryError:
        say("error: there is not enough memory for this problem", "red")
        sys.exit(SERVICE_FAILED)
    except KeyboardInterrupt:
        sys.exit(130)


def _build_app(arguments: Sequence[str]) -> typer.Typer:
    """Only the command that is asked for gets imported: the service's libraries are slow to load."""
    commands = [metadata.EntryPoint(name, f"{__package__}.commands.{name}:{name}", "") for name in _OWN_COMMANDS]
    commands += metadata.entry_points(group="fuzzyfreight.commands")
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_take_root_options)
    for command in [command for command in commands if command.name in arguments[:1]] or commands:
        loaded = command.load()
        if isinstance(loaded, typer.Typer):
            app.add_typer(loaded, name=command.name)
        else:
            app.command(command.name)(expand_option_groups(loaded))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        installed = [*metadata.distributions(name="fuzzyfreight"), *metadata.distributions(name="fuzzyfreight-client")]
        print(f"fuzzyfreight {installed[0].version}")
        raise typer.Exit


def _take_root_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan shipments when costs, supplies and demands are known only roughly.

    Exit codes: 0 a plan; 1 infeasible, or no solution in time; 2 bad input; 3 the service failed.
    """
