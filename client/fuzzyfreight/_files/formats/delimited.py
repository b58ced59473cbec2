"""Splits text into cells: at commas, semicolons, tabs, pipes or spaces."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import classify_row
from ..grid import Grid
from ..settings import DELIMITERS, Settings
from ..vocabulary import MARGINS, parse_heading

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_RULE = re.compile(r"^(?=[-=|+: ]*$).*[-=]{3}.*", re.MULTILINE)
_POINTS = r"[(\[{][^()\[\]{}\"\n]{1,2000}[)\]}]"
_WORD = re.compile(rf'"[^"]*"|(?:{_POINTS}| / | \.\. |\S)+')
_PHRASE = re.compile(rf'"[^"]*"|(?:{_POINTS}|\S| (?=\S)(?<=\S ))+')
_SAMPLE_LINES, _SAMPLE_CELLS = 60, 40


def read_delimited(text: str, where: str, title: str, settings: Settings) -> Grid:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    delimiter = settings.delimiter
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    sample = [line[0][:4000] for line in islice(re.finditer(r"^.*\S.*", text, re.MULTILINE), _SAMPLE_LINES)]
    delimiter = delimiter or max(DELIMITERS.values(), key=lambda candidate: _rate_delimiter(sample, candidate))
    if delimiter in "| ":
        text = _RULE.sub("", text)
    if text.count(delimiter) + text.count("\n") > settings.most_cells * (4 if delimiter == " " else 2):
        raise settings.refuse_size(where, f"has more than {settings.most_cells:,} cells")

    flat, lengths = _flatten(_split_aligned(text, where)) if delimiter == " " else _split_fields(text, delimiter, where)
    width = max(lengths, default=0)
    if len(lengths) * width > settings.most_cells:
        raise settings.refuse_size(where, f"spans {len(lengths):,} rows and {width:,} columns")
    cells = np.full((len(lengths), width), "", object)
    cells[np.arange(width) < np.array(lengths)[:, None]] = np.fromiter(map(str.strip, flat), object, len(flat))
    for number, length in enumerate(lengths[:_SAMPLE_LINES]):
        last = cells[number, length - 1] if 1 < length == width - 1 and cells[number, 0] else ""
        if parse_heading(last, MARGINS).role == "supply" and any(cells[number + 1 :, -1]):
            cells[number] = np.roll(cells[number], 1)  # R, and people, leave out the corner before the names.
    return Grid.of(where, title, cells, delimiter)


def _flatten(rows: Iterable[list[str]]) -> tuple[list[str], list[int]]:
    """All the cells, and each row's length. A million lists kept alive would keep the garbage collector busy."""
    flat: list[str] = []
    lengths = []
    for row in rows:
        flat += row
        lengths.append(len(row))
    return flat, lengths


