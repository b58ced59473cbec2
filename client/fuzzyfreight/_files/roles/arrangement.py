"""Works out what a file's sheets hold: first as the blocks that they fall into, and failing that as one table each."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..._errors import InvalidInput
from ..._model.schema import TABLES
from ..._text import join_names, quote
from ..blocks.constraints import strip_constraints
from ..blocks.cutting import cut_blocks
from ..blocks.tidying import tidy
from ..cells.notation import Kind
from ..grid import Grid
from ..layout import POINTING, Layout, NoReading
from ..settings import Settings
from ..words.headings import split_words
from .bare import read_bare
from .blocks import Blocks, Unfinished
from .forms import read_blocks
from .pointing import PARTS, find_named, point


def arrange(sheets: list[Grid], where: str, settings: Settings) -> Layout:
    if not (sheets := [sheet for sheet in (tidy(sheet, settings) for sheet in sheets) if sheet.cells.size]):
        raise InvalidInput.of(where, "is empty")
    try:
        layout = _infer(sheets, where, settings)
        layout = _follow_names(sheets, layout, where, settings) or layout
    except InvalidInput:
        if not (named := _follow_names(sheets, None, where, settings)):
            raise
        layout = named
    given = {role for table in layout.tables.values() for role in table} | {"cost", "name"}
    for role in settings.columns.keys() - given:
        raise InvalidInput.of(where, f"there is no heading {quote(settings.columns[role])} for the {role}")
    return layout


def _follow_names(sheets: list[Grid], inferred: Layout | None, where: str, settings: Settings) -> Layout | None:
    """The layout that the workbook's named ranges give, if they point elsewhere than the inferred one, and fit."""
    named: dict[str, Any] = find_named(sheets, inferred, settings)
    if named:
        with suppress(InvalidInput):
            layout = _infer(sheets, where, replace(settings, **named))
            parts = join_names([f"{name} for the {part}" for part, name in named.items()])
            layout.notes.append(f"{where}: used the named range{'s' * (len(named) > 1)} {parts}")
            return layout
    return None


def _infer(sheets: list[Grid], where: str, settings: Settings) -> Layout:
    is_pointed = any(getattr(settings, part) for part in PARTS)
    if len(sheets) == 1 and not is_pointed and (layout := read_bare(sheets[0], settings)):
        return layout
    is_list = [len(sheets) > 1 and split_words(sheet.title) in TABLES for sheet in sheets]  # As lanes.csv is.
    blocks = [
        block
        for sheet, whole in zip(sheets, is_list, strict=True)
        for block in ([sheet] if whole else cut_blocks(sheet))
    ]
    ways = [point(sheets, blocks, settings)] if is_pointed else [blocks, sheets] if blocks != sheets else [sheets]
    failures: list[InvalidInput] = []
    for grids in ways:
        try:
            if layout := read_blocks(Blocks(list(map(strip_constraints, grids)), where, settings)):
                return layout
        except Unfinished:
            continue
        except InvalidInput as failure:
            failures.append(failure)
            if not isinstance(failure, NoReading):
                break
    if not failures:
        raise InvalidInput.of(where, f"no supply and no demand was found; {POINTING}")
    tables = [block for block in blocks if len(block.cells) > 1 and Kind.NUMBER in block.kinds[-2:]]
    raise failures[0 if len(tables) > 1 else -1]
