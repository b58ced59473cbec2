"""Tells a list's records from its other rows, and refuses rows that cannot be right."""

from __future__ import annotations

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._text import quote
from ..._typing import Indices
from ..cells.notation import Kind
from ..cells.scanning import classify_cells, classify_row, find_distinct
from ..grid import fold_name, read_name
from ..layout import Directory
from ..words.headings import MARGINS, REMARKS, UNIT_HEADINGS, parse_heading, split_words
from .headed import HeadedList

_FOOT_ROWS = 30


def settle_rows(table: HeadedList, names: list[int], known: Directory) -> None:
    """Keeps the records. `names` are the columns that name one, and `known` the names that other lists use."""
    _trim_top(table, names)
    _trim_foot(table, names, known)
    if len(table.rows):
        _drop_subtotals(table, names, known)
    if not len(table.rows):
        raise InvalidInput.of(table.grid.where, "has headings, but no rows under them")
    faults = Faults()
    _refuse_overflow(table, faults)
    _refuse_mixed(table, ("currency", "ccy"), faults)
    if "product" not in {found.role for found in table.headings}:
        _refuse_mixed(table, UNIT_HEADINGS, faults)
    faults.raise_any()
    if table.grid.markup.uneven and (table.grid.delimiter == " " or _has_optional_end(table)):
        table.grid.refuse_uneven(table.rows, list(table.used))


def fill_down(table: HeadedList, column: int) -> None:
    """A name that is written once for its group, as an outline or a pivot table has it, holds for the rows below."""
    if all(table.make_run(column).labels[0]):
        return
    cells = table.grid.cells[table.rows, column]
    written = cells != ""
    if not written[0] or len(set(cells[written].tolist())) < np.count_nonzero(written):
        return
    alone = (
        written & (np.count_nonzero(table.grid.cells[table.rows] != "", axis=1) == 1) & ~np.append(written[1:], True)
    )
    names = cells[np.maximum.accumulate(np.where(written, np.arange(len(cells)), 0))]
    place = table.grid.locate(table.rows[written.argmin()], column)
    table.notes.append(
        f"{place}: an empty name was taken to be the one above it ({np.count_nonzero(~written):,} in all)"
    )
    table.keep_rows(table.rows[~alone], table.grid.overwrite(table.rows, [column], names[:, None]))


def _trim_top(table: HeadedList, names: list[int]) -> None:
    """Drops a row of units."""
    cells, values, rows = table.grid.cells, sorted(table.used - set(names)), table.rows
    while (
        len(rows)
        and not any(cells[rows[0], names])
        and Kind.NUMBER not in classify_row(cells[rows[0], values].tolist())
    ):
        table.skipped.append(rows[0])
        rows = rows[1:]
    table.keep_rows(rows)


def _trim_foot(table: HeadedList, names: list[int], known: Directory) -> None:
    """Drops totals and footnotes, and a few lines that stand apart below a complete list."""
    grid, rows = table.grid, table.rows
    for at in range(len(rows))[::-1][:_FOOT_ROWS]:
        cells = grid.cells[rows[at]]
        named = [read_name(cell) for cell in cells[names] if cell != ""]
        if any(known.find(name) >= 0 for name in named):
            break
        labels = named or [cell for cell in cells if isinstance(cell, str) and cell][:1]
        is_remark = np.count_nonzero(cells != "") == 1 and (named or Kind.NUMBER not in classify_row(cells.tolist()))
        is_apart = (
            0 < at >= len(rows) - 3 and grid.has_gap_above(rows[at]) and _is_complete(table, rows[:at], names, known)
        )
        is_apart = is_apart and (len(names) == 1 or len(named) < len(names))
        is_total = bool(labels) and _is_total(labels[0]) and (len(labels) == 1 or bool(known.names))
        if is_apart or (at == len(table.rows) - 1 and (is_remark or is_total)):
            table.skipped += table.rows[at:].tolist()
            table.keep_rows(rows[:at])


def _is_complete(table: HeadedList, rows: Indices, names: list[int], known: Directory) -> bool:
    """Whether these rows have just the names that other lists use. If those use groups, more may follow."""
    listed = list(set(table.grid.cells[rows][:, names].reshape(-1).tolist()) - {""})
    count = known.count_known(listed)
    return count == len(listed) and (table.grid.is_block or count == len(known.names))


def _drop_subtotals(table: HeadedList, names: list[int], known: Directory) -> None:
    """Drops the headings and the totals of groups: rows with one unknown name, and no figures or the word total."""
    cells = table.grid.cells
    suspects = table.rows[: 5000 * (len(names) == 1)]  # Among lanes, such a row lacks an end.
    for typed, codes in [table.make_run(column).labels for column in names[1:]]:
        suspects = table.rows[codes == typed.index("")][:5000] if "" in typed else suspects
    dropped = []
    for row in suspects.tolist() if known.names else ():
        named = [read_name(cell) for cell in cells[row, names] if cell != ""]
        if len(named) == 1 and known.find(named[0]) < 0:
            is_heading = bool(np.count_nonzero(cells[row] != "") == 1 and row < table.rows[-1])
            dropped += [row] * (is_heading or _is_total(named[0]) or split_words(named[0]).endswith(" total"))
    if dropped:
        table.skipped += dropped
        table.keep_rows(np.setdiff1d(table.rows, dropped))


def _is_total(label: str) -> bool:
    return parse_heading(label, MARGINS).role == "total" or split_words(label).startswith("total ")


def _has_optional_end(table: HeadedList) -> bool:
    """Whether a cell that slips along its row can land in the last column, and pass for a value there."""
    last = len(table.texts) - 1
    return last in table.used and bool((table.grid.cells[table.rows, last] == "").any())


def _refuse_overflow(table: HeadedList, faults: Faults) -> None:
    """A number past the last heading, or under `Notes`, shows that the cells before it have slipped."""
    grid, first = table.grid, max(column for column, text in enumerate(table.texts) if text or column in table.used) + 1
    long = table.rows[(grid.cells[table.rows, first:] != "").any(axis=1)][:20]
    if grid.delimiter and len(long):
        fault = f"this row has more cells than there are headings; a cell that holds {quote(grid.delimiter)}"
        for row, column in np.argwhere(classify_cells(grid.cells[long, first:]) == Kind.NUMBER)[:20]:
            faults.add(grid.locate(long[row], first + column), f"{fault} needs quotes")
    for column, text in enumerate(table.texts if grid.delimiter == "," else ()):
        if split_words(text) in REMARKS and column - 1 in table.used and column not in table.used:
            rows = table.rows[grid.cells[table.rows, column] != ""]
            for row in [row for row in rows.tolist() if grid.cells[row, column].isdigit()][:20]:
                fault = f"a bare number under {quote(text)} may have slipped; a cell that holds ',' needs quotes"
                faults.add(grid.locate(row, column), fault)


def _refuse_mixed(table: HeadedList, headings: tuple[str, ...], faults: Faults) -> None:
    for column in [at for at, text in enumerate(table.texts) if split_words(text) in headings and table.is_worded(at)]:
        signs, codes = find_distinct(table.grid.cells[table.rows, column].tolist())
        named = [(fold_name(read_name(sign)).removesuffix("s"), code) for code, sign in enumerate(signs) if sign != ""]
        if other := next((code for name, code in named if name != named[0][0]), None):
            fault = f"{quote(signs[other])} is not {quote(signs[named[0][1]])}, as above; use one {headings[0]}"
            faults.add(table.grid.locate(table.rows[(codes == other).argmax()], column), fault)
