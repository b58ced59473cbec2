"""Chooses among a cell's readings, by the caller's word or by what the file's other cells prove."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..settings import Decimal, Settings
from .notation import Pattern, Reading


class Conventions:
    """How one file, or several saved the same way, writes its numbers."""

    def __init__(self, patterns: Iterable[Pattern], delimiter: str | None, settings: Settings) -> None:
        self._settings = settings
        patterns = list(patterns)
        certain = [(pattern, pattern.readings[0]) for pattern in patterns if len(pattern.readings) == 1]
        lists = [(pattern, reading) for pattern, reading in certain if reading.groups == "points"]
        self._bare_lists = {reading.joint for pattern, reading in lists if not pattern.bracketed}
        """Holds a comma if some cell is like 4,5,6, and a space if some cell is like 4 5 6."""
        self.doubts_stored_numbers = settings.groups == "points" or (not settings.groups and "," in self._bare_lists)
        self._millions = {
            reading.joint
            for _, reading in certain
            if reading.groups == "thousands" and re.search(r"(?<!\.)\b\d{6}", reading.numbers)
        }
        marks = {reading.decimal for _, reading in certain if reading.decimal}
        commas_separate = settings.groups == "points" or any(reading.joint == "," for _, reading in lists)
        self._assumed = not marks and not settings.decimal
        if not marks and not commas_separate and any(map(_is_like_4_comma_5, patterns)):
            marks = {"comma"}
        elif not marks and delimiter == ",":
            marks = {"point"}
        self.decimal: Decimal | None = settings.decimal or (marks.pop() if len(marks) == 1 else None)

    def choose(self, pattern: Pattern) -> Reading | None:
        """None if the cell stays ambiguous."""
        readings, asked = list(pattern.readings), self._settings.groups
        if self.decimal:
            readings = [reading for reading in readings if reading.decimal in (None, self.decimal)] or readings
        if self.decimal == "comma" and not (asked == "points" and all(map(_is_comma_list, readings))):
            readings = [reading for reading in readings if not _is_comma_list(reading)]
        if asked:
            readings = [reading for reading in readings if reading.groups == asked] or readings
        listed = next((reading for reading in readings if reading.groups == "points"), None)
        grouped = next((reading for reading in readings if reading.groups == "thousands"), None)
        if listed and grouped and len(readings) == 2:
            return self._choose_grouping(listed, grouped)
        if len(readings) != 1:
            return None
        if listed and _is_like_4_comma_5(pattern) and asked != "points":
            return listed if "," in self._bare_lists and not self._assumed else None
        return readings[0]

    def word_doubt(self, pattern: Pattern) -> str:
        """Words for a note, if this cell's reading rests on habit rather than on proof."""
        reading = self.choose(pattern) if self._assumed and not self._settings.groups else None
        if reading is not None and _is_like_4_comma_5(pattern):
            return "was read with a decimal comma; --groups points would make it a range"
        if reading is None or not {"point", "comma"} <= {other.decimal for other in pattern.readings}:
            return ""
        other = "comma" if self.decimal == "point" else "point"
        return f"was read as in a file with a decimal {self.decimal}; if it has a {other}, use --decimal {other}"

    def _choose_grouping(self, listed: Reading, grouped: Reading) -> Reading | None:
        has_lists, has_millions = listed.joint in self._bare_lists, grouped.joint in self._millions
        if listed.count == 2:
            return None if has_lists else grouped
        if has_millions:
            return None if has_lists else grouped
        first, second, *_ = listed.numbers.split()
        if len(second) == 2:  # 80,90,100 is only a number in Indian grouping, which nothing else here shows.
            return listed if has_lists or len(first) > 1 else None
        return listed if has_lists and len(first) > 1 else None  # Beside 4,5,6: 90,100,120 but not 1,650,700.


def explain(pattern: Pattern, digits: str) -> str:
    """The readings of an ambiguous cell that has these digits, each with the flag that chooses it."""
    choices = []
    for reading in pattern.readings:
        stream = iter(digits)
        numbers = "".join(next(stream) if char.isdigit() else char for char in reading.numbers).split()
        value = numbers[0] if len(numbers) == 1 else f"({', '.join(numbers)})"
        flag = f"--groups {reading.groups}" if reading.groups else f"--decimal {reading.decimal}"
        choices.append(f"{value} with {flag}")
    if len(choices) == 1:
        return f"is ambiguous among decimal commas: it is {choices[0]}; or type semicolons between the points"
    return f"is ambiguous: it is {', or '.join(choices)}"


def _is_comma_list(reading: Reading) -> bool:
    return reading.groups == "points" and reading.joint == ","


def _is_like_4_comma_5(pattern: Pattern) -> bool:
    """A decimal comma, unless it is a range of two points."""
    kinds = {(reading.count, reading.decimal, reading.groups) for reading in pattern.readings}
    return kinds == {(1, "comma", None), (2, None, "points")}
