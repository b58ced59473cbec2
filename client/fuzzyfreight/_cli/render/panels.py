"""Tables of figures that may be wider than the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rich.table import Table
from rich.text import Text

from .formats import make_table

_GUTTER = 3
_LONGEST_LABEL = 24  # A longer name folds.


def panels(headings: Sequence[Text], rows: Sequence[Sequence[Text]], width: int, names: int = 1) -> Iterator[Table]:
    """The table, cut between columns into as many as it takes to keep figures whole. Each repeats the first column."""
    widths = [
        max([min(heading.cell_len, _LONGEST_LABEL), *(row[column].cell_len for row in rows)])
        for column, heading in enumerate(headings)
    ]
    widths[0] = min(widths[0], _LONGEST_LABEL)
    groups: list[list[int]] = [[0]]
    for column in range(1, len(headings)):
        if len(groups[-1]) > 1 and sum(widths[at] + _GUTTER for at in groups[-1]) + widths[column] > width:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        panel = make_table(*(headings[at].plain for at in group), names=sum(at < names for at in group))
        for shown, at in zip(panel.columns, group, strict=True):
            shown.max_width = widths[at]
        for row in rows:
            panel.add_row(*(row[at] for at in group))
        yield panel
