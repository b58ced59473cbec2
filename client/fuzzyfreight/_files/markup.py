"""What a file shows of its cells beside their content, by their place in the whole sheet."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._typing import Mask

_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})"
_AREA = re.compile(rf"(?:'?(.+?)'?!)?{_CELL}(?::{_CELL})?")


class Area(NamedTuple):
    """A range such as B3:F7, counted from 1, with both ends."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        first, last = (f"{spell_column(column)}{row}" for row, column in (self[:2], self[2:]))
        return first if first == last else f"{first}:{last}"

    def has_overlap(self, other: Area) -> bool:
        return (
            self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )


@dataclass(frozen=True, eq=False)
class Markup:
    covered: Mask | None = None
    """The cells that lie under a merged neighbour."""
    struck: Mask | None = None
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    names: Mapping[str, Area] = field(default_factory=dict)
    """The workbook's named ranges that lie in this sheet."""
    multiplied: Sequence[Area] = ()
    """The ranges that a SUMPRODUCT multiplies, as a Solver model does its costs and its plan."""
    uneven: Mapping[int, str] = field(default_factory=dict)
    """The rows of a text file whose cells may have slipped, each with the words for a refusal."""
    dropped_rows: Collection[int] = ()
    """Rules and repeated headings, which leave no gap."""
    has_addresses: bool = True
    """False for a table that was built from statements, where rows and columns would mean nothing to the user."""


def parse_area(text: str) -> tuple[str | None, Area] | None:
    """The sheet, if any, and the cells of `B3:F7` or `'Week 12'!$B$3:$F$7`."""
    if not (match := _AREA.fullmatch(text.strip()[:300])):
        return None
    top, bottom = sorted(int(row) for row in (match[3], match[5] or match[3]))
    left, right = sorted(count_column(letters) for letters in (match[2], match[4] or match[2]))
    return match[1] and match[1].replace("''", "'"), Area(top, left, bottom, right)


def name_lines(numbers: Sequence[int], *, are_columns: bool) -> str:
    """'row 3' or 'columns A, B, F'."""
    shown = ", ".join(spell_column(number) if are_columns else str(number) for number in numbers[:6])
    more = f" and {len(numbers) - 6:,} more" if len(numbers) > 6 else ""
    return f"{'column' if are_columns else 'row'}{'s' * (len(numbers) > 1)} {shown}{more}"


def count_column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def spell_column(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters
