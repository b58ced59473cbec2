"""Cuts a sheet into blocks. A gap alone parts nothing: a new block has names or a caption of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..cells.notation import Kind
from ..grid import Grid
from ..words.headings import MARGINS, parse_heading, split_words
from ..words.titles import NETWORK_TABLES, classify_title, find_subject

SMALL = 50_000
"""In a sheet of more cells, blocks are only looked for if there are gaps."""
_MOST_BLOCKS = 60
_MARGIN_ROWS = 3
"""How many rows a tableau may have under its last source: the sums, the demand and a penalty."""
_FIGURES = (Kind.NUMBER, Kind.MARK)


def cut_blocks(sheet: Grid) -> list[Grid]:
    """In reading order. A sheet that holds one table is its own block."""
    gaps = (np.diff(sheet.row_numbers[10:-3]) > 1).any() or (np.diff(sheet.column_numbers) > 1).any()
    if sheet.cells.size > SMALL and not gaps:
        return [sheet]
    blocks: list[Grid] = []
    waiting = [sheet]
    while waiting:
        piece = waiting.pop()
        starts, turned = _find_starts(piece), piece.transpose()
        parts = _split(piece, starts)
        if not any(map(piece.has_gap_above, starts)) and (
            columns := _find_starts(turned) or (not starts and _find_remarks(turned))
        ):
            parts = [part.transpose() for part in _split(turned, columns)]
        if len(blocks) + len(waiting) + len(parts) > _MOST_BLOCKS:
            return [sheet]
        if len(parts) > 1:
            waiting += parts[::-1]
        else:
            blocks += [block for part in _split_off_names(piece) for block in _split_off_margins(part)]
    return [replace(block, is_block=True) for block in blocks] if len(blocks) > 1 else [sheet]


def _split(grid: Grid, starts: list[int]) -> list[Grid]:
    return [grid.select(slice(*ends)) for ends in pairwise([0, *starts, None])] if starts else [grid]


def _find_starts(grid: Grid) -> list[int]:
    """The rows at which new blocks start. For blocks side by side, the grid comes turned."""
    figures = np.flatnonzero(np.isin(grid.kinds, _FIGURES).any(axis=1))
    starts = [0]
    for at in np.flatnonzero(np.diff(grid.row_numbers[figures]) > 1)[: 10 * _MOST_BLOCKS].tolist():
        last, first = int(figures[at]), int(figures[at + 1])
        gaps = [row for row in range(last + 1, first + 1) if grid.has_gap_above(row)]
        has_signs = (grid.kinds[last + 1 : first] == Kind.SIGN).any()
        if has_signs or (grid.turned and not gaps):
            continue
        if (
            _is_beside(grid, starts[-1], gaps[0], first)
            if grid.turned
            else _is_under(grid, starts[-1], last, first, bool(gaps))
        ):
            starts.append(gaps[0] if gaps else last + 1)
    return starts[1:]


def _is_under(grid: Grid, start: int, last: int, first: int, has_gap: bool) -> bool:
    """Whether the figures from row `first` on are apart from those in the rows from `start` to `last`."""
    worded, numeric, head = grid.kinds == Kind.TEXT, grid.kinds == Kind.NUMBER, range(last + 1, first)
    if any(_has_names(grid, row, first) and (has_gap or worded[row].sum() > 1) for row in head):
        return bool(has_gap or numeric[start : last + 1].any(axis=1).sum() > 1 or worded[start:last].sum() > 1)
    if has_gap and _is_header_again(grid, start, last, first):
        return True
    captions = [grid.read_text(row, worded[row].argmax()) for row in head if worded[row].sum() == 1]
    names = [grid.cells[row, worded[row]].tolist() for row in range(first, min(first + 2, len(worded)))]
    before = set(grid.cells[start : last + 1][worded[start : last + 1]].tolist())
    if captions and any(len(found) == 1 and found[0] in before for found in names):
        return True
    is_group = bool(names[0]) and (numeric[first] & numeric[last]).sum() > 1
    return any(map(_has_role, captions)) and not is_group


def _is_header_again(grid: Grid, start: int, last: int, first: int) -> bool:
    """Whether a row of numbers stood before, over the same name. It is then one of names, as in `Plan, 1, 2, 3`."""

    def read_start(row: int) -> list[object]:
        return [*grid.cells[row, grid.kinds[row] == Kind.NUMBER], *grid.cells[row + 1, grid.kinds[row + 1] > 0][:1]]

    earlier = (read_start(row) for row in range(start, last)[:10] if Kind.NUMBER in grid.kinds[row])
    return first + 1 < len(grid.cells) and len(read_start(first)) > 2 and read_start(first) in earlier


def _is_beside(turned: Grid, start: int, gap: int, first: int) -> bool:
    """Whether the columns after a gap are apart from those before it: by their names, their caption or their rows."""
    end = next((column for column in range(first + 1, len(turned.cells)) if turned.has_gap_above(column)), None)
    before, after = (np.isin(turned.kinds[part], _FIGURES).any(axis=0) for part in (slice(start, gap), slice(gap, end)))
    for column in [column for column in range(gap, first) if _has_names(turned, column, first)]:
        words = turned.cells[column, turned.kinds[column] > 0].tolist()
        if len(set(words)) == len(words) or not np.array_equal(before, after):  # Else it is a list's own column.
            return True
    if len(part := turned.kinds[first:end]) < 2:
        return False
    top = int(part[0].astype(bool).argmax())
    is_captioned = part[0, top] == Kind.TEXT and not part[1, top] and _has_role(turned.read_text(first, top))
    return is_captioned or bool((after & ~before).sum() > 1 or after.sum() < before.sum() - _MARGIN_ROWS)


def _has_names(grid: Grid, row: int, figures: int) -> bool:
    """Whether a row has words over most of the numbers in another."""
    numeric = grid.kinds[figures] == Kind.NUMBER
    return bool(2 * np.count_nonzero(grid.kinds[row, numeric] == Kind.TEXT) >= numeric.sum() > 0)


def _find_remarks(turned: Grid) -> list[int]:
    """Where words stand beyond a gap to the right of all figures, and reach rows that the table does not."""
    end = int(np.flatnonzero((turned.kinds == Kind.NUMBER).any(axis=1)).max(initial=len(turned.cells))) + 1
    start = next((column for column in range(end, len(turned.cells)) if turned.has_gap_above(column)), None)
    return [start] if start and (turned.kinds[start:].any(axis=0) & ~turned.kinds[:start].any(axis=0)).any() else []


def _has_role(caption: str) -> bool:
    return bool(classify_title(caption) or find_subject([caption])[0] or parse_heading(caption, MARGINS).role)


def _split_off_names(grid: Grid) -> list[Grid]:
    """A network's periods, and perhaps its sites and products, are a block without any figures."""
    starts = [row for row in range(min(len(grid.cells), 2000)) if not row or grid.has_gap_above(row)]
    for start, end in pairwise([*starts, len(grid.cells)]) if len(starts) > 1 else ():
        part = grid.select(slice(start, end))
        if (
            part.cells.size > 1
            and split_words(part.read_text(0, 0)) in NETWORK_TABLES
            and Kind.NUMBER not in part.kinds
        ):
            return [part, *_split_off_names(grid.select([*range(start), *range(end, len(grid.cells))]))]
    return [grid]


