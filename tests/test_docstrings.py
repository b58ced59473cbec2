"""Every public class, member, argument and option is documented, and the docstrings' examples run."""

import ast
import doctest
import enum
import inspect
import itertools
import re
import sys
import textwrap
from functools import cached_property
from pathlib import Path

import pytest

import fuzzyfreight
import fuzzyfreight_workers
from fuzzyfreight._model.options import OPTIONS

DOCS = Path(__file__).parents[1] / "docs"
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (fuzzyfreight, fuzzyfreight_workers)
    for name in package.__all__
}


def list_unnamed_arguments(function, text):
    parameters = inspect.signature(function).parameters.values()
    names = [each.name for each in parameters if each.name not in ("self", "cls") and each.kind != each.VAR_KEYWORD]
    return [f"the argument {name}" for name in names if not re.search(rf"\b{name}\b", text, re.IGNORECASE)]


def list_bare_fields(cls):
    """Those with no docstring of their own, which the class's does not name either."""
    body = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0].body
    for node, after in itertools.pairwise([*body, None]):
        is_field = isinstance(node, ast.Assign if issubclass(cls, enum.Enum) else ast.AnnAssign)
        if is_field and not isinstance(after, ast.Expr):
            name = (node.target if isinstance(node, ast.AnnAssign) else node.targets[0]).id
            if not name.startswith("_") and not re.search(rf"\b{name}\b", cls.__doc__ or "", re.IGNORECASE):
                yield f"the field {name}"


def read_docstring(public):
    """The asyncio classes refer to their blocking twins for the arguments."""
    text = inspect.getdoc(public) or ""
    for cls, member in re.findall(r"`(Client|Job)(?:\.(\w+))?`", text if "Async" in public.__qualname__ else ""):
        text += inspect.getdoc(getattr(getattr(fuzzyfreight, cls), member) if member else getattr(fuzzyfreight, cls))
    return text


def list_omissions(public):
    if not (text := read_docstring(public)):
        yield "a docstring"
    elif not inspect.isclass(public):
        yield from list_unnamed_arguments(public, text)
    else:
        for cls in (base for base in public.__mro__ if base.__module__.startswith("fuzzyfreight")):
            yield from list_bare_fields(cls)
            for name, member in vars(cls).items():
                if name == "__init__" and cls is public and not hasattr(cls, "__dataclass_fields__"):
                    yield from list_unnamed_arguments(member, text + (member.__doc__ or ""))
                elif not name.startswith("_") and isinstance(member, (property, cached_property)):
                    yield from [f"a docstring for {name}"] * (not member.__doc__)
                elif not name.startswith("_") and inspect.isroutine(member) and not inspect.ismemberdescriptor(member):
                    yield from (f"{omission} of {name}" for omission in list_omissions(getattr(public, name)))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_in_full_and_in_the_reference(name):
    assert list(list_omissions(PUBLIC[name])) == []
    assert f"::: {name}\n" in (DOCS / "reference.md").read_text("utf-8")


def test_every_option_has_help_and_a_place_in_the_manual():
    page = (DOCS / "model.md").read_text("utf-8")
    assert [name for name, option in OPTIONS.items() if not option.metadata["help"] or f"`{name}`" not in page] == []


def test_the_examples_in_docstrings_run():
    results = [doctest.testmod(sys.modules[name]) for name in {public.__module__ for public in PUBLIC.values()}]
    assert (sum(each.failed for each in results), sum(each.attempted for each in results) > 5) == (0, True)
