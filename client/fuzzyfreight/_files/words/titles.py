"""What the name of a file or a sheet, or the caption over a block, says that it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .headings import COST_WORDS, HEADINGS, PROFIT_WORDS, invert, is_corner, parse_heading, split_words
from .units import is_load

_TABLES = invert(
    lanes="lanes, lane, routes, arcs, edges, links",
    supply="supply, supplies, sources, origins, depots, warehouses, plants, stock, factories, suppliers",
    demand="demand, demands, destinations, customers, stores, markets, orders, requirements",
    cost="cost, costs",
    capacity="capacity, capacities",
    minimum="minimum, minimums",
    sites="sites, hubs, locations, facilities, places, nodes",
    products="products, commodities, items, skus",
    periods="periods, weeks",
)
NETWORK_TABLES = ("sites", "products", "periods")
LANE_SUBJECTS = ("capacity", "minimum", "fixed_cost", "other")
"""What a table with a cell for each lane may hold beside an objective."""
_PLAN = re.compile(
    r"\b(shipments?|shipped|plan|flows?|quantit(y|ies)|allocations?|solution|decisions?|variables|moved|sent|to ship"
    r"|deliveries|mengen?|transportmengen?|losung|quantites|envios|cantidad(es)?)\b"
)
_NO_PROFIT = re.compile(r"\b(non|not for|lost|safety|error) \w+|\bmargin of \w+")
_ENDS = ("source", "destination")
_AIM = re.compile(r"\bmaximi[sz]")


def classify_title(title: str) -> str | None:
    """The table that a title names: `lanes`, or `lanes_2024`."""
    roles = {_TABLES[word] for word in split_words(title).split() if word in _TABLES}
    if "lanes" in roles:
        roles -= {"cost"}
    if len(roles) > 1:  # As in `demand by weeks`.
        roles.difference_update(NETWORK_TABLES)
    return roles.pop() if len(roles) == 1 else None


def find_subject(captions: Iterable[str]) -> tuple[str, str]:
    """What a table with a cell for each lane holds, and the first caption that says so.

    That is a column of the lanes, `profit`, `plan`, or `other` for a limit on something that is no load.
    """
    return next(((subject, caption) for caption in captions if (subject := _read_subject(caption))), ("", ""))


def _read_subject(caption: str) -> str:
    heading = parse_heading(caption, HEADINGS["lanes"])
    text = _NO_PROFIT.sub("", split_words(caption))
    words = text.split()
    role = "minimum" if words[-1:] == ["minimum"] and not heading.subject else heading.role
    if role in ("capacity", "minimum"):
        return role if is_load(caption) else "other"
    money = next((word for word in words if word in COST_WORDS or word in PROFIT_WORDS), "")
    if money in PROFIT_WORDS or _AIM.search(text):
        return "profit"
    if role == "fixed_cost" or (money and "fixed" in words):
        return "fixed_cost"
    if _PLAN.search(text) and not (money and {"per", "unit"} & set(words)):
        return "" if money else "plan"  # A `least-cost plan` may head either.
    return "cost" if money and "total" not in words else ""


def read_corner(text: str) -> str | None:
    """Which end of the lanes runs down the side, if the corner says: `To \\ From`, `From → / To ↓`, `Customer`."""
    ends = [end for word in split_words(text).split() if (end := HEADINGS["lanes"].get(word)) in _ENDS]
    if not ends or not is_corner(text) or split_words(text) in ("to", "nach"):  # Alone, it may point along the names.
        return None
    across, down = (re.search(f"[{signs}]", text) for signs in ("→>►", "↓▼"))
    return ends[-1] if across and down and across.start() < down.start() else ends[0]
