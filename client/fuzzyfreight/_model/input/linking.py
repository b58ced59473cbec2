"""Joins a network's tables by their names: one list each of sites, groups, products, periods and modes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain, filterfalse
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._text import quote, suggest
from ..._typing import Mask, read_only
from ..names import Labels, Names
from ..table import Partial, Table, join_columns
from .cells import Checker, find_repeats
from .columns import get_cells, make_checker
from .labels import read_labels

ENDS = {"supply": "source", "demand": "destination"}
_DATE = re.compile(r"\d{4}-(W\d\d|\d\d(-\d\d([T ].*)?)?)")


def link_tables(tables: Mapping[str, Table], periods: Any) -> dict[str, Any]:
    """The attributes of a Network that hold its names and its tables."""
    faults = Faults()

    def gather(kind: str, *columns: str) -> Names:
        found = (get_names(tables[table], column) for table, column in (name.split(".") for name in columns))
        return Names.of(dict.fromkeys(chain.from_iterable(found)), kind)

    groups, modes = gather("group", "sites.group"), gather("mode", "lanes.mode")
    known = gather("site", "sites.name", "supply.source", "demand.destination")
    for table, column in [("sites", "name"), *ENDS.items()]:
        _refuse_names(tables[table], column, groups.places, "is a group's name, so it cannot be a site's", faults)
    sites = _add_hubs(tables["lanes"], known, groups, faults)
    places = Names.of(sites.all + groups.all, "site") if len(groups) else sites
    products = gather("product", "products.name", "supply.product", "demand.product")
    if periods is None:
        ordered = gather("period", "supply.period", "demand.period", "lanes.period").all
        period_names = Names.of(sorted(ordered) if all(map(_DATE.fullmatch, ordered)) else ordered, "period")
    else:
        period_names = _read_periods(periods)
    for table in ENDS if len(products) else ():
        empty = np.flatnonzero(~tables[table].given("product"))
        checker = make_checker(tables[table], "product", faults)
        checker.refuse_each(empty, lambda _: "the network has products, so each row must name one")
    faults.raise_any()

    names = {"source": places, "destination": places, "group": groups, "mode": modes}
    names |= {"product": products, "period": period_names}
    linked = {name: link_table(tables[name], names, faults) for name in ("supply", "demand", "lanes")}
    faults.raise_any()
    return {
        **linked,
        "sites": _complete(tables["sites"], sites),
        "products": _complete(tables["products"], products),
        "site_names": sites,
        **{f"{kind}_names": names[kind] for kind in ("group", "mode", "product", "period")},
    }


def get_names(table: Table, column: str) -> tuple[str, ...]:
    cells = table.columns.get(column)
    return cells.names.all if isinstance(cells, Labels) else ()


def _refuse_names(table: Table, column: str, wrong: Mapping[str, Any], fault: str, faults: Faults) -> None:
    names = get_names(table, column) if wrong else ()
    for place in [place for place, name in enumerate(names) if name in wrong][:3]:
        row = int((table.indices(column) == place).argmax())
        faults.add(f"{table.name}[{row}].{column}", f"{quote(names[place])} {fault}")


def _add_hubs(lanes: Table, known: Names, groups: Names, faults: Faults) -> Names:
    """A name that stands only among the lanes is a hub if lanes both leave and reach it, and else a likely slip."""
    starts, ends = (
        dict.fromkeys(filterfalse(known.places.__contains__, get_names(lanes, end))) for end in ENDS.values()
    )
    for end, own, other, verb in (("source", starts, ends, "reaches"), ("destination", ends, starts, "leaves")):
        lonely = [name for name in own if name not in other and name not in groups.places]
        for name in lonely[:5]:
            row = int((lanes.indices(end) == get_names(lanes, end).index(name)).argmax())
            hint = suggest(name, [*groups.all, *filter(ends.__contains__, starts), *known.all])
            fault = f"{quote(name)} is not in supply, demand or sites, and no lane {verb} it; {hint}"
            faults.add(f"lanes[{row}].{end}", fault)
        faults.count_unlisted(len(lonely) - 5)
    hubs = tuple(name for name in starts if name not in groups.places)
    return Names.of(known.all + hubs, "site") if hubs else known


def _read_periods(given: Any) -> Names:
    faults = Faults()
    checker = Checker(faults, lambda at: (f"periods[{at}]", ""))
    if isinstance(cells := get_cells("periods", given), Partial):
        raise InvalidInput.of("periods", "must be a list of names")
    labels = read_labels(cells, checker)
    faults.raise_any()
    checker.refuse_each(np.flatnonzero(labels.indices < 0), lambda _: "a name cannot be empty")
    faults.raise_any()
    twice = find_repeats(labels.indices)
    checker.refuse_each(twice, lambda at: f"the name {quote(labels.names[labels.indices[at]])} is used twice")
    faults.raise_any()
    return Names.of(labels.names.all, "period")


def link_table(table: Table, names: Mapping[str, Names], faults: Faults) -> Table:
    """The table with these Names for its columns. A name that they lack is refused."""
    columns = dict(table.columns)
    for column, cells in table.columns.items():
        if isinstance(cells, Labels) and column in names:
            columns[column] = linked = cells.recode(names[column])
            unknown: Mask = (linked.indices < 0) & (cells.indices >= 0)
            _refuse_unknown(make_checker(table, column, faults), unknown, cells, names[column])
    return Table(table.name, len(table), columns)


def _refuse_unknown(checker: Checker, unknown: Mask, cells: Labels, names: Names) -> None:
    checker.refuse_each(np.flatnonzero(unknown), lambda row: names.describe_unknown(cells.names[cells.indices[row]]))


def _complete(table: Table, names: Names) -> Table:
    """The table with a row for each name. Those that it lists come first among them."""
    rest = Table(table.name, len(names) - len(table), {})
    columns = {name: join_columns(name, table, rest) for name in table.columns if name != "name"}
    named = Labels(names, read_only(np.arange(len(names), dtype=np.int32)))
    return Table(table.name, len(names), {"name": named, **columns} if len(names) else {})