def _split_off_margins(grid: Grid) -> list[Grid]:
    """Lines such as `Supply 20 30` and `Demand 10 25 15` cannot both run along one table of costs."""
    labels = list(_find_labels(grid))
    rows = [row for _, row, is_line in labels if is_line]
    if len(rows) != 2 or sorted(role for role, *_ in labels) != ["demand", "supply"]:
        return [grid]
    rest = grid.select(np.setdiff1d(np.arange(len(grid.cells)), rows))
    if rest.cells.size and not (rest.kinds == Kind.NUMBER).any():  # Both stand under one line of names.
        return [grid]
    return [grid.select([row]) for row in rows] + [rest] * bool(rest.cells.size)


def _find_labels(grid: Grid) -> Iterator[tuple[str, int, bool]]:
    """Each label of a supply or a demand, its row, and whether just numbers follow it there."""
    worded = grid.kinds == Kind.TEXT
    for row, column in np.argwhere(worded)[:2000].tolist():
        heading = parse_heading(grid.read_text(row, column), MARGINS)
        if heading.role in ("supply", "demand"):
            is_line = worded[row].sum() == 1 and Kind.NUMBER in grid.kinds[row, column:]
            heads_column = column > 0 and Kind.NUMBER in grid.kinds[row + 1 : row + 2, column]
            yield (
                heading.role,
                row,
                is_line and not heads_column and "total" not in split_words(grid.read_text(row, column)),
            )
