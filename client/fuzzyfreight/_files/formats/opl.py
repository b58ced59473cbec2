"""The assignments of an OPL or MiniZinc data file. Its arrays have no names, so they take those of the sets."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..._errors import InvalidInput
from ..words.headings import MARGINS, parse_heading
from ..words.titles import classify_title
from .ampl import Parameters

_OPENING, _CLOSING = ("[", "#[", "{", "<"), ("]", "]#", "}", ">")
_DEEPEST = 5


def read_opl(statements: list[list[str]], where: str) -> Parameters:
    sets: dict[str, list[str]] = {}
    arrays: dict[str, Any] = {}
    for tokens in statements:
        if "=" in tokens[1:-1]:
            head, value = tokens[: tokens.index("=")], tokens[tokens.index("=") + 1 :]
            name = head[head.index("[") - 1] if "[" in head else head[-1]
            parsed = _parse(iter(value), where)[0]
            is_set = value[0] == "{" and all(isinstance(member, str) for member in parsed)
            (sets if is_set else arrays)[name] = _key_tuples(parsed) if value[:2] == ["{", "<"] else parsed
    table = next((value for value in arrays.values() if _is_table(value)), None)
    ends = _name_ends(table, sets) if table else {}
    return {
        name: dict(_flatten(value, _choose_indices(name, value, ends), (), where)) for name, value in arrays.items()
    }


def _parse(tokens: Iterator[str], where: str, depth: int = 0) -> Any:
    """Up to the closing bracket: a list, or a mapping for `#[Leeds: 4]#`. MiniZinc parts a table's rows by `|`."""
    if depth > _DEEPEST:
        raise InvalidInput.of(where, "has brackets within too many brackets")
    items: list[Any] = []
    for token in tokens:
        if token in _CLOSING:
            break
        items.append(_parse(tokens, where, depth + 1) if token in _OPENING else token)
    if ":" in items:
        return {str(key): value for key, value in zip(items[::3], items[2::3], strict=False)}
    bars = [at for at, item in enumerate(items) if item == "|"]
    return [items[start + 1 : end] for start, end in pairwise(bars)] if bars else items


def _key_tuples(records: list[Any]) -> Any:
    """`{<Leeds, Bath, 4>}` as `#[Leeds: #[Bath: 4]#]#`."""
    if not all(isinstance(record, list) and len(record) == 3 for record in records):
        return records
    keyed: dict[str, dict[str, Any]] = {}
    for source, destination, value in records:
        keyed.setdefault(str(source), {})[str(destination)] = value
    return keyed if sum(map(len, keyed.values())) == len(records) else records


def _list_rows(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []


def _is_table(value: Any) -> bool:
    return bool(_list_rows(value)) and not any(isinstance(row, str) for row in _list_rows(value))


def _name_ends(table: Any, sets: dict[str, list[str]]) -> dict[str, list[str]]:
    """The names of a table's rows and columns: its keys, or the sets of the right sizes in the order of the file."""
    unused = [sets[name] for name in sorted(sets, key=lambda name: classify_title(name) == "demand")]
    ends = {}
    for side, line in (("supply", table), ("demand", _list_rows(table)[0])):
        fitting = [names for names in unused if len(names) == len(line)]
        numbered = [f"{side[0].upper()}{at + 1}" for at in range(len(line))]
        ends[side] = list(line) if isinstance(line, dict) else next(iter(fitting), numbered)
        unused = [names for names in unused if names is not ends[side]]
    return ends


def _choose_indices(name: str, value: Any, ends: dict[str, list[str]]) -> list[list[str]]:
    if _is_table(value):
        return list(ends.values())
    role = parse_heading(name, MARGINS).role or classify_title(name)
    fitting = [side for side, names in ends.items() if len(names) == len(value)]
    return [ends[side] for side in sorted(fitting, key=lambda side: side != role)[:1]]


def _flatten(
    value: Any, indices: list[list[str]], key: tuple[str, ...], where: str
) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, str):
        yield key, value
        return
    if isinstance(value, list) and (len(key) >= len(indices) or len(indices[len(key)]) != len(value)):
        fault = "only a table of costs with a row for each source, and lists as long as its sides, can be read"
        raise InvalidInput.of(where, f"an array has {len(value)} entries, which fits no set; {fault}")
    for name, inner in value.items() if isinstance(value, dict) else zip(indices[len(key)], value, strict=True):
        yield from _flatten(inner, indices, (*key, name), where)
