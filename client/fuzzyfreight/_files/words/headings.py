"""The words that label a margin or head a column."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ..._model.schema import TABLES, Column
from ..._text import quote
from .units import LOADS, MONEY, UNITS, VEHICLES, read_measure

Vocabulary: TypeAlias = dict[str, str]


def invert(**synonyms: str) -> Vocabulary:
    return {word.strip(): meaning for meaning, words in synonyms.items() for word in words.split(",") if word}


def _list_headings(columns: Iterable[Column]) -> Vocabulary:
    """`minimum` and `mode` may also be points of a fuzzy number, so the columns beside them decide."""
    words = invert(**{column.name: f"{column.name.replace('_', ' ')},{column.headings}" for column in columns})
    return {word: role for word, role in words.items() if word not in ("minimum", "mode")}


_TOTAL = "total, totals, grand total, subtotal, sub total, sum, summe, gesamt, totale, totaal, gesamtergebnis"
_DATE = "date, day, order date, delivery date, ship date, timestamp, datetime, time, week, month, datum, fecha, data"
_PROFIT = (
    "profit, profits, margin, contribution, revenue, revenues, earnings, gain, payoff, gewinn, "
    "deckungsbeitrag, erlos, benefice, benefices, marge, beneficio, beneficios, ganancia, ganancias, utilidad, lucro, "
    "profitto, winst, zysk, keuntungan, laba, прибыль, 利润"
)

_OF_SITES = {name: TABLES["sites"][name] for name in ("fixed_cost", "handling_cost")}
BESIDE = {**TABLES, "supply": TABLES["supply"] | _OF_SITES}
"""The columns that a file may give in each table. Those of a source's site may stand beside its supply."""
HEADINGS = {table: _list_headings(columns.values()) for table, columns in BESIDE.items()}
COST_WORDS = frozenset(word for word, role in HEADINGS["lanes"].items() if role == "cost")
PROFIT_WORDS = frozenset(invert(profit=_PROFIT))
HEADINGS["lanes"] |= dict.fromkeys(PROFIT_WORDS, "profit")
_FIGURES = [column for side in ("supply", "demand") for column in BESIDE[side].values() if column.kind != "name"]
MARGINS = _list_headings(_FIGURES) | invert(total=_TOTAL)
HEADINGS["history"] = {
    word: role
    for table in ("lanes", "supply", "demand")
    for word, role in HEADINGS[table].items()
    if role in ("source", "destination", "product", "supply", "demand", "cost")
} | invert(date=_DATE, demand="sales, sold")
QUANTITIES = ("quantity", "qty", "amount", "units", "value")
UNIT_HEADINGS = ("unit", "units", "uom", "uo m", "unit of measure", "einheit")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
PARTS = ("low", "likely_low", "likely", "likely_high", "high")
_PARTS = invert(
    likely_low="likely low, low likely, likely from, core low",
    likely_high="likely high, high likely, likely to, core high",
    likely="most likely, likely, mode, mid, middle, medium, median, typical, expected",
    low="low, lo, lower, lowest, least, min, minimum",
    high="high, hi, upper, highest, max, maximum",
)
OUTLOOKS = invert(
    low="optimistic, best, best case, optimistisch, optimiste, optimista",
    high="pessimistic, worst, worst case, pessimistisch, pessimiste, pesimista",
)
"""Ends that say which is the better, but not which is the lower."""
_PARTS |= OUTLOOKS | dict.fromkeys(("realistic", "most probable", "probable", "base case"), "likely")
_PARTS = dict(sorted(_PARTS.items(), key=lambda pair: -len(pair[0])))  # `best case` is tried before `best`.
_OTHER_MEASURES = re.compile(
    r"\b(time|duration|dist\w*|length|co2|flow|ship(ped|ment)?|qty|quantity|amount|total|id|no)\b"
)
_LETTER = re.compile(r"[^\W\d]")
_PART = re.compile("({0})(?: (.*))?|(.*?) ({0})".format("|".join(_PARTS)))
_PART_LAST = re.compile(rf"(.*?)(?:^[(\[]?|[\s_:,-]+[(\[]?|[(\[])({'|'.join(_PARTS)})[)\]]?", re.IGNORECASE)
_PART_FIRST = re.compile(r"(low|likely|most likely|high|min|max)[\s_:]+(.+)", re.IGNORECASE)  # Not `Upper Austria`.
_MEASURES = [word for word, unit in UNITS.items() if unit.dimension in (LOADS | MONEY) - VEHICLES and word.isalnum()]
_FILLER = re.compile(
    r"\b(per (\d+ )?\w+|units?|lane|route|shipping|transport|transportation|qty|quantity|amount|name|id|code"
    rf"|daily|weekly|monthly|annual|(in )?(thousands|{'|'.join(word for word in _MEASURES if word != 'case')}))\b"
)


