"""Describes what users may rely on, as facts by name. It imports nothing private, so that modules are free to move.

A fact named `parent > child` is a parameter of that parent.
"""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import pkgutil
import re
import typing
from importlib import metadata
from pathlib import Path
from unittest import mock

import typer
from pydantic_settings import BaseSettings

import fuzzyfreight.v1
import fuzzyfreight_workers

ROOT = Path(__file__).parents[2]
# docs/model.md declares the rest of a Problem's attributes internal.
PROBLEM_MEMBERS = {"sources", "destinations", "shape", "lane_count", "nbytes", "to_json", "from_json"}
PROTOCOLS = re.compile("__(a?enter|a?exit|a?iter|len|getitem|r?add|r?sub|r?mul|neg)__")


def find_breaks(released, current):
    """Say what would break a user of the release. Additions do not, unless a caller must now give them."""
    breaks = []
    for name, was in released.items():
        if name not in current:
            breaks.append(f"{name} is gone")
        elif not all(is_kept(value, current[name].get(key, "<none>")) for key, value in was.items()):
            breaks.append(f"{name} was {was}, and is {current[name]}")
    for name in current.keys() - released.keys():
        if name.rpartition(" > ")[0] in released and "default" not in current[name]:
            breaks.append(f"{name} is new and required")
    return breaks


def is_kept(was, now):
    return isinstance(now, list) and set(was) <= set(now) if isinstance(was, list) else was == now


def describe_python():
    facts = {}
    for package in (fuzzyfreight, fuzzyfreight_workers):
        for name in package.__all__:
            value = getattr(package, name)
            describe = describe_class if inspect.isclass(value) else describe_function
            facts |= describe(f"{package.__name__}.{name}", value)
    for found in pkgutil.iter_modules(fuzzyfreight.v1.__path__, "fuzzyfreight.v1."):
        names = vars(importlib.import_module(found.name))
        facts[found.name] = {"has": sorted(name for name in names if re.match("[A-Z]|add_", name))}
    return facts


def describe_class(path, cls):
    public = [
        base for base in cls.__mro__[1:] if base.__module__ == "builtins" or base.__name__ in fuzzyfreight.__all__
    ]
    facts = {path: {"bases": [base.__name__ for base in public]}}
    if issubclass(cls, enum.Enum):
        facts |= {f"{path}.{name}": {"value": member.value} for name, member in cls.__members__.items()}
    elif inspect.isfunction(cls.__init__):
        facts |= describe_parameters(path, cls.__init__)
    names = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for base in cls.__mro__:
        if base.__module__.startswith("fuzzyfreight"):
            names |= {*vars(base), *inspect.get_annotations(base)}
    for name in names & PROBLEM_MEMBERS if cls is fuzzyfreight.Problem else names:
        member = getattr(cls, name, None)
        if PROTOCOLS.fullmatch(name):
            facts[f"{path}.{name}"] = {}
        elif name.startswith("_"):
            continue
        elif inspect.isfunction(member) or inspect.ismethod(member):
            facts |= describe_function(f"{path}.{name}", member)
        else:
            facts.setdefault(f"{path}.{name}", {"kind": "attribute"})
    return facts


def describe_function(path, function):
    kind = "coroutine" if inspect.iscoroutinefunction(function) else "function"
    return {path: {"kind": kind}} | describe_parameters(path, function)


def describe_parameters(path, function):
    facts = {}
    parameters = [
        parameter for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"
    ]
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            for name in list_keywords(function, parameter):
                facts[f"{path} > {name}"] = {"passed": ["by name"], "default": "<unstated>"}
        elif parameter.kind is parameter.VAR_POSITIONAL:
            facts[f"{path} > *"] = {"passed": [f"from {place}"], "default": "()"}
        else:
            passed = [] if parameter.kind is parameter.POSITIONAL_ONLY else ["by name"]
            passed += [] if parameter.kind is parameter.KEYWORD_ONLY else [f"at {place}"]
            default = {} if parameter.default is parameter.empty else {"default": show(parameter.default)}
            facts[f"{path} > {parameter.name}"] = {"passed": passed} | default
    return facts


def list_keywords(function, parameter):
    """The names that `**options: Unpack[...]` stands for."""
    hint = parameter.annotation
    hint = eval(hint, inspect.unwrap(function).__globals__) if isinstance(hint, str) else hint
    return list(typing.get_args(hint)[0].__annotations__) if typing.get_origin(hint) is typing.Unpack else ["**"]


def show(default):
    """Other objects' reprs would pin the names of private classes."""
    default = default.value if isinstance(default, enum.Enum) else default
    default = str(default) if isinstance(default, Path) else default
    return repr(default) if isinstance(default, str | int | float | tuple | list | None) else "<object>"


def describe_commands():
    """Catch the application as the installed script starts it: its help leaves out hidden flags and some defaults."""
    (script,) = metadata.distribution("fuzzyfreight").entry_points.select(group="console_scripts", name="fuzzyfreight")
    built = mock.patch.object(typer.main, "get_command", side_effect=SystemExit)
    with built as build, mock.patch("sys.argv", ["fuzzyfreight"]), contextlib.suppress(SystemExit):
        script.load()()
    return describe_command("fuzzyfreight", typer.main.get_command(build.call_args.args[0]))


def describe_command(path, command):
    facts, place = {path: {}}, 0
    for parameter in command.params:
        fact = {} if parameter.required else {"default": show(parameter.default)}
        if choices := parameter.type_descriptor.choices:
            fact["choices"] = [str(choice) for choice in choices]
        if parameter.envvar:
            fact["variables"] = [parameter.envvar] if isinstance(parameter.envvar, str) else list(parameter.envvar)
        if parameter.multiple or parameter.nargs == -1:
            fact["repeats"] = True
        if parameter.param_type_name == "argument":
            place += 1
            facts[f"{path} > argument {place}"] = fact
        else:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                facts[f"{path} > {flag}"] = fact | {"takes_value": not parameter.is_flag}
    for name, subcommand in getattr(command, "commands", {}).items():
        facts |= describe_command(f"{path} {name}", subcommand)
    return facts


def describe_settings():
    """Those of every settings class, wherever it lives, and of the Compose file. Flags carry their own variables."""
    names = set(re.findall(r"\$\{(FUZZYFREIGHT_\w+)", (ROOT / "docker-compose.yml").read_text()))
    facts = {f"{name} in Compose": {} for name in names}
    for package in ("fuzzyfreight_workers", "fuzzyfreight_server"):
        for found in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
            if not found.name.endswith("__main__"):
                importlib.import_module(found.name)
    classes = [BaseSettings]
    while classes:
        cls = classes.pop()
        classes += cls.__subclasses__()
        facts |= {f"{cls.model_config['env_prefix']}{name}".upper(): {} for name in cls.model_fields}
    return facts


def flatten(value, path):
    """Yield each key path of a JSON document with its value, where that is not a list or an object."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from flatten(item, f"{path}.{key}")
    elif isinstance(value, list):
        for place, item in enumerate(value):
            yield from flatten(item, f"{path}[{place}]")
    if not (isinstance(value, dict | list) and value):
        yield path, value


def list_keys(document):
    """Every key path, with the places in lists left out."""
    paths = {re.sub(r"\[\d+]", "[]", path) for path, _ in flatten(document, "")}
    return sorted({path[: key.end()] for path in paths for key in re.finditer(r"\.[^.\[]+", path)})
