"""The ways in which people type a cell, and every reading that each allows.

This works on patterns, in which each digit is 9 but for a leading 0: `(9, 9.9, 0.99)`. A million cells have few
patterns, so the grammar need not be quick. Choosing among the readings is the job of `conventions`.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from ..settings import Decimal, Groups

STORED = "\ue000"  # Stands for a number that a workbook stored as such. Its reading, NaN, is a place to fill.


class Kind(IntEnum):
    EMPTY = 0
    MARK = 1
    """A sign for a blocked lane."""
    TEXT = 2
    NUMBER = 3
    """Sound, or at least meant as a number."""
    SIGN = 4
    """The `<=`, `=` or `>=` of a constraint."""


@dataclass(frozen=True)
class Reading:
    numbers: str
    """The cell's digits in their order, as plain numbers with spaces between."""
    height: bool = False
    """Whether the last number is a height."""
    decimal: Decimal | None = None
    """The decimal mark that this reading depends on."""
    groups: Groups | None = None
    """What it takes a comma or a space between two digits for."""
    joint: str = ""
    """That comma or space."""
    spread: str = ""
    """`±` or `%`, if the two numbers are a centre and a spread."""

    @property
    def count(self) -> int:
        return self.numbers.count(" ") + 1


@dataclass(frozen=True)
class Pattern:
    kind: Kind
    readings: tuple[Reading, ...] = ()
    fault: str = ""
    """Without readings: why this is no number. It follows the cell's text in a message."""
    bracketed: bool = False
    currency: str = ""
    unlimited: bool = False


_MARKS = {".", "x", "\xd7", "✗", "✕", "m", "big m", "n/a", "na", "n.a.", "n.a", "none", "null", "\\n", "blocked"}
_INFINITIES = {"inf", "+inf", "infinity", "∞", "+∞"}
_MARKS |= {*_INFINITIES, "closed", "-", "--", "---"}
_UNLIMITED = re.compile(
    "un(limited|bounded|restricted|constrained|capped)|no (limit|cap)|infinite|any amount|as (needed|required)"
    "|unbegrenzt|beliebig|illimit(é|ée|e|ato|ata)|ilimitad[oa]|sin l[ií]mite|onbeperkt"
)
SIGNS = {"<=": "<", "=<": "<", "≤": "<", "<": "<", ">=": ">", "=>": ">", "≥": ">", ">": ">", "=": "=", "==": "="}
_SPREAD = re.compile(r"\(?([^()]+?) ?(?:±|\+/?-) ?(\d[^()%]*?) ?(%?)\)?")
_PLAIN_SIGNS: dict[int, str | int] = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # Full-width forms.
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"), "-"),
    **dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\u2060\ufeff"), ""),
    **str.maketrans({"\u2019": "'", "…": "..", "、": ",", "⟨": "<", "⟩": ">", "\u066b": "."}),
}
_CODES = "eur|usd|gbp|chf|jpy|cny|inr|aud|cad|nzd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|idr|kr\\.?|zł|kč|rs\\.?|rp"
_CURRENCY = re.compile(rf"(?<![^\W\d])(?:(?:us|[acr])?\$|[¢-¥₠-⃀฿]|(?:{_CODES})(?![^\W\d]))")
_SYMBOLS = {"eur": "€", "usd": "$", "us$": "$", "gbp": "£", "jpy": "¥", "cny": "¥", "inr": "₹"}
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]|\{(.*)\}|<(.*)>")
_HEIGHT = re.compile(r"(.*?) ?; ?(?:[wh] ?= ?)?(0?[.,]\d+|9(?:[.,]0\d*)?)")
_PROSE = re.compile(r"[^\W\dehotw]")  # A letter that no number has: not of 1e3, 4 to 6, or w=0.8.
_SEPARATORS = (";", "/", r"\|", r"\.\.\.?", " to ", r"(?<=\d) ?- ?(?=\d)", ", ", ",", " ")
_MONTH = (
    "(?:jan(?:uary|v)?|feb(?:ruary)?|févr|m[aä]r(?:ch|s)?|mrz|a[pv]r(?:il)?|ma[iy]|june?|juin|july?|juil|aug(?:ust)?"
    "|août|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?|d[eé][cz](?:ember)?)"
)
_DAYS = (
    r"\d{4}(?:-\d\d?-|/\d\d?/|\.\d\d?\.)\d\d?",  # 2006-04-05
    r"\d\d?(?:-\d\d?-|/\d\d?/|\.\d\d?\.)(?:\d{4}|0\d)|\d\d?\.\d\d?\.\d\d",  # 4/5/2006, 4/5/06, 4.5.12
    r"(?:0\d[-/]\d\d?|\d\d?[-/]0\d)(?:[-/]\d\d)?",  # 04/05/12, 4-06
    rf"\d\d?[-./ ]+{_MONTH}(?:[-./ ]+\d{{2,4}})?|{_MONTH}[-./ ]+\d{{1,4}}(?:, \d{{4}})?",  # 6-Apr, Apr-06
)
_TIME = r"\d+:\d\d(?::[\d.]+)?(?:z| [ap]m)?"
_DATE = re.compile(rf"(?:{'|'.join(_DAYS)})(?:[ t]{_TIME})?|{_TIME}")
_REFUSALS = {
    _DATE: "is a date or a time, perhaps one that Excel made of 4/5/6 or 4-6; type it again in brackets: (4, 5, 6)",
    re.compile(r"#[\w/]+[!?]?|#+|err:\d+"): "is a spreadsheet error; mend the cell, or type x for a blocked lane",
    re.compile(r"=.*"): "is a formula with no saved result; open the file in a spreadsheet program and save it",
    re.compile(r"\d+/\d+"): "may be a fraction, a date or a range; type a decimal, or a range as 4..6",
    re.compile(
        r"\( ?(?:[\d.]+|9,\d{3}|9+,\d{3}\.\d\d|9+\.\d{3},\d\d) ?\)"
    ): "may be an accountant's negative; type -5 or 5, or a range as 4..6",
}
_NO_NUMBER = "is not a number, or a fuzzy number such as (4, 5, 6)"


