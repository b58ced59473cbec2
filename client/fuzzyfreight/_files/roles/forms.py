"""The forms that a problem takes among a file's blocks. The first that fits is read."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from ..._errors import InvalidInput
from ..._text import format_name, join_names, quote, suggest
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid, fold_name, read_name
from ..layout import POINTING, SIDES, Directory, Layout, NoReading, Run
from ..lists.finder import add_lists, list_ends
from ..lists.headed import HeadedList
from ..lists.lanes import guess_ends
from ..lists.network import add_network_table
from ..settings import Settings
from ..tableau.finder import read_tableau
from ..tableau.matrices import find_body
from ..tableau.survey import Survey
from ..words.headings import MARGINS, parse_heading, split_words
from ..words.titles import LANE_SUBJECTS, NETWORK_TABLES
from .costs import Matrix, add_matrices, find_block_subject
from .fitting import fit_matrix
from .sides import add_prices, choose_side, merge_side

_LONG = 2000
"""A list of lanes with more rows than this is no tableau."""


class Unfinished(NoReading):
    """A block seems to be the rest of a list, so the sheet should not have been cut there."""


class Forms:
    def __init__(self, blocks: list[Grid], where: str, settings: Settings) -> None:
        self._blocks, self._where, self._settings = blocks, where, settings
        self._pointed = {block.pointed for block in blocks} - {""}

    def read(self) -> Layout:
        failures = []
        lists = self._try_named_lanes, self._try_tableaux, self._try_headed_lanes, self._try_other_lanes
        for form in (*lists, self._try_parts, self._try_unlabelled):
            try:
                if layout := form():
                    return layout
            except Unfinished:
                raise
            except NoReading as failure:
                failures.append(failure)
        raise failures[0] if failures else NoReading.of(self._where, f"no problem was found; {POINTING}")

    @cached_property
    def _lanes(self) -> list[Grid]:
        """The blocks whose headings show a source and a destination."""
        tables = [HeadedList(block, "lanes", self._settings) for block in self._blocks if "costs" not in self._pointed]
        return [
            each.grid
            for each in tables
            if each.has_roles(*SIDES.values()) and sum(map(bool, each.texts)) > 2 and not _is_two_lists(each)
        ]

    @cached_property
    def _surveys(self) -> list[Survey]:
        blocks = [block for block in self._blocks if not (block in self._lanes and len(block.cells) > _LONG)]
        blocks = [block for block in blocks if find_block_subject(block)[0] not in LANE_SUBJECTS] or blocks
        return [
            Survey(block, self._settings) for block in blocks if not block.pointed and not self._pointed & set(SIDES)
        ]

    def _try_named_lanes(self) -> Layout | None:
        return self._read_lanes([block for block in self._lanes if block.role == "lanes"])

    def _try_tableaux(self) -> Layout | None:
        return self._read_tableaux([survey for survey in self._surveys if survey.labelled])

    def _try_headed_lanes(self) -> Layout | None:
        titled = [
            block for block in self._blocks if split_words(block.title).startswith("lanes") and not block.is_block
        ]
        return self._read_lanes(self._lanes or [block for block in titled if "costs" not in self._pointed])

    def _try_parts(self) -> Layout | None:
        """Lists or lines of supply and demand, and tables of costs."""
        ends = self._find_ends()
        offers = {
            side: choose_side(side, self._blocks, ends[role], False, self._settings) for side, role in SIDES.items()
        }
        if len(self._blocks) == 1 or not any(offers.values()):
            return None
        layout = Layout("a supply, a demand and a table of costs, each on its own")
        lists, used = {}, []
        for side, offer in offers.items():
            if offer is None:
                advice = f"head a list of the {SIDES[side]}s {side.title()}, or {POINTING}"
                if any(survey.figures > 3 and self._is_tableau(survey) for survey in self._surveys):
                    return None
                raise NoReading.of(self._where, f"no {side} was found; {advice}")
            if isinstance(offer.content, Run):
                layout.tables[side] = {side: [offer.content]}
            else:
                lists[side] = offer.content
            if not (
                offer.evidence.is_pointed
                or offer.evidence.is_titled
                or offer.evidence.is_labelled
                or offer.evidence.is_called_so
            ):
                layout.notes.append(f"{offer.block.place}: for want of labels, taken for the {side}, by its names")
            used.append(offer.block)
        add_lists(layout, lists, ends, (), self._settings)
        matrices = self._add_costs(layout, {}, used)
        for side, table in lists.items():
            is_margin = any(matrix.block is offers[side].block for matrix in matrices)  # type: ignore[union-attr]
            layout.notes += table.notes if is_margin else table.word_notes()
        return layout

    def _try_other_lanes(self) -> Layout | None:
        """A list with two columns of names that other blocks use."""
        blocks = [block for block in self._blocks if block.pointed == "costs" or "costs" not in self._pointed]
        return self._read_lanes([block for block in blocks if not self._lanes and self._has_pairs(block)])

    def _has_pairs(self, block: Grid) -> bool:
        """A table of costs has names along its top, and a list of lanes has not."""
        table = HeadedList(block, "lanes", self._settings)
        others = [other.cells[: 20 * _LONG, :8] for other in self._blocks if other is not block]
        if len(table.texts) < 3 or not others or not len(table.rows) or not all(guess_ends(table).values()):
            return False
        names = Directory([read_name(cell) for cell in {cell for cells in others for cell in cells.flat}])
        is_listed = all(2 * names.count_known(end.names) > len(end.names) for end in list_ends(table).values())
        is_worded = all(table.is_worded(at) for columns in guess_ends(table).values() for at in columns)
        is_table = table.header.is_written and 2 * names.count_known(table.texts[2:]) > len(table.texts[2:])
        return is_listed and not is_table and (is_worded or (table.header.is_written and len(table.texts) == 3))

    def _try_unlabelled(self) -> Layout | None:
        surveys = sorted(self._surveys, key=lambda survey: -survey.figures)
        tables = [
            survey
            for survey in surveys
            if survey.grid.is_block and np.count_nonzero(survey.numeric.sum(axis=1) > 1) > 1
        ]
        if any(block.is_block for block in self._blocks) and len(tables) < 2:
            return None
        return self._read_tableaux(surveys)

    def _is_tableau(self, survey: Survey) -> bool:
        with suppress(InvalidInput):
            return bool(read_tableau(survey))
        return False

    def _find_ends(self) -> dict[str, Directory]:
        """The names around the largest table of figures, to tell the supply and the demand by."""
        bodies = [body for block in self._blocks if (body := find_body(block)) and body.side and body.top]
        body = max(
            bodies,
            key=lambda body: (min(len(body.cells.rows), len(body.cells.columns), 2), len(body.cells)),
            default=None,
        )
        if body is None or min(len(body.cells.rows), len(body.cells.columns)) < 2:
            return {role: Directory([]) for role in SIDES.values()}
        return {role: Directory(run.names if run else []) for role, run in zip(SIDES.values(), body[1:], strict=True)}

    def _read_lanes(self, blocks: list[Grid]) -> Layout | None:
        blocks = [block for block in blocks if split_words(block.title) == "lanes"] or blocks
        if len(blocks) > 1:
            blocks = [block for block in blocks if find_block_subject(block)[0] != "plan"] or blocks
        if len(blocks) > 1:
            raise InvalidInput.of(
                self._where, f"the lanes could be in {join_names([block.place for block in blocks])}; keep one"
            )
        if not blocks:
            return None
        lanes, others = (
            HeadedList(blocks[0], "lanes", self._settings),
            [each for each in self._blocks if each is not blocks[0]],
        )
        ends = list_ends(lanes)
        offers = {side: choose_side(side, others, ends[role], True, self._settings) for side, role in SIDES.items()}
        lists = {
            side: offer.content for side, offer in offers.items() if offer and isinstance(offer.content, HeadedList)
        }
        layout = Layout(
            "lists of supply, demand and lanes" if lists else "one list of lanes, with their supply and demand"
        )
        listed = {str(block.role) for block in others}
        add_lists(layout, {**lists, "lanes": lanes}, ends, listed, self._settings)
        layout.notes += [note for table in lists.values() for note in table.word_notes()]
        layout.notes += lanes.word_notes("; --objective NAME would minimise one")
        used = [blocks[0], *(offer.block for offer in offers.values() if offer)]
        self._note_unread(layout, self._add_rest(layout, [block for block in others if block not in used], used))
        return layout

    def _read_tableaux(self, surveys: list[Survey]) -> Layout | None:
        """The first tableau gives the names and the margins."""
        if asked := set(map(fold_name, self._settings.objectives)):
            surveys = [survey for survey in surveys if fold_name(survey.grid.title) in asked] or surveys[:1]
        if not surveys:
            return None
        first, *others = surveys
        if not first.labelled and first.grid.is_block:
            first = next((survey for survey in surveys if self._is_tableau(survey)), first)
            others = [survey for survey in surveys if survey is not first]
        layout = read_tableau(first)
        cells = {first.block: layout.objectives["cost"]}
        for survey in others:  # Where there are names, they will place a further table's cells.
            if survey.labelled or (not all(map(layout.get_names, SIDES)) and self._is_tableau(survey)):
                other = read_tableau(survey)
                rows, columns = (merge_side(layout, side, other.tables[side], survey.block) for side in SIDES)
                cells[survey.block] = [run.reorder(rows, columns) for run in other.objectives["cost"]]
                layout.notes += other.notes
        if len({block.where for block in self._blocks}) > 1:
            layout.form += f", in sheet {format_name(first.grid.title)}"
        self._add_costs(layout, cells, list(cells))
        return layout

    def _add_costs(self, layout: Layout, tableaux: dict[Grid, list[Run]], used: list[Grid]) -> list[Matrix]:
        asked = set(map(fold_name, self._settings.objectives))
        matrices, rest = [], []
        titles = [text for block in self._blocks for text in (block.captions if block.is_block else [block.title])]
        known = {form(title) for title in titles for form in (fold_name, split_words)} | {"cost"}
        for name in [name for name in self._settings.objectives if fold_name(name) not in known]:
            fault = f"there is no table for the objective {quote(name)}; {suggest(name, list(dict.fromkeys(titles)))}"
            raise InvalidInput.of(self._where, fault)
        for block in self._blocks:
            is_limit = find_block_subject(block)[0] in LANE_SUBJECTS
            is_unasked = asked and fold_name(block.title) not in asked | {"cost", "costs"}
            if block not in used and (block in self._lanes or (is_unasked and not (is_limit or block.is_block))):
                continue
            runs = tableaux.get(block) or fit_matrix(layout, block, self._settings)
            if runs:
                matrices.append(Matrix.from_block(block, runs, block in used))
            elif block not in used:
                rest.append(block)
        if not matrices or ("costs" in self._pointed and not matrices[0].block.pointed):
            shape = "{} sources and {} destinations".format(*layout.shape)
            raise NoReading.of(
                self._where,
                f"there is a supply and a demand, but no list of lanes and no table of costs for their {shape}",
            )
        unread = self._add_rest(layout, rest, used)
        for block in [
            block for block in unread if not block.is_block and find_block_subject(block)[0] in ("capacity", "minimum")
        ]:
            raise InvalidInput.of(
                block.where, "the lanes' limits need the sources' and destinations' names around them"
            )
        add_matrices(layout, matrices, unread, self._where, self._settings)
        self._note_unread(layout, unread)
        return matrices

    def _add_rest(self, layout: Layout, blocks: list[Grid], used: list[Grid]) -> list[Grid]:
        """Gives the blocks with numbers that are left after a network's other tables and further lists of places."""
        unread = []
        for block in sorted(blocks, key=lambda block: block.role in NETWORK_TABLES):
            name = block.role
            if (
                name in NETWORK_TABLES
                and name not in layout.tables
                and add_network_table(layout, name, block, self._settings)
            ):
                continue
            if any(
                _is_rest_of(other, block)
                for other in used
                if block.is_block and other.where == block.where and not self._pointed and layout.is_listed
            ):
                raise Unfinished.of(block.place, "seems to go on with the list before it")
            if Kind.NUMBER in classify_cells(block.cells[:100, :100]) and not add_prices(layout, block, self._settings):
                unread.append(block)
        return unread

    def _note_unread(self, layout: Layout, blocks: list[Grid]) -> None:
        if blocks:
            layout.notes.append(f"{self._where}: nothing was read from {join_names([block.label for block in blocks])}")


def _is_two_lists(table: HeadedList) -> bool:
    """`Plant, Supply, Store, Demand` has both ends of a lane, but no cost."""
    roles = [parse_heading(text, MARGINS).role for text in table.texts]
    return set(SIDES) <= set(roles) and sum(map(table.is_numeric, range(len(roles)))) == 2


def _is_rest_of(table: Grid, block: Grid) -> bool:
    """Whether a block has further rows of a list, with its names; or further columns, as long as it."""
    first, second = table.measure_area(), block.measure_area()
    if (first.left, first.right) == (second.left, second.right):
        return not set(table.cells[1:, 0].tolist()).isdisjoint(block.cells[1:, 0].tolist())
    return (first.top, first.bottom) == (second.top, second.bottom)
