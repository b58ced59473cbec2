"""Turns the data file of a modelling language (AMPL, MathProg, OPL or MiniZinc) into lists.

Each parameter with one index becomes a list of its own, and those with two become the columns of one list of lanes.
Their names are then headings like any others.
"""

from __future__ import annotations

import re

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names
from ..grid import Grid
from ..markup import Markup
from ..settings import Settings
from .ampl import Parameters, read_ampl
from .opl import read_opl

_AMPL = re.compile(r"^[ \t]*param\b[^;]{0,5000}?:=", re.MULTILINE)
_OPL = re.compile(r"^[ \t]*(?:[\w{}+]+[ \t]+)?\w+(?:\[[\w.]+\])*\s*=\s*#?\[[^;]*\]#?\s*;", re.MULTILINE)
_TOKEN = re.compile(
    r"""/\*.*?\*/|//[^\n]*|%[^\n]*|#\[|\]#|#[^\n]*|"[^"\n]*"|'[^'\n]*'|:=|[;:=|()\[\]{}<>]|[^\s,;:=|()\[\]{}<>#]+""",
    re.DOTALL,
)


def has_statements(text: str) -> bool:
    start = text[:50_000]
    return ("param" in start and bool(_AMPL.search(start))) or ("=" in start and bool(_OPL.search(start + "];")))


def read_statements(text: str, where: str, settings: Settings) -> list[Grid]:
    model, *data = re.split(r"^\s*data\s*;", text, maxsplit=1, flags=re.MULTILINE)
    statements: list[list[str]] = [[]]
    for token in _TOKEN.findall(data[0] if data else model):
        if token == ";":
            statements.append([])
        elif token == "#[" or not token.startswith(("#", "//", "/*", "%")):
            statements[-1].append(token.strip("\"'"))
    parameters = (read_ampl if _AMPL.search(text) else read_opl)(list(filter(None, statements)), where)
    if scalars := [name for name, values in parameters.items() if () in values]:
        settings.on_note(f"{where}: nothing was read from {join_names(scalars)}")
    title = "lanes, maximised" if data and re.search(r"^\s*maximize\b", model, re.MULTILINE) else "lanes"
    return _make_lists(parameters, title, where)


def _make_lists(parameters: Parameters, title: str, where: str) -> list[Grid]:
    by_arity: dict[int, Parameters] = {0: {}, 1: {}, 2: {}}
    for name, values in parameters.items():
        if (arity := len(next(iter(values), ()))) > 2:
            advice = "give products and periods as the lists of a network"
            raise InvalidInput.of(f"{where}, {name}", f"has {arity} indices, but only one or two are read; {advice}")
        by_arity[arity][name] = values

    def make_list(name: str, keys: list[str], columns: Parameters, title: str) -> Grid:
        places = dict.fromkeys(key for values in columns.values() for key in values)
        rows = [[*keys, *columns], *([*key, *(values.get(key, "") for values in columns.values())] for key in places)]
        return Grid.from_sheet(f"{where}, {name}", title, np.array(rows, object), ",", Markup(has_addresses=False))

    lists = [make_list(name, ["name"], {name: values}, name) for name, values in by_arity[1].items()]
    if lanes := by_arity[2]:
        lists.append(make_list(join_names(list(lanes)), ["first index", "second index"], lanes, title))
    return lists