@lru_cache(maxsize=4096)
def parse_pattern(pattern: str) -> Pattern:
    if pattern == STORED:
        return Pattern(Kind.NUMBER, (Reading("nan"),))
    text = re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3})", "'", pattern).translate(_PLAIN_SIGNS)
    text = " ".join(text.lower().split())
    if not text:
        return Pattern(Kind.EMPTY, fault="is empty")
    if text in _MARKS:
        return Pattern(Kind.MARK, fault=_NO_NUMBER, unlimited=text in _INFINITIES)
    if text.removeprefix("'") in SIGNS:
        return Pattern(Kind.SIGN, fault=_NO_NUMBER)
    if _UNLIMITED.fullmatch(text):
        return Pattern(Kind.NUMBER, fault="can only stand for a supply or a capacity", unlimited=True)
    if len(text) > 2000:
        return Pattern(Kind.TEXT, fault=_NO_NUMBER)
    currencies = {_SYMBOLS.get(sign, sign) for sign in _CURRENCY.findall(text)}
    text = " ".join(_CURRENCY.sub(" ", text).split()).removeprefix("'")
    if currencies and text == "-":
        return Pattern(Kind.NUMBER, fault="may be an accountant's zero or a blocked lane; type 0 or x")
    for form, fault in _REFUSALS.items():
        if form.fullmatch(text):
            return Pattern(Kind.NUMBER, fault=fault)
    readings, bracketed = ((), False) if _PROSE.search(text) else _list_readings(text)
    if readings and len(currencies) > 1:
        return Pattern(Kind.NUMBER, fault="mixes currencies")
    if readings:
        return Pattern(Kind.NUMBER, readings, bracketed=bracketed, currency=min(currencies, default=""))
    if unit := re.fullmatch(r"[-+]?\d[\d.,]*( ?(?:%|/?[^\W\d]{1,8}\.?))", text):
        kind = Kind.NUMBER if 1 < len(unit[1]) <= 4 or unit[1] == "%" else Kind.TEXT  # 1A and 10115 Berlin are names.
        return Pattern(kind, fault=f"{_NO_NUMBER}; a unit belongs in the heading")
    meant = re.match(r"[(\[{<] ?[-+]?\d", text) or re.fullmatch(r"[-+\d.,;/ ]*\d[-+.,;/ )\]]*", text)
    return Pattern(Kind.NUMBER if meant else Kind.TEXT, fault=_NO_NUMBER)