class Heading(NamedTuple):
    """`Cost low (EUR)` has the subject `cost` and the part `low`."""

    subject: str
    part: str
    role: str
    """What the subject means, if it is in the vocabulary."""


def parse_heading(text: str, vocabulary: Vocabulary) -> Heading:
    if not _LETTER.search(text):
        return Heading(text, "", "")
    words = split_words(text)
    for whole in (words, " ".join(_FILLER.sub("", words).split()) or words):  # `cost per km` is more than `cost`.
        if whole in vocabulary:
            return Heading(whole, "", vocabulary[whole])
        match = _PART.fullmatch(whole)
        subject, part = (match[2] or match[3] or "", _PARTS[match[1] or match[4]]) if match else (whole, "")
        if subject in vocabulary:
            break
    return Heading(subject, part, _find_role(subject, vocabulary))


def _find_role(subject: str, vocabulary: Vocabulary) -> str:
    """Several words have a role if they all mean it: `available stock` does, but the name `Stock Road` does not."""
    parts = subject.split()
    if vocabulary is MARGINS:  # As in `total demand` and `plant capacity`.
        subject = subject.removeprefix("total ")
        parts = [word for word in subject.split() if HEADINGS["lanes"].get(word) not in ("source", "destination")]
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


def guess_source_cost(text: str) -> str:
    """The column that an unknown heading beside the supply stands for, if it speaks of a cost."""
    words = split_words(text).split()
    if not any(word in COST_WORDS or word.endswith("kosten") for word in words) or {"total", "average"} & set(words):
        return ""
    return "fixed_cost" if re.search(r"\b(fix|fij|set ?up|open)", " ".join(words)) else "supply_cost"


def word_source_cost(place: str, text: str, role: str) -> str:
    paid = "once if the source is used" if role == "fixed_cost" else "for each unit drawn from the source"
    return f"{place}: {quote(text)} was read as the {role}, paid {paid}; remove the column if it is not"


def is_other_measure(text: str) -> bool:
    """Whether a heading names something that is no cost, such as a time, a distance or an amount shipped."""
    unit = read_measure(text).unit
    return bool(_OTHER_MEASURES.search(split_words(text))) or (unit is not None and unit.dimension not in MONEY)


def is_outlook(text: str) -> bool:
    return not OUTLOOKS.keys().isdisjoint(split_words(text).split())


def is_corner(text: str) -> bool:
    """Whether this may stand where a tableau's two lines of names meet: nothing, or words like `From / To`."""
    return all(word in HEADINGS["lanes"] for word in split_words(text).split())


@lru_cache(maxsize=4096)
def split_words(text: str) -> str:
    """Lower-case words without accents, punctuation or a unit in brackets. `CostLow` is two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    text = re.sub(r"[(\[]([^()\[\]]*)[)\]]", lambda unit: f" {unit[1]} " if unit[1] in _PARTS else " ", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=\w)/(unit|t|kg|pallet|day|week|month)\b", "", text)))
