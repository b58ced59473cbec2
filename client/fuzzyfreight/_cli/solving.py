"""The flags that say how to solve: one for each option."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import typer

from .._errors import InvalidInput
from .._model.options import OPTIONS, OptionArguments, Options, PlanOptions
from .._text import quote

_Group = TypeVar("_Group", bound=type)
_LISTS: dict[str, Callable[[str], Any]] = {"weights": float, "priority": str.strip}  # How to read each item.
_FOR_ONE_METHOD = ("method", "trace", "cost_range", "pareto", "pareto_points", "pareto_values")
_SPELLINGS = {"maximise": ["--maximize"]}


def _annotate_flag(name: str) -> Any:
    option, panel = OPTIONS[name].metadata, "The plan" if hasattr(PlanOptions, name) else "Risk and trade-offs"
    flag = typer.Option(
        f"--{name.replace('_', '-')}",
        *_SPELLINGS.get(name, ()),
        help=option["help"],
        metavar=option["metavar"],
        rich_help_panel=panel,
    )
    return Annotated[str | None if name in _LISTS else _TYPES[name], flag]


def add_flags(names: Iterable[str]) -> Callable[[_Group], _Group]:
    def add(group: _Group) -> _Group:
        group.__annotations__ = {name: _annotate_flag(name) for name in names}
        for name in group.__annotations__:
            setattr(group, name, OPTIONS[name].default)
        return cast(_Group, dataclass(frozen=True)(group))

    return add


_TYPES = get_type_hints(Options)


class Flags:
    """A group of a command's flags, which `add_flags` fills with options."""

    def options(self, **others: object) -> OptionArguments:
        """These and `others`, checked, as keyword options."""
        given: dict[str, Any] = vars(self) | others
        for name, read in _LISTS.items():
            try:
                if given.get(name) is not None:
                    given[name] = [read(item) for item in given[name].split(",")]
            except ValueError:
                raise InvalidInput.of(name, f"must be numbers between commas, not {quote(given[name])}") from None
        checked = Options.of(**given)
        return cast(OptionArguments, {name: getattr(checked, name) for name in given})


@add_flags(name for name in OPTIONS if name not in _FOR_ONE_METHOD)
class Solving(Flags):
    """The flags that hold for every method of a comparison."""


@add_flags(_FOR_ONE_METHOD)
class SolvingOne(Solving):
    """All the flags, for a command that runs one method."""
