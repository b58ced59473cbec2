"""The words that label a margin, head a column, or name a sheet or a file."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple, TypeAlias

Vocabulary: TypeAlias = dict[str, str]


def _meanings(**synonyms: str) -> Vocabulary:
    return {word.strip(): meaning for meaning, words in synonyms.items() for word in words.split(",")}


_SUPPLY = (
    "supply, supplies, capacity, capacities, available, availability, availabilities, avail, stock, in stock, on hand, "
    "inventory, production, angebot, kapazitat, bestand, offre, capacite, oferta, capacidad, offerta, aanbod"
)
_DEMAND = (
    "demand, demands, required, requirement, requirements, need, needs, needed, order, orders, ordered, forecast, "
    "bedarf, nachfrage, demande, besoin, besoins, demanda, domanda, vraag"
)
_SOURCE = (
    "source, sources, from, origin, origins, src, depot, depots, warehouse, warehouses, plant, plants, factory, "
    "factories, supplier, suppliers, ship from, von, quelle, lager, origine, origen"
)
_DESTINATION = (
    "destination, destinations, to, dest, dst, customer, customers, store, stores, market, markets, shop, shops, "
    "sink, ship to, nach, ziel, kunde, client, destino"
)
_COST = "cost, costs, price, prices, rate, rates, freight, tariff, kosten, preis, cout, prix, costo, coste"
_SHORTAGE = "shortage cost, shortage costs, shortage penalty, penalty, penalty cost, stockout cost, unmet cost"
_SURPLUS = "surplus cost, surplus costs, surplus penalty, holding cost, storage cost, disposal cost"
_TOTAL = "total, totals, grand total, subtotal, sub total, sum, summe, gesamt, totale, totaal"
_CAPACITY = "capacity, capacities, cap, limit, limits, upper bound, max load, max flow, max capacity, kapazitat"
_MINIMUM = "minimums, lower bound, min load, min flow, minimum load, minimum flow, min shipment, minimum shipment"

MARGINS = _meanings(supply=_SUPPLY, demand=_DEMAND, shortage_cost=_SHORTAGE, surplus_cost=_SURPLUS, total=_TOTAL)
LANE_COLUMNS = _meanings(source=_SOURCE, destination=_DESTINATION, cost=_COST, capacity=_CAPACITY, minimum=_MINIMUM)
SUPPLY_COLUMNS = _meanings(source=_SOURCE, supply=_SUPPLY, surplus_cost=_SURPLUS)
DEMAND_COLUMNS = _meanings(destination=_DESTINATION, demand=_DEMAND, shortage_cost=_SHORTAGE)
TABLES = _meanings(
    lanes="lanes, lane, routes, arcs, edges, links",
    supply="supply, supplies, sources, origins, depots, warehouses, plants, stock",
    demand="demand, demands, destinations, customers, stores, markets, orders, requirements",
    cost="cost, costs",
    capacity="capacity, capacities",
    minimum="minimum, minimums",
)
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
PARTS = ("low", "likely_low", "likely", "likely_high", "high")
_PARTS = _meanings(
    likely_low="likely low, low likely, likely from, core low",
    likely_high="likely high, high likely, likely to, core high",
    likely="most likely, likely, mode, mid, middle, medium, median, typical, expected",
    low="low, lo, lower, lowest, least, min, minimum",
    high="high, hi, upper, highest, max, maximum",
)
_LETTER = re.compile(r"[^\W\d]")
_PART = re.compile("({0})(?: (.*))?|(.*?) ({0})".format("|".join(_PARTS)))
_PART_LAST = re.compile(rf"(.*?)(?:^[(\[]?|[\s_:,-]+[(\[]?|[(\[])({'|'.join(_PARTS)})[)\]]?", re.IGNORECASE)
_PART_FIRST = re.compile(r"(low|likely|most likely|high|min|max)[\s_:]+(.+)", re.IGNORECASE)  # Not `Upper Austria`.
_FILLER = re.compile(r"\b(per \w+|unit|units|lane|shipping|transport|qty|quantity|amount|name|id|code|eur|usd|gbp)\b")


class Heading(NamedTuple):
    """`Cost low (EUR)` has the subject `cost` and the part `low`."""

    subject: str
    part: str
    role: str
    """What the subject means, if it is in the vocabulary."""


def parse_heading(text: str, vocabulary: Vocabulary) -> Heading:
    if not _LETTER.search(text):
        return Heading(text, "", "")
    whole = _without_filler(split_words(text))
    if whole in vocabulary:
        return Heading(whole, "", vocabulary[whole])
    subject, part = _split_part(whole)
    return Heading(subject, part, _role(subject, vocabulary))


def _role(subject: str, vocabulary: Vocabulary) -> str:
    """Several words have a role if they all mean it: `available stock` does, but the name `Stock Road` does not."""
    parts = subject.split()
    if vocabulary is MARGINS:  # As in `total demand` and `plant capacity`.
        subject = subject.removeprefix("total ")
        parts = [word for word in subject.split() if word in MARGINS or word not in LANE_COLUMNS]
    meanings = {vocabulary.get(word, "") for word in parts}
    return vocabulary.get(subject) or (meanings.pop() if len(meanings) == 1 else "")


def name_and_part(text: str) -> tuple[str, str]:
    """`Bath (min)` is the part `low` of `Bath`. Most names have no part."""
    if len(text) <= 200 and (match := _PART_LAST.fullmatch(text)):
        return match[1], _PARTS.get(match[2].lower(), "")
    if match := _PART_FIRST.fullmatch(text):
        return match[2], _PARTS.get(match[1].lower(), "")
    return text, ""


def joined_headings(above: list[str], below: list[str], is_part: list[bool]) -> list[str]:
    """One line of headings from two, where `Cost` stands once over `low`, `likely` and `high`."""
    group, texts = "", []
    for top, bottom, bare in zip(above, below, is_part, strict=True):
        group = top or group
        texts.append(f"{group} {bottom}" if bare else bottom or top)
    return texts


def is_corner(text: str) -> bool:
    """Whether this may stand where a tableau's two lines of names meet: nothing, or words like `From / To`."""
    return all(word in LANE_COLUMNS for word in split_words(text).split())


@lru_cache(maxsize=1024)
def split_words(text: str) -> str:
    """Lower-case words without accents, punctuation or a unit in brackets. `CostLow` is two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    text = re.sub(r"[(\[]([^()\[\]]*)[)\]]", lambda unit: f" {unit[1]} " if unit[1] in _PARTS else " ", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\w)/(unit|t|kg|pallet|day|week|month)\b", "", text)))


def _without_filler(text: str) -> str:
    return " ".join(_FILLER.sub("", text).split()) or text


def _split_part(text: str) -> tuple[str, str]:
    match = _PART.fullmatch(text)
    return (match[2] or match[3] or "", _PARTS[match[1] or match[4]]) if match else (text, "")
