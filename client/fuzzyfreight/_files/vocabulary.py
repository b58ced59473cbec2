"""The words that label a margin, head a column, or name a sheet or a file."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from .._model.schema import TABLES, VECTORS

Vocabulary: TypeAlias = dict[str, str]


def _invert(**synonyms: str) -> Vocabulary:
    return {word.strip(): meaning for meaning, words in synonyms.items() for word in words.split(",")}


_TOTAL = "total, totals, grand total, subtotal, sub total, sum, summe, gesamt, totale, totaal"

HEADINGS = {
    table: _invert(**{name: column.headings for name, column in columns.items()}) for table, columns in TABLES.items()
}
MARGINS = _invert(**{column.name: column.headings for column in VECTORS}, total=_TOTAL)
_TITLES = _invert(
    lanes="lanes, lane, routes, arcs, edges, links",
    supply="supply, supplies, sources, origins, depots, warehouses, plants, stock",
    demand="demand, demands, destinations, customers, stores, markets, orders, requirements",
    cost="cost, costs",
    capacity="capacity, capacities",
    minimum="minimum, minimums",
)
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
PARTS = ("low", "likely_low", "likely", "likely_high", "high")
_PARTS = _invert(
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
    whole = " ".join(_FILLER.sub("", split_words(text)).split()) or split_words(text)
    if whole in vocabulary:
        return Heading(whole, "", vocabulary[whole])
    match = _PART.fullmatch(whole)
    subject, part = (match[2] or match[3] or "", _PARTS[match[1] or match[4]]) if match else (whole, "")
    return Heading(subject, part, _find_role(subject, vocabulary))


def _find_role(subject: str, vocabulary: Vocabulary) -> str:
    """Several words have a role if they all mean it: `available stock` does, but the name `Stock Road` does not."""
    parts = subject.split()
    if vocabulary is MARGINS:  # As in `total demand` and `plant capacity`.
        subject = subject.removeprefix("total ")
        parts = [word for word in subject.split() if word in MARGINS or word not in HEADINGS["lanes"]]
    meanings = {vocabulary.get(word, "") for word in parts}
    return vocabulary.get(subject) or (meanings.pop() if len(meanings) == 1 else "")


def split_name(text: str) -> tuple[str, str]:
    """`Bath (min)` is the part `low` of `Bath`. Most names have no part."""
    if len(text) <= 200 and (match := _PART_LAST.fullmatch(text)):
        return match[1], _PARTS.get(match[2].lower(), "")
    if match := _PART_FIRST.fullmatch(text):
        return match[2], _PARTS.get(match[1].lower(), "")
    return text, ""


def join_headings(above: list[str], below: list[str], is_part: list[bool]) -> list[str]:
    """One line of headings from two, where `Cost` stands once over `low`, `likely` and `high`."""
    group, texts = "", []
    for top, bottom, bare in zip(above, below, is_part, strict=True):
        group = top or group
        texts.append(f"{group} {bottom}" if bare else bottom or top)
    return texts


def classify_title(title: str) -> str | None:
    """What a sheet or a file holds, by its name: `lanes`, or `lanes_2024`."""
    roles = {_TITLES[word] for word in split_words(title).split() if word in _TITLES}
    if "lanes" in roles:
        roles -= {"cost"}
    return roles.pop() if len(roles) == 1 else None


def classify_limit(title: str) -> str | None:
    """The lanes' limit that a sheet is named for, and for nothing else."""
    role = _TITLES.get(split_words(title).removeprefix("lane "))
    return role if role in ("capacity", "minimum") else None


def is_corner(text: str) -> bool:
    """Whether this may stand where a tableau's two lines of names meet: nothing, or words like `From / To`."""
    return all(word in HEADINGS["lanes"] for word in split_words(text).split())


@lru_cache(maxsize=1024)
def split_words(text: str) -> str:
    """Lower-case words without accents, punctuation or a unit in brackets. `CostLow` is two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    text = re.sub(r"[(\[]([^()\[\]]*)[)\]]", lambda unit: f" {unit[1]} " if unit[1] in _PARTS else " ", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\w)/(unit|t|kg|pallet|day|week|month)\b", "", text)))
