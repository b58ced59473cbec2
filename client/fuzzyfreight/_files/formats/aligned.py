"""Splits text whose cells are parted by spaces. An empty cell leaves no trace, so only a table's edges may have any."""

from __future__ import annotations

import re
from collections import Counter

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import classify_row
from ..words.headings import MARGINS, parse_heading
from ..words.titles import classify_title, find_subject

POINTS = r"[(\[{][^()\[\]{}\"\n]{1,2000}[)\]}]"
WORD = re.compile(rf'"[^"]*"|(?:{POINTS}| / | \.\. | ± | \+/- |\S)+')
_PHRASE = re.compile(rf'"[^"]*"|(?:{POINTS}|\S| (?=\S)(?<=\S ))+')
SAMPLE_LINES, SAMPLE_CELLS = 60, 40


def split_at(cell: re.Pattern[str], line: str) -> list[str]:
    return [found.strip('"') for found in cell.findall(line)]


class Aligned:
    """The rows of a text. `uneven` has the lines of bare numbers whose length differs from the others'."""

    def __init__(self, text: str, where: str) -> None:
        self._lines, self._where = text.split("\n"), where
        cell = _PHRASE if _has_spaces_in_names(self._lines[:SAMPLE_LINES]) else WORD
        self.rows = [split_at(cell, line) for line in self._lines]
        self.uneven: dict[int, str] = {}
        inner = range(SAMPLE_LINES, len(self.rows) - SAMPLE_LINES)  # Too far in for a title or a footnote.
        figures = [number for number, row in enumerate(self.rows) if row and (number in inner or _is_figures(row))]
        tables: list[list[int]] = []
        for number in figures:
            if not tables or self._is_new_table(tables[-1], number):
                tables.append([])
            tables[-1].append(number)
        aligned = {
            number for at, body in enumerate(tables) for number in self._align(body, tables[at - 1] if at else [-1])
        }
        others = set(range(len(self.rows))) - aligned if tables else set()
        for number in others - {
            at for first in others if self._is_listed(first, others) for at in (first - 1, first, first + 1)
        }:
            self.rows[number] = [self._lines[number]]

    def _is_listed(self, number: int, others: set[int]) -> bool:
        """Whether this line and the next are alike, as in a list: `Leeds 100`, `York 80`. Others are titles."""
        pair = self.rows[number : number + 2]
        return number + 1 in others and len(pair[0]) == len(pair[1]) == 2 and all(map(_has_figures, pair))

    def _is_new_table(self, body: list[int], number: int) -> bool:
        """Whether a caption or a line of names stands between the figures so far and this line."""
        between = [at for at in range(body[-1] + 1, number) if self.rows[at] and not _has_figures(self.rows[at])]
        return any(
            (len(self.rows[at]) >= max(len(self.rows[number]) - 2, 2) and (at == between[-1]))
            or classify_title(self._lines[at])
            or find_subject([self._lines[at]])[0]
            for at in between
        )

    def _align(self, body: list[int], before: list[int]) -> list[int]:
        """Pads the first and last lines of a table, and gives all its lines."""
        rows = self.rows
        margins = {number for number in body[:SAMPLE_LINES] + body[-3:] if parse_heading(rows[number][0], MARGINS).role}
        inner = [number for number in body if number not in margins] or body
        widths = Counter(len(rows[number]) for number in inner)
        width = max(widths, key=lambda length: (widths[length], length))
        named = any(classify_row(rows[number][:1]) == [Kind.TEXT] for number in inner[:SAMPLE_LINES])
        for number in body[1:-1]:
            if len(rows[number]) != width and (number not in margins or inner[0] < number < inner[-1]):
                self.uneven[number + 1] = (
                    f"has {len(rows[number])} cells between spaces, where other rows have {width}; "
                    "type x for a blocked lane, and put quotes around a name that has a space"
                )
                if named:
                    raise InvalidInput.of(f"{self._where}, row {number + 1}", self.uneven[number + 1])
        for number in dict.fromkeys((body[0], body[-1])):
            indented = self._lines[number].startswith("  ") and number == body[0]
            if len(rows[number]) < width and classify_row(rows[number][:1]) != [Kind.TEXT] and (named or indented):
                rows[number].insert(0, "")
        above = [number for number in range(body[0] - 1, before[-1], -1) if rows[number]][:2]
        header = next((number for number in above if len(rows[number]) >= width - 2), None)  # Over a group's heading.
        if header is None:
            return list(range(body[0], body[-1] + 1))
        rows[header] = [""] * (named and len(rows[header]) < width and width > 2) + rows[header]
        return [header, *range(body[0], body[-1] + 1)]


def _is_figures(row: list[str]) -> bool:
    """`Leeds 100` is, but not `Week 12 plan`."""
    kinds = classify_row(row[:SAMPLE_CELLS])
    texts, numbers = kinds.count(Kind.TEXT), kinds.count(Kind.NUMBER)
    return texts < numbers or (texts == numbers == 1 and Kind.MARK in kinds)


def _has_figures(row: list[str]) -> bool:
    return classify_row(row[-1:]) == [Kind.NUMBER]


def _has_spaces_in_names(lines: list[str]) -> bool:
    """Whether it takes two spaces to part two cells, so that `New York` and `Depot 1` are one each."""
    rows = [split_at(_PHRASE, line) for line in lines if re.search(r"\d", line)]
    cells = [re.sub(POINTS, "0", cell) for row in rows for cell in row]
    labels = [match[1] for cell in cells if (match := re.fullmatch(r"(\D+) \d.*", cell))]
    if any(re.search(r"\d \d", cell) for cell in cells) or any(parse_heading(label, MARGINS).role for label in labels):
        return False
    widths = [len(row) for row in rows if len(row) > 2]
    return bool(widths) and len(set(widths[1:-1])) <= 1
