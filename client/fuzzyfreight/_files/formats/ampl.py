"""The `param` statements of an AMPL or MathProg data file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from typing import TypeAlias

from ..._errors import InvalidInput
from ..._text import join_names

Parameters: TypeAlias = dict[str, dict[tuple[str, ...], str]]
"""Each parameter's values, as they were typed, by their indices."""

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.|infinity", re.IGNORECASE)


def read_ampl(statements: list[list[str]], where: str) -> Parameters:
    parameters: Parameters = {}
    sets = [_drop_signs(tokens[2:]) for tokens in statements if tokens[0] == "set"]
    for keyword, *tokens in statements:
        if keyword != "param" or ":=" not in tokens:
            continue
        default = tokens.pop(tokens.index("default") + 1) if "default" in tokens[:-1] else None
        tokens = [token for token in tokens if token != "default"]
        start = tokens.index(":=")
        if tokens[0] == ":":  # param: PLANTS: supply cost := ...
            names = tokens[max(at for at in range(start) if tokens[at] == ":") + 1 : start]
            found = _read_list(names, _drop_signs(tokens[start:]), where)
        elif ":" in tokens:
            found = {tokens[0]: dict(_read_tables(tokens[1:], f"{where}, {tokens[0]}"))}
        else:
            found = _read_list(tokens[:1], _expand_slices(tokens[start + 1 :]), where)
        for name, values in found.items():
            parameters[name] = values if default is None else _fill_default(values, default, sets)
    return parameters


def _drop_signs(tokens: list[str]) -> list[str]:
    return [token for token in tokens if token not in (":=", "(", ")", "[", "]")]


def _expand_slices(tokens: list[str]) -> list[str]:
    """`[Leeds,*] Bath 4 Ely 7` as `Leeds Bath 4 Leeds Ely 7`."""
    plain: list[str] = []
    template: list[str] = []
    stream = iter(tokens)
    for token in stream:
        if token == "[":
            template = list(iter(lambda: next(stream, "]"), "]"))
            continue
        record = iter([token, *(next(stream, "") for _ in range(template.count("*")))])
        plain += [*(next(record) if index == "*" else index for index in template), *record]
    return plain


def _read_list(names: list[str], tokens: list[str], where: str) -> Parameters:
    """Records of indices and then values. There are as few indices as make sense of them."""
    for arity in range(0 if len(tokens) == 1 else 1, 6):
        size = arity + len(names)
        records = [tokens[at : at + size] for at in range(0, len(tokens), size)]
        is_sound = not len(tokens) % size and len({tuple(record[:arity]) for record in records}) == len(records)
        if is_sound and (not arity or all(_NUMBER.fullmatch(value) for record in records for value in record[arity:])):
            return {name: {tuple(each[:arity]): each[at] for each in records} for at, name in enumerate(names, arity)}
    fault = "each record must be its indices and then its numbers, and no index may be listed twice"
    raise InvalidInput.of(f"{where}, {join_names(names)}", fault)


def _read_tables(tokens: list[str], where: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """`: Bath Ely := Leeds 4 7`, perhaps in several parts, and turned if it starts with `(tr)`."""
    if "[" in tokens:
        fault = "has more than two indices; give products and periods as the lists of a network"
        raise InvalidInput.of(where, fault)
    turned = "tr" in tokens[: tokens.index(":")]
    starts = [at for at, token in enumerate(tokens) if token == ":"]
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
        part = [token for token in tokens[start + 1 : end] if token not in ("(", "tr", ")")]
        columns = part[: part.index(":=")] if ":=" in part else part
        body, size = part[len(columns) + 1 :], len(columns) + 1
        if not body or len(body) % size:
            raise InvalidInput.of(where, f"each row of the table must be a name and {len(columns)} values")
        for name, *values in (body[at : at + size] for at in range(0, len(body), size)):
            for column, value in zip(columns, values, strict=True):
                yield (column, name) if turned else (name, column), value


def _fill_default(
    values: dict[tuple[str, ...], str], default: str, sets: list[list[str]]
) -> dict[tuple[str, ...], str]:
    """Each index runs over the smallest set that holds all its names."""
    ranges = []
    for used in map(dict.fromkeys, zip(*values, strict=True)):
        ranges.append(min((members for members in sets if used.keys() <= set(members)), key=len, default=list(used)))
    if len(ranges) > 2 or len(ranges[0]) * len(ranges[-1]) > 25e6:
        return values
    return {key: default if values.get(key, ".") == "." else values[key] for key in product(*ranges)}
