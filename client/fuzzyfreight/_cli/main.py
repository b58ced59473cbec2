"""The `fuzzyfreight` command: finds the subcommand, and turns errors into messages and exit codes."""

from __future__ import annotations

import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated, Any

import typer

from .._errors import FuzzyFreightError, InvalidInput
from . import commands
from .groups import expand_option_groups
from .terminal import say

BAD_INPUT, SERVICE_FAILED = 2, 3


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A name must not crash a terminal that cannot show it.
    try:
        command = _build_command(sys.argv[1:])
        _name_values(command)
        command(prog_name="fuzzyfreight")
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


def _build_command(arguments: Sequence[str]) -> Any:
    """Only the command that is asked for gets imported: the service's libraries are slow to load."""
    own = sorted((module.name for module in pkgutil.iter_modules(commands.__path__)), key=lambda name: name != "solve")
    entries = [metadata.EntryPoint(name, f"{commands.__name__}.{name}:{name}", "") for name in own]
    if not any(name in own for name in arguments[:1]):
        entries += metadata.entry_points(group="fuzzyfreight.commands")
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_take_root_options)
    for entry in [entry for entry in entries if entry.name in arguments[:1]] or entries:
        loaded = entry.load()
        if isinstance(loaded, typer.Typer):
            app.add_typer(loaded, name=entry.name)
        else:
            app.command(entry.name)(expand_option_groups(loaded))
    return typer.main.get_command(app)


def _name_values(command: Any) -> None:
    """Has the help say `--port PORT` and a bare `--json`, where Typer would print Python's types."""
    for parameter in command.get_params(typer.Context(command)):
        if not hasattr(parameter, "display_type_rich"):  # An older Typer prints no types.
            return
        if parameter.param_type_name == "argument":
            parameter.display_type_rich = lambda ctx: None
        elif parameter.is_flag:
            parameter.metavar = ""
        elif parameter.metavar is None:
            shown = parameter.display_type(None).strip("<>")
            parameter.metavar = shown if "|" in shown else parameter.opts[0].rpartition("-")[2].upper()
    for subcommand in getattr(command, "commands", {}).values():
        _name_values(subcommand)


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
