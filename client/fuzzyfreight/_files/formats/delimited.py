"""Splits text into cells: at commas, semicolons, tabs, pipes or spaces."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, takewhile

import numpy as np

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import Cells, classify_row
from ..grid import Grid
from ..markup import Markup
from ..settings import DELIMITERS, Settings
from ..words.headings import MARGINS, parse_heading
from .aligned import POINTS, SAMPLE_CELLS, SAMPLE_LINES, WORD, Aligned, split_at

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_RULE = re.compile(r"^(?=[-=|+: ]*$).*[-=]{3}.*", re.MULTILINE)


def read_delimited(text: str, where: str, title: str, settings: Settings) -> Grid:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    delimiter = settings.delimiter
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    sample = [line[0][:4000] for line in islice(re.finditer(r"^.*\S.*", text, re.MULTILINE), SAMPLE_LINES)]
    delimiter = delimiter or max(DELIMITERS.values(), key=lambda candidate: _rate_delimiter(sample, candidate))
    if delimiter in "| ":
        text = _RULE.sub("", text)
    if text.count(delimiter) + text.count("\n") > settings.most_cells * (4 if delimiter == " " else 2):
        raise settings.refuse_size(where, f"has more than {settings.most_cells:,} cells")

    aligned = Aligned(text, where) if delimiter == " " else None
    flat, lengths = _flatten(aligned.rows) if aligned else _split_fields(text, delimiter, where)
    width = max(lengths, default=0)
    if len(lengths) * width > settings.most_cells:
        raise settings.refuse_size(where, f"spans {len(lengths):,} rows and {width:,} columns")
    cells = np.full((len(lengths), width), "", object)
    cells[np.arange(width) < np.array(lengths)[:, None]] = np.fromiter(map(str.strip, flat), object, len(flat))
    for number, length in enumerate(lengths[:SAMPLE_LINES]):
        last = cells[number, length - 1] if 1 < length == width - 1 and cells[number, 0] else ""
        below = list(takewhile(bool, lengths[number + 1 : number + SAMPLE_LINES])) or lengths[number + 2 : number + 3]
        if parse_heading(last, MARGINS).role == "supply" and width in below[:3] and any(cells[number + 1 :, -1]):
            cells[number] = np.roll(cells[number], 1)  # R, and people, leave out the corner before the names.
            lengths[number] += 1
    uneven = aligned.uneven if aligned else _find_long_rows(cells, lengths) if delimiter == "," else {}
    return Grid.from_sheet(where, title, cells, delimiter, Markup(uneven=uneven))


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
    field = re.compile(rf'(?<![^\n{sign}]) *(?:"[^"]*(?:""[^"]*)*"|({POINTS}) *(?![^\n{sign}]))')
    return field.sub(lambda match: f'"{match[1]}"' if match[1] else match[0], text)


def _rate_delimiter(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines split cleanly: first those with a number among their cells, then all."""
    foreign = re.compile(r'[\t;|,"]' if delimiter == " " else r'[\t;|"]|\d  +\S|^[^(\[]*\d[)\]]|[(\[]-?\d[^)\]]*$')
    with_numbers = clean = 0
    for line in lines:
        if delimiter == " ":
            row = [] if "\t" in line or line.count('"') % 2 else split_at(WORD, line)
        else:
            row = next(csv.reader([_quote_points(line, delimiter)], delimiter=delimiter, skipinitialspace=True))
        row = [cell.strip() for cell in row[:SAMPLE_CELLS]]
        kinds = classify_row(row) if len(row) > 1 else []
        whole = [sum(map(cell.count, "([")) == sum(map(cell.count, ")]")) and "  " not in cell for cell in row]
        others = [row[at] for at, kind in enumerate(kinds) if kind != Kind.NUMBER or not whole[at]]
        if kinds and not any(map(foreign.search, others)):
            # Titles and footnotes split at spaces too, so there the numbers must prevail.
            with_numbers += kinds.count(Kind.NUMBER) > (kinds.count(Kind.TEXT) if delimiter == " " else 0)
            clean += delimiter != " " or Kind.NUMBER in kinds
    return with_numbers, clean


def _find_long_rows(cells: Cells, lengths: list[int]) -> dict[int, str]:
    """Rows with an empty cell more than most have, where an unquoted 4,5 may have filled an optional column."""
    counts = np.array(lengths)
    usual = int(np.bincount(counts[counts > 1]).argmax()) if counts.max(initial=0) > 1 else 0
    usual = min(usual, next((length for length in lengths if length >= usual - 1 and length > 2), usual))
    long = {}
    for row in np.flatnonzero(counts > usual)[:1000].tolist():
        line = ",".join(cells[row, :usual])
        if not any(cells[row, usual:]) and (split := re.search(r"(?<=,)-?\d+,\d+$", line)):
            long[row + 1] = (
                f"has more cells than the headings, so {split[0]} may be one number; "
                "put quotes around it, or else remove the comma at the end of the row"
            )
    return long if len(long) < np.count_nonzero(counts > 1) - 1 or len(long) == 1 else {}
