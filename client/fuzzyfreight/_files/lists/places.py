"""Parts one list of places into the supply and the demand: by their columns, by their signs, or by the lanes."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._text import quote
from ..._typing import Floats, Mask
from ..layout import SIDES, Directory
from ..words.headings import HEADINGS, MARGINS, split_words
from .headed import HeadedList
from .sides import take_side


def take_places(supply: HeadedList, demand: HeadedList, ends: dict[str, Directory]) -> float:
    """Takes both lists' columns and rows. Gives the sign of the supply's figures; the demand's has the other."""
    tables = {"source": supply, "destination": demand}
    is_paired = _take_columns(tables, ends)
    named = [
        np.array([ends[role].find(name) >= 0 for name in table.make_run(table.taken[role][0]).names])
        for role, table in tables.items()
    ]
    values = [_estimate(table, table.taken[table.table]) for table in tables.values()]
    sign = 0.0
    if supply.taken["supply"] != demand.taken["demand"]:
        kept = [figures != 0 for figures in values]
    elif (values[0] < 0).any():
        sign = _find_sign(values[0], named, default=-1 if supply.headings[supply.taken["supply"][0]].role == "" else 1)
        kept = [~(values[0] * sign <= 0), values[0] * sign < 0]
        which = "positive" if sign > 0 else "negative"
        supply.notes.append(f"{supply.grid.where}: the {which} figures were read as supply, and the others as demand")
    else:
        kept = _split_by_type(supply, named, values[0])
    for at, table in enumerate(tables.values()):  # A place with nothing stays if it is no hub.
        is_idle = named[at] & (values[at] == 0) & (is_paired or ~named[1 - at])
        table.keep_rows(table.rows[kept[at] | is_idle])
        if not len(table.rows):
            raise InvalidInput.of(table.grid.where, f"no place in this list has a {table.table}")
    supply.used |= demand.used
    demand.used = set(range(len(demand.texts)))
    return sign


def _take_columns(tables: dict[str, HeadedList], ends: dict[str, Directory]) -> bool:
    """Whether each side has a column of names to itself, as two lists side by side do."""
    everyone = Directory([name for known in ends.values() for name in known.names])
    supply, demand = (table.find_values(table.table) for table in tables.values())
    signed = [columns for columns in (demand, supply) if columns and (_estimate(tables["source"], columns) < 0).any()]
    shared = signed[0] if signed else None if supply and demand else supply or demand
    names = {role: table.find_names(role, ends[role]) for role, table in tables.items()}
    is_paired = len(set(names.values()) - {None}) == 2 and not shared
    for role, table in tables.items():
        take_side(table, ends[role] if is_paired else everyone, shared)
    return is_paired


def _estimate(table: HeadedList, columns: list[int]) -> Floats:
    total: Floats = np.sum([table.make_run(column).estimates[0, :, 0] for column in columns], axis=0)
    return total


def _find_sign(values: Floats, named: list[Mask], default: float) -> float:
    """The sign that most places have which lanes only leave, and the opposite of those which they only reach."""
    votes = np.sign(np.nan_to_num(values)) * (named[0].astype(int) - named[1])
    return float(np.sign(votes.sum())) or default


def _split_by_type(table: HeadedList, named: list[Mask], values: Floats) -> list[Mask]:
    """Where one column holds both without signs: by the ends of the lanes, or by a column such as `type`."""
    given = values != 0
    if not (unclear := named[0] & named[1] & given).any():
        return [named[0] & given, ~named[0] & given]
    for column in table.list_free():
        words = map(split_words, table.make_run(column).names)
        roles = np.array([MARGINS.get(word) or HEADINGS["lanes"].get(word, "") for word in words])
        sides = [np.isin(roles, names) & given for names in SIDES.items()]
        if ((sides[0] | sides[1]) == given).all():
            table.used.add(column)
            return sides
    run, at = table.make_run(table.taken["supply"][0]), int(unclear.argmax())
    fault = "may be a supply or a demand, since lanes both leave and reach this place; give each a column of its own"
    raise InvalidInput.of(run.locate(at), f"{quote(run.read_text(at))} {fault}")
