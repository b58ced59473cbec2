"""Makes a block of each range that the user points at, with the names that stand beside it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names, quote, suggest
from ..._typing import Indices
from ..cells.notation import Kind
from ..grid import Grid, fold_name
from ..layout import SIDES, Layout
from ..markup import Area, parse_area
from ..settings import Settings
from ..words.headings import MARGINS, parse_heading
from ..words.titles import find_subject

PARTS = ("costs", *SIDES)


def point(sheets: list[Grid], blocks: list[Grid], settings: Settings) -> list[Grid]:
    """The blocks that were pointed at, and then the others without those cells."""
    pointed = []
    for part in [part for part in PARTS if getattr(settings, part)]:
        sheet, area = _resolve(getattr(settings, part), part, sheets)
        home = next(
            (each for each in blocks if each.where == sheet.where and all(map(len, each.find_lines(area)))), sheet
        )
        pointed.append(_make_block(sheet, home, area, part))
        if part in SIDES:
            blocks = [
                each.overwrite(*each.find_lines(area), "").select() if each.where == sheet.where else each
                for each in blocks
            ]
    return pointed + [block for block in blocks if block.cells.size and len(pointed) < len(PARTS)]


def find_named(sheets: list[Grid], inferred: Layout | None, settings: Settings) -> dict[str, str]:
    """The workbook's own names for parts of the problem, where they point elsewhere than the inferred layout."""
    runs = [*inferred.runs, *(run for repeat in inferred.repeats for run in repeat.runs)] if inferred else []
    found: dict[str, list[str]] = {part: [] for part in PARTS}
    for sheet in sheets:
        for name, area in sheet.markup.names.items():
            is_cost = find_subject([name])[0] in ("cost", "profit")
            part = "costs" if is_cost else parse_heading(name, MARGINS).role
            is_read = any(run.grid.where == sheet.where and run.area.has_overlap(area) for run in runs)
            if part in found and area[:2] != area[2:] and "total" not in name.lower():
                found[part].append("" if is_read else name)
    return {
        part: names[0] for part, names in found.items() if len(names) == 1 and names[0] and not getattr(settings, part)
    }


def _resolve(text: str, part: str, sheets: list[Grid]) -> tuple[Grid, Area]:
    named = {name: (sheet, area) for sheet in sheets for name, area in sheet.markup.names.items()}
    for name, found in named.items():
        if fold_name(name) == fold_name(text):
            return found
    if not (parsed := parse_area(text)):
        hint = f"; {suggest(text, named)}" if named else ""
        raise InvalidInput.of(
            f"--{part}", f"{quote(text)} is no range such as B3:F7 or Data!B3:F7, and no named range{hint}"
        )
    title, area = parsed
    fitting = [sheet for sheet in sheets if title is None or fold_name(sheet.title) == fold_name(title)]
    if not fitting:
        raise InvalidInput.of(
            f"--{part}", f"there is no sheet {quote(title)}; {suggest(title, [each.title for each in sheets])}"
        )
    fitting = [sheet for sheet in fitting if Kind.NUMBER in sheet.select(*sheet.find_lines(area)).kinds]
    if not fitting:
        raise InvalidInput.of(f"--{part}", f"there are no numbers in {text}")
    if len(fitting) > 1:
        choices = join_names([f"{sheet.title}!{area}" for sheet in fitting])
        raise InvalidInput.of(f"--{part}", f"several sheets have numbers there; choose among {choices}")
    return fitting[0], area


def _make_block(sheet: Grid, home: Grid, area: Area, part: str) -> Grid:
    """A side becomes a column beside its names, and the costs a table within theirs, or a list of lanes."""
    rows, columns = sheet.find_lines(area)
    figures = (sheet.kinds[np.ix_(rows, columns)] == Kind.NUMBER) | (sheet.kinds[np.ix_(rows, columns)] == Kind.MARK)
    rows, columns = rows[figures.any(axis=1).argmax() :], columns[figures.any(axis=0).argmax() :]  # Less any names.
    if part in SIDES and min(len(rows), len(columns)) > 1:
        raise InvalidInput.of(f"--{part}", f"{area} must be one row or one column")
    if part in SIDES and len(columns) > 1:
        sheet, rows, columns = sheet.transpose(), columns, rows
    names = _find_names(sheet, rows, columns[0], distinct=True)[:1]
    ends = _find_names(sheet, rows, columns[0], distinct=False)[:2]
    header = _find_names(sheet.transpose(), columns, rows[0], distinct=True)[:1]
    if part in SIDES or (len(columns) == 1 and len(ends) == 2 and not names):
        captions = [sheet.read_text(row, columns[0]) for row in header]
        names, header = names if part in SIDES else sorted(ends), []
    else:
        captions = home.captions
    lines = [*header, *rows], [*names, *columns]
    cells = sheet.cells[np.ix_(*lines)]
    cells[: len(header), : len(names)] = ""
    block = replace(
        sheet, cells=cells, row_numbers=sheet.row_numbers[lines[0]], column_numbers=sheet.column_numbers[lines[1]]
    )
    return replace(block, is_block=True, pointed=part, given_captions=(*captions, sheet.title))


def _find_names(grid: Grid, rows: Indices, before: int, *, distinct: bool) -> list[int]:
    """The columns before this one that have a word in each of the rows, the nearest first."""
    worded = [column for column in range(before)[::-1] if (grid.kinds[rows, column] == Kind.TEXT).all()]
    return [column for column in worded if not distinct or len(set(grid.cells[rows, column].tolist())) == len(rows)]