def normalise_digits(text: str) -> str:
    """Full-width, Arabic and other digits as 0 to 9. Superscripts and fractions are left to be refused."""
    return text if text.isascii() else re.sub(r"[^\D0-9]", lambda match: str(unicodedata.digit(match[0])), text)


def _list_readings(text: str) -> tuple[tuple[Reading, ...], bool]:
    if match := _SPREAD.fullmatch(text):
        pairs = [found for found in _try_marks(f"{match[1]};{match[2]}", bracketed=True) if found.count == 2]
        return tuple(replace(found, spread=match[3] or "±") for found in pairs), False
    body, bracketed = _strip_brackets(text)
    forms = [(body, "", bracketed)]
    if match := _HEIGHT.fullmatch(body):
        points, inner = _strip_brackets(match[1])
        if inner or ";" not in points:  # In (625; 680; 1), the 1 is a slip rather than a height.
            forms.append((points, match[2].replace(",", "."), bracketed or inner))
    for points, height, enclosed in forms:
        found = _try_marks(points, enclosed)
        if height:
            found = [replace(r, numbers=f"{r.numbers} {height}", height=True) for r in found if r.count > 2]
        if found:
            return tuple(found), enclosed
    return (), bracketed


def _strip_brackets(text: str) -> tuple[str, bool]:
    match = _BRACKETED.fullmatch(text)
    return (match[match.lastindex or 0].strip(), True) if match else (text, False)


def _try_marks(text: str, bracketed: bool) -> list[Reading]:
    found: dict[str, Reading] = {}
    marks: tuple[Decimal, ...] = ("point", "comma")
    for decimal in marks:
        for separator in (None, *_SEPARATORS):
            if reading := _read(text, separator, decimal, bracketed):
                earlier = found.setdefault(reading.numbers, reading)
                if earlier.decimal != decimal:
                    found[reading.numbers] = replace(earlier, decimal=None)
    readings = list(found.values())
    if bracketed and any(reading.count > 1 for reading in readings):
        readings = [reading for reading in readings if reading.count > 1]
    return [reading for reading in readings if not _is_split_thousand(reading, readings, bracketed)]


def _is_split_thousand(reading: Reading, others: list[Reading], bracketed: bool) -> bool:
    """(1,200, 1,300) is not four points, since the spaces show which commas separate; nor is 1.200,50 two."""
    if reading.groups != "points":
        return False
    if reading.count == 2 and "." in reading.numbers and not bracketed:
        return any(other.count == 1 for other in others)
    return any(other.groups == "thousands" and other.count > 1 for other in others)


def _read(text: str, separator: str | None, decimal: Decimal, bracketed: bool) -> Reading | None:
    parts = [text] if separator is None else [part.strip() for part in re.split(separator, text)]
    if separator and len(parts) < (3 if separator == " " and not bracketed else 2):
        return None
    splits_digits = separator == " " or (separator == "," and bool(re.search(r"\d,\d", text)))
    numbers, joint = [], ""
    for part in parts:
        match = _NUMBER[decimal].fullmatch(part)
        if not match or (splits_digits and (match["joint"] or re.match(r"0\d", match["whole"]))):
            return None
        joint = joint or (match["joint"] if match["joint"] in (",", " ") else "")
        fraction = f".{match['fraction']}" if match["fraction"] else ""
        numbers.append(match["sign"].strip() + re.sub(r"\D", "", match["whole"]) + fraction + match["power"])
    if splits_digits:
        return Reading(" ".join(numbers), decimal=decimal, groups="points", joint=separator or "")
    return Reading(" ".join(numbers), decimal=decimal, groups="thousands" if joint else None, joint=joint)


def _compile_number(mark: str, joints: str) -> re.Pattern[str]:
    grouped = rf"9\d{{0,2}}(?P<joint>[{joints}])(?:(?:\d{{3}}(?P=joint))*|(?<=,)(?:\d\d,)+)\d{{3}}"  # Or 1,20,000.
    return re.compile(
        rf"(?P<sign>(?:[-+] ?)?)(?P<whole>{grouped}|\d+|(?=\.\d))(?:{mark}(?P<fraction>\d+))?"
        r"(?P<power>(?:e[-+]?\d+)?)"
    )


_NUMBER = {"point": _compile_number(r"\.", ", '"), "comma": _compile_number(",", ". '")}
