"""Tables for the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from ..terminal import make_text, out

_GUTTER = 3
_LONGEST_LABEL = 24  # A longer name folds.


def make_table(headings: Sequence[str], rows: Iterable[Iterable[object]], names: int = 1, caption: str = "") -> Table:
    """The first `names` columns are words, and the rest figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, caption=caption)
    for place, heading in enumerate(headings):
        table.add_column(make_text(heading), justify="left" if place < names else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else make_text(cell) for cell in row))
    return table


def split_table(headings: Sequence[str], rows: Sequence[Sequence[Text]], names: int = 1) -> Iterator[Table]:
    """The table, cut between columns into as many as it takes to keep figures whole. Each repeats the first column."""
    widths = [
        max([min(make_text(heading).cell_len, _LONGEST_LABEL), *(row[column].cell_len for row in rows)])
        for column, heading in enumerate(headings)
    ]
    widths[0] = min(widths[0], _LONGEST_LABEL)
    groups: list[list[int]] = [[0]]
    for column in range(1, len(headings)):
        if len(groups[-1]) > 1 and sum(widths[at] + _GUTTER for at in groups[-1]) + widths[column] > out.width:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        cells = ([row[at] for at in group] for row in rows)
        panel = make_table([headings[at] for at in group], cells, sum(at < names for at in group))
        for shown, at in zip(panel.columns, group, strict=True):
            shown.max_width = widths[at]
        yield panel
