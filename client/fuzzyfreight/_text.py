"""Numbers and users' words as they appear in messages."""

from __future__ import annotations

import difflib
import reprlib
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import TypeVar

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
_Subject = TypeVar("_Subject")
_CONTROLS = ("Cc", "Cf", "Cs", "Zl", "Zp")
_JOINERS = "\u200c\u200d"  # Invisible, but needed to spell Persian and the Indic scripts.


def quote(value: object) -> str:
    """A short form of anything that a user sent, with control characters escaped."""
    try:
        return _BRIEF.repr(value)
    except ValueError:  # An integer with more digits than Python will print.
        return "a huge number"


def format_name(name: str) -> str:
    """A name, bare where that is safe and short."""
    return name if name.isprintable() and len(name) <= 60 else quote(name)


def format_figure(value: float) -> str:
    """A number for people: thousands separated, without the noise of rounding."""
    digits = 12 if abs(value) < 1e12 else 15
    return f"{value + 0.0:,.{digits}g}"


def format_points(values: Iterable[float], most: int = 12) -> str:
    """Points as a paper prints them: (4, 5, 6)."""
    shown = [f"{value + 0.0:.12g}" for value in islice(values, most + 1)]
    return "(" + ", ".join(shown[:most] + ["..."] * (len(shown) > most)) + ")"


def join_names(names: Sequence[str], total: int | None = None, most: int = 8) -> str:
    """'A, B and C', or the first few and a count of the rest."""
    shown = [format_name(name) for name in names[:most]]
    rest = (len(names) if total is None else total) - len(shown)
    if rest:
        shown.append(f"{rest:,} more")
    return join_words(shown)


def join_words(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def group_remarks(pairs: Iterable[tuple[str, _Subject]]) -> dict[str, list[_Subject]]:
    """Each remark once, with all that it was said of. Empty ones are left out."""
    groups: dict[str, list[_Subject]] = {}
    for remark, subject in pairs:
        if remark:
            groups.setdefault(remark, []).append(subject)
    return groups


def spell_controls(text: str) -> str:
    """Shows control and direction characters as escapes, so that no terminal or browser obeys them."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in _CONTROLS and letter not in _JOINERS else letter
        for letter in text
    )


def suggest(word: object, known: Collection[str]) -> str:
    """The end of a refusal: the nearest known word, or else the choices."""
    close = difflib.get_close_matches(str(word)[:100], list(islice(known, 2000)), n=1)
    if close:
        return f"did you mean {quote(close[0])}?"
    return "the choices are " + join_names(list(islice(known, 20)), len(known), most=20)
