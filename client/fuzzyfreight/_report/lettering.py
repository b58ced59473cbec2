"""Figures and names as the page shows them."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Iterable

from .._fuzzy.number import FuzzyNumber

_VAST = 1e15
_UNSEEN = frozenset({"Cc", "Cs", "Zl", "Zp"})
_REORDERING = frozenset(map(chr, (*range(0x202A, 0x202F), *range(0x2066, 0x206A))))
_NARROW, _BROAD = frozenset("iIjlft.,:;'|!()[] -r"), frozenset("mwMW@%&#+<=>^~")


def figure(value: float) -> str:
    """Two decimals for ordinary figures, and four significant digits for small or vast ones."""
    if 1 <= abs(value) < _VAST or 0 < abs(value) == round(abs(value), 2) < 1:
        return f"{value:,.2f}".removesuffix(".00")
    if 1e-7 <= abs(value) < 1e-4:
        return f"{value:.{3 - math.floor(math.log10(abs(value)))}f}".rstrip("0")
    return f"{value + 0.0:.4g}"


def rounded(value: float) -> str:
    """For sentences and charts, where the pennies of a large sum are clutter."""
    if 1000 <= abs(value) < _VAST:
        return f"{math.copysign(math.floor(abs(value) + 0.5), value):,.0f}"  # Halves round up, as people expect.
    return figure(value)


def aligned(values: Iterable[float]) -> Callable[[float], str]:
    """A format for one column, so that its decimal points line up."""
    if any(figure(value)[-3:-2] == "." for value in values if abs(value) >= 0.1):
        return lambda value: f"{value + 0.0:,.2f}" if value == 0 or 0.1 <= abs(value) < _VAST else figure(value)
    return figure


def percent(share: float, decimals: int | None = None) -> str:
    """Never rounds a part to nothing or to the whole."""
    if 0 < share < 0.0001:
        return "under 0.01%"
    if 0.999 < share < 1:
        return "over 99.9%"
    if share >= 10:
        return f"{rounded(100 * share)}%"
    if decimals is not None:
        return f"{100 * share:.{decimals}f}%"
    digits = 2 if share < 0.01 else 1
    return f"{100 * share:.{digits}f}".rstrip("0").removesuffix(".") + "%"


def degree(value: float) -> str:
    """A possibility or a credibility. A doubt is never rounded to a certainty."""
    if 0 < value < 0.005 or 0.995 <= value < 1:
        return "under 0.01" if value < 0.5 else "over 0.99"
    return f"{round(value, 2):g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def units(quantity: float) -> str:
    return f"{rounded(quantity)} unit{'' if quantity == 1 else 's'}"


def points(number: FuzzyNumber) -> str:
    shown = list(map(aligned(number.points), number.points))
    return " / ".join(shown if len(shown) <= 8 else [*shown[:2], "…", *shown[-2:]])


def visible(text: str) -> str:
    """Spells out control characters, and those that would turn the rest of a line around."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if letter in _REORDERING or unicodedata.category(letter) in _UNSEEN else letter
        for letter in text
    )


def width(text: str, size: float) -> float:
    """How wide this is at most, even in DejaVu Sans, the widest usual fallback: SVG neither wraps nor measures."""
    return size * sum(map(_ems, text))


def fitted(name: str, room: float, size: float) -> str:
    """The name without its middle if it is too wide: long names tend to differ at their ends."""
    name = visible(name)
    if width(name, size) <= room:
        return name
    for kept in range(min(len(name) - 1, int(room / size * 3)), 1, -1):
        short = f"{name[: kept - kept // 2]}…{name[-(kept // 2) :]}"
        if width(short, size) <= room:
            return short
    return "…"


def _ems(letter: str) -> float:
    if letter in _NARROW:
        return 0.4
    if letter in _BROAD or letter == "…":
        return 1.0
    if letter.isascii():
        return 0.78 if letter.isupper() else 0.64
    if unicodedata.combining(letter):
        return 0.0
    return 1.2 if unicodedata.east_asian_width(letter) in "WF" else 0.9 if letter.isupper() else 0.7
