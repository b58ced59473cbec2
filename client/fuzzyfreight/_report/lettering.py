"""Fits names into drawings."""

from __future__ import annotations

import unicodedata

from .._text import spell_controls

_NARROW, _BROAD = frozenset("iIjlft.,:;'|!()[] -r"), frozenset("mwMW@%&#+<=>^~")


def measure_width(text: str, size: float) -> float:
    """How wide this is at most, even in DejaVu Sans, the widest usual fallback: SVG neither wraps nor measures."""
    return size * sum(map(_measure_letter, text))


def shorten(name: str, room: float, size: float) -> str:
    """The name without its middle if it is too wide: long names tend to differ at their ends."""
    name = spell_controls(name)
    if measure_width(name, size) <= room:
        return name
    for kept in range(min(len(name) - 1, int(room / size * 3)), 1, -1):
        short = f"{name[: kept - kept // 2]}…{name[-(kept // 2) :]}"
        if measure_width(short, size) <= room:
            return short
    return "…"


def _measure_letter(letter: str) -> float:
    if letter in _NARROW:
        return 0.4
    if letter in _BROAD or letter == "…":
        return 1.0
    if letter.isascii():
        return 0.78 if letter.isupper() else 0.64
    if unicodedata.combining(letter):
        return 0.0
    return 1.2 if unicodedata.east_asian_width(letter) in "WF" else 0.9 if letter.isupper() else 0.7
