"""Tables for the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from ..._wording import tables
from ..terminal import make_text, out, print_line

_GUTTER = 2
_LONGEST_LABEL = 26  # A longer name folds.


def show_table(table: tables.Table, most: int, *, alone: bool = False) -> None:
    """The rows that matter most, if any do. A table that stands `alone` needs no title, and gives more digits."""
    if not (shown := table.excerpt(most)):
        return
    if not alone:
        print_line(shown.title, "bold")
    rows = [[make_text(cell) for cell in row] for row in shown.format_rows(precise=alone)]
    names = sum(column.is_text for column in shown.columns)
    for part, panel in enumerate(split_table([column.heading for column in shown.columns], rows, names, names)):
        out.print(*[""] * bool(part), panel)
    if shown.caption:
        print_line(f"{shown.caption}; --json or --output plan.xlsx gives all.", "dim")
    if shown.note:
        print_line(shown.note)
    print_line()


def make_table(headings: Sequence[str], rows: Iterable[Iterable[object]], names: int = 1, caption: str = "") -> Table:
    """The first `names` columns are words, and the rest figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), caption=caption)
    for place, heading in enumerate(headings):
        table.add_column(make_text(heading), justify="left" if place < names else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else make_text(cell) for cell in row))
    return table


def split_table(
    headings: Sequence[str], rows: Sequence[Sequence[Text]], names: int = 1, keys: int = 1
) -> Iterator[Table]:
    """The table, cut between columns into as many as it takes to keep figures whole. Each repeats the first `keys`."""
    widths = [
        max([min(make_text(heading).cell_len, _LONGEST_LABEL), *(row[column].cell_len for row in rows)])
        for column, heading in enumerate(headings)
    ]
    if sum(widths) + _GUTTER * (len(widths) - 1) > out.width:
        longest = min(_LONGEST_LABEL, max(out.width // (keys + 1), 6))
        widths[:keys] = [min(width, longest) for width in widths[:keys]]
    groups = [list(range(keys))]
    for column in range(keys, len(headings)):
        if len(groups[-1]) > keys and sum(widths[at] + _GUTTER for at in groups[-1]) + widths[column] > out.width:
            groups.append(list(range(keys)))
        groups[-1].append(column)
    for group in groups:
        cells = ([row[at] for at in group] for row in rows)
        panel = make_table([headings[at] for at in group], cells, sum(at < names for at in group))
        for shown, at in zip(panel.columns, group, strict=True):
            shown.max_width = widths[at]
        yield panel