def _split_fields(text: str, delimiter: str, where: str) -> tuple[list[str], list[int]]:
    data = _quote_points(text, delimiter).encode(errors="replace")
    try:
        lines = io.TextIOWrapper(io.BytesIO(data), "utf-8")  # A quarter of the size of a StringIO.
        return _flatten(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return _flatten(_split_leniently(data, delimiter, where))


def _split_leniently(data: bytes, delimiter: str, where: str) -> Iterator[list[str]]:
    """Text after a closing quote is harmless, but a quote that runs on into the next line swallows cells."""
    lines = io.TextIOWrapper(io.BytesIO(data + b"\n\n"), "utf-8")
    reader, done = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    with suppress(csv.Error):
        for row in reader:
            if reader.line_num > done + 1:
                break
            done += 1
            yield row
        else:
            return
    raise InvalidInput.of(f"{where}, row {done + 1}", "a quotation mark is not closed, or a cell is far too long")


def _quote_points(text: str, delimiter: str) -> str:
    """People who type a file do not put quotes around (4, 5, 6)."""
    sign = re.escape(delimiter)
    if delimiter == "\t" or not re.search(rf'[(\[{{](?<!".)[^()\[\]{{}}"\n]{{0,2000}}{sign}', text):
        return text
    field = re.compile(rf'(?<![^\n{sign}]) *(?:"[^"]*(?:""[^"]*)*"|({_POINTS}) *(?![^\n{sign}]))')
    return field.sub(lambda match: f'"{match[1]}"' if match[1] else match[0], text)


def _rate_delimiter(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines split cleanly: first those with a number among their cells, then all."""
    foreign = re.compile(r'[\t;|,"]' if delimiter == " " else r'[\t;|"]|\d  +\S|^[^(\[]*\d[)\]]|[(\[]-?\d[^)\]]*$')
    with_numbers = clean = 0
    for line in lines:
        if delimiter == " ":
            row = [] if "\t" in line or line.count('"') % 2 else _split_at(_WORD, line)
        else:
            row = next(csv.reader([_quote_points(line, delimiter)], delimiter=delimiter, skipinitialspace=True))
        row = [cell.strip() for cell in row[:_SAMPLE_CELLS]]
        kinds = classify_row(row) if len(row) > 1 else []
        whole = [sum(map(cell.count, "([")) == sum(map(cell.count, ")]")) and "  " not in cell for cell in row]
        others = [row[at] for at, kind in enumerate(kinds) if kind != Kind.NUMBER or not whole[at]]
        if kinds and not any(map(foreign.search, others)):
            # Titles and footnotes split at spaces too, so there the numbers must prevail.
            with_numbers += kinds.count(Kind.NUMBER) > (kinds.count(Kind.TEXT) if delimiter == " " else 0)
            clean += delimiter != " " or Kind.NUMBER in kinds
    return with_numbers, clean


def _split_at(cell: re.Pattern[str], line: str) -> list[str]:
    return [found.strip('"') for found in cell.findall(line)]


def _split_aligned(text: str, where: str) -> Iterable[list[str]]:
    """Cells between spaces. An empty cell leaves no trace, so only the edges of the table may have any."""
    lines = text.split("\n")
    cell = _PHRASE if _has_spaces_in_names(lines[:_SAMPLE_LINES]) else _WORD
    rows = [_split_at(cell, line) for line in lines]
    inner = range(_SAMPLE_LINES, len(rows) - _SAMPLE_LINES)  # Too far in for a title or a footnote.
    kinds = {number: classify_row(row[:_SAMPLE_CELLS]) for number, row in enumerate(rows) if number not in inner}
    body = [
        number
        for number, row in enumerate(rows)
        if row and (number in inner or kinds[number].count(Kind.TEXT) < kinds[number].count(Kind.NUMBER))
    ]
    if not body:
        return rows
    widths = Counter(len(rows[number]) for number in body)
    width = max(widths, key=lambda length: (widths[length], length))
    named = any(classify_row(rows[number][:1]) == [Kind.TEXT] for number in body[:_SAMPLE_LINES])
    for number in body[1:-1]:
        if len(rows[number]) != width:
            raise InvalidInput.of(
                f"{where}, row {number + 1}",
                f"has {len(rows[number])} cells between spaces, where other rows have {width}; "
                "type x for a blocked lane, and put quotes around a name that has a space",
            )
    header = next((number for number in reversed(range(body[0])) if rows[number]), None)
    for number, row in enumerate(rows):
        if number == header and len(row) >= width - 2:
            rows[number] = [""] * (named and len(row) < width) + row
        elif number in (body[0], body[-1]):
            indented = lines[number].startswith("  ") and number == body[0]
            rows[number] = [""] * (
                len(row) < width and classify_row(row[:1]) != [Kind.TEXT] and (named or indented)
            ) + row
        elif not body[0] < number < body[-1]:
            rows[number] = [lines[number]]
    return rows


def _has_spaces_in_names(lines: list[str]) -> bool:
    """Whether it takes two spaces to part two cells, so that `New York` and `Depot 1` are one each."""
    rows = [_split_at(_PHRASE, line) for line in lines if re.search(r"\d", line)]
    cells = [re.sub(_POINTS, "0", cell) for row in rows for cell in row]
    labels = [match[1] for cell in cells if (match := re.fullmatch(r"(\D+) \d.*", cell))]
    if any(re.search(r"\d \d", cell) for cell in cells) or any(parse_heading(label, MARGINS).role for label in labels):
        return False
    widths = [len(row) for row in rows if len(row) > 2]
    return bool(widths) and len(set(widths[1:-1])) <= 1
