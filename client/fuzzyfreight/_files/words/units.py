"""The unit that a heading names: `Supply (tonnes)`, `demand_kg`, `Cost per 100 kg`."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """Units of one dimension convert into each other by their sizes."""

    name: str
    dimension: str
    size: float = 1.0

    def is_same(self, other: Unit) -> bool:
        return (self.dimension, self.size) == (other.dimension, other.size)


class Measure(NamedTuple):
    """`Cost (EUR per 100 kg)` is in the unit EUR, per 100 kg."""

    unit: Unit | None
    per: Unit | None
    multiple: float = 1.0
    """1000 for `in thousands`."""


_SIZES: dict[str, dict[float, str]] = {
    "mass": {
        0.001: "g grams",
        0.45359237: "lb lbs",
        1: "kg kgs kilo kilos kilogram kilograms kilogramm",
        1000: "t mt ton tons tonne tonnes tonnen tonelada toneladas tonnellate",
        1e6: "kt kilotonnes",
    },
    "volume": {0.001: "ml", 1: "l litre litres liter liters litros", 100: "hl", 1000: "m3 cbm kl"},
    "gallons": {1: "gal gallon gallons"},
    "barrels": {1: "bbl barrel barrels"},
    "pallets": {1: "pallet pallets palette paletten palettes"},
    "cases": {1: "case cases"},
    "boxes": {1: "box boxes"},
    "cartons": {1: "carton cartons"},
    "crates": {1: "crate crates"},
    "bags": {1: "bag bags sack sacks"},
    "pieces": {1: "pc pcs piece pieces stuck stk"},
    "vehicles": {1: "truck trucks truckload truckloads lorry lorries vehicle vehicles trip trips lkw wagon wagons"},
    "containers": {1: "container containers"},
    "time": {
        1 / 60: "mins minutes",
        1: "h hr hrs hour hours stunde stunden heure heures hora horas",
        24: "d day days tag tage jour jours dia dias",
        168: "week weeks woche wochen semaine semana",
        730: "month months monat mois mes",
        8760: "year years annum jahr",
    },
    "distance": {0.001: "m metres meters", 1: "km kms", 1.609344: "mi mile miles"},
    "share": {1: "% percent pct"},
    "euros": {1: "€ eur euro euros"},
    "dollars": {1: "$ usd dollar dollars"},
    "pounds sterling": {1: "£ gbp"},
    **{code: {1.0: code} for code in ("chf", "jpy", "cny", "inr", "sek", "nok", "dkk", "pln", "czk", "brl", "idr")},
}
UNITS = {
    word: Unit(word, dimension, size)
    for dimension, sizes in _SIZES.items()
    for size, words in sizes.items()
    for word in words.split()
}
_DIMENSIONS = list(_SIZES)
LOADS = frozenset(_DIMENSIONS[: _DIMENSIONS.index("time")])
MONEY = frozenset(_DIMENSIONS[_DIMENSIONS.index("euros") :])
VEHICLES = frozenset({"vehicles", "containers"})

_PER = ("per", "/", "pro", "je", "par", "por")
_MULTIPLES = {"000": 1e3, "000s": 1e3, "1000": 1e3, "1000s": 1e3, "thousand": 1e3, "thousands": 1e3, "tsd": 1e3}
_MULTIPLES |= {"million": 1e6, "millions": 1e6, "mio": 1e6}
_RATES = {"hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month", "yearly": "year", "annual": "year"}
_ORDINARY_WORDS = {"case", "box", "piece", "truck", "trip", "tag", "hour", "day", "week", "month", "year", "woche"}


@lru_cache(maxsize=1024)
def read_measure(text: str) -> Measure:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    words = re.findall(r"[€$£%/]|\d+s\b|\d+|[^\W_]+", re.sub(r"(?<=\d)[,.'](?=000)", "", text))
    unit, per, multiple = None, None, 1.0
    for at, word in enumerate(words):
        before = words[max(at - 2, 0) : at]
        count = float(before.pop()) if before and re.fullmatch(r"[1-9]\d{0,6}", before[-1]) else 1.0
        is_rate = bool(before) and before[-1] in _PER
        if word in _RATES:
            per = per or UNITS[_RATES[word]]
        elif word in _MULTIPLES and not is_rate:
            multiple = _MULTIPLES[word]
        elif word in UNITS and is_rate:
            name = word if count == 1 else f"{count:g} {word}"
            per = per or Unit(name, UNITS[word].dimension, UNITS[word].size * count)
        elif word in UNITS and word not in _ORDINARY_WORDS:  # Not the `case` of `best case`.
            unit = unit or UNITS[word]
    return Measure(unit, per, multiple)


def is_load(text: str) -> bool:
    """Whether a heading leaves room for an amount of goods on a lane: `Max (days)` and `Capacity per truck` do not."""
    unit, per, _ = read_measure(text)
    return (unit is None or unit.dimension in LOADS) and (per is None or per.dimension == "time")
