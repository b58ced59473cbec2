"""A file's blocks, and what becomes of those that are left once the supply and the demand are found."""

from __future__ import annotations

from functools import cached_property

from ..._errors import InvalidInput
from ..._text import join_names, quote, suggest
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid, fold_name
from ..layout import SIDES, Layout, NoReading, Run
from ..lists.headed import HeadedList
from ..lists.network import add_network_table
from ..settings import Settings
from ..tableau.survey import Survey
from ..words.headings import MARGINS, parse_heading, split_words
from ..words.titles import LANE_SUBJECTS, NETWORK_TABLES
from .costs import add_matrices
from .fitting import fit_matrix
from .matrix import Matrix, find_block_subject, is_called
from .merging import add_prices

_LONG = 2000
"""A list of lanes with more rows than this is no tableau."""


class Unfinished(NoReading):
    """A block seems to be the rest of a list, so the sheet should not have been cut there."""


class Blocks:
    def __init__(self, grids: list[Grid], where: str, settings: Settings) -> None:
        self.all, self.where, self.settings = grids, where, settings
        self.pointed = {grid.pointed for grid in grids} - {""}

    @cached_property
    def lists(self) -> list[HeadedList]:
        """Each block that may hold the lanes, as a list of them."""
        blocks = [
            block for block in self.all if block.pointed == "costs" or not (block.pointed or "costs" in self.pointed)
        ]
        tables = [HeadedList(block, "lanes", self.settings) for block in blocks]
        return [table for table in tables if len(table.texts) > 2 and not _is_two_lists(table)]

    @cached_property
    def lanes(self) -> list[Grid]:
        """The blocks whose headings show a source and a destination."""
        return [
            table.grid for table in self.lists if table.has_roles(*SIDES.values()) and sum(map(bool, table.texts)) > 2
        ]

    @cached_property
    def surveys(self) -> list[Survey]:
        """Of each block that may be a tableau."""
        sides = [block for block in self.all if split_words(block.title) in SIDES and not block.is_block]
        lists = [*(block for block in self.lanes if len(block.cells) > _LONG), *sides * (len(sides) == len(SIDES))]
        blocks = [block for block in self.all if block not in lists]
        blocks = [block for block in blocks if find_block_subject(block)[0] not in LANE_SUBJECTS] or blocks
        return [Survey(block, self.settings) for block in blocks if not block.pointed and not self.pointed & set(SIDES)]

    def add_costs(self, layout: Layout, tableaux: dict[Grid, list[Run]], used: list[Grid]) -> list[Grid]:
        """Finds the tables with a cell for each lane, and gives their blocks. The `used` ones hold a side."""
        matrices, rest = [], []
        for block in filter(lambda block: block in used or self._may_hold_costs(block), self.all):
            is_list = block in used and block.role in SIDES and not block.is_block
            if runs := tableaux.get(block) or (not is_list and fit_matrix(layout, block, self.settings)):
                matrices.append(Matrix.from_block(block, runs, block in used))
            elif block not in used:
                rest.append(block)
        self._refuse_unknown_objectives()
        if not matrices or ("costs" in self.pointed and not matrices[0].block.pointed):
            lanes = "no list of lanes and no table of costs for their {} sources and {} destinations"
            raise NoReading.of(self.where, f"there is a supply and a demand, but {lanes.format(*layout.shape)}")
        unread = self.add_rest(layout, rest, used)
        for block in unread:
            if not block.is_block and (limit := find_block_subject(block)[0]) in ("capacity", "minimum"):
                raise InvalidInput.of(block.where, f"each lane's {limit} needs the names of its ends around it")
        add_matrices(layout, matrices, unread, self.where, self.settings)
        self.note_unread(layout, unread)
        return [matrix.block for matrix in matrices]

    def add_rest(self, layout: Layout, blocks: list[Grid], used: list[Grid]) -> list[Grid]:
        """Reads further lists of the same places, and a network's other tables. Gives the blocks that are left."""
        unread = []
        for block in sorted(blocks, key=lambda block: block.role in NETWORK_TABLES):
            if add_network_table(layout, block, self.settings):
                continue
            if not self.pointed and any(_is_rest_of(other, block, is_list=layout.is_listed) for other in used):
                raise Unfinished.of(block.place, "seems to go on with the list before it")
            if Kind.NUMBER in classify_cells(block.cells[:100, :100]) and not add_prices(layout, block, self.settings):
                unread.append(block)
        return unread

    def note_unread(self, layout: Layout, blocks: list[Grid]) -> None:
        if blocks:
            layout.notes.append(f"{self.where}: nothing was read from {join_names([block.label for block in blocks])}")

    def _may_hold_costs(self, block: Grid) -> bool:
        """Sheets that the user did not ask for are passed over, whatever is wrong with them."""
        asked, (subject, _) = self.settings.objectives, find_block_subject(block)
        is_asked = not asked or block.is_block or any(is_called(block, name) for name in asked)
        return block not in self.lanes and (
            is_asked or subject in LANE_SUBJECTS or (subject == "cost" and "cost" in asked)
        )

    def _refuse_unknown_objectives(self) -> None:
        titles = {block.title: None for block in self.all}
        for name in self.settings.objectives:
            is_known = fold_name(name) in ("cost", *map(fold_name, titles))
            if not is_known and not any(is_called(block, name) for block in self.all):
                fault = f"there is no table for the objective {quote(name)}; {suggest(name, titles)}"
                raise InvalidInput.of(self.where, fault)


def _is_two_lists(table: HeadedList) -> bool:
    """`Plant, Supply, Store, Demand` has both ends of a lane, but no cost."""
    roles = [parse_heading(text, MARGINS).role for text in table.texts]
    return set(SIDES) <= set(roles) and sum(map(table.is_numeric, range(len(roles)))) == 2


def _is_rest_of(table: Grid, block: Grid, *, is_list: bool) -> bool:
    """Whether a block has further rows of a list, with its names, or further columns; or part of a tableau's margin."""
    first, second = table.measure_area(), block.measure_area()
    if table.where != block.where:
        return False
    is_under = (first.left, first.right) == (second.left, second.right)
    if not is_list:
        edges = [block.read_text(row, -1) for row in range(min(len(block.cells), 5))]
        return (
            is_under and block.cells.shape[1] > 2 and any(parse_heading(text, MARGINS).role in SIDES for text in edges)
        )
    if is_under:
        return not set(table.cells[1:, 0].tolist()).isdisjoint(block.cells[1:, 0].tolist())
    return (first.top, first.bottom) == (second.top, second.bottom)
