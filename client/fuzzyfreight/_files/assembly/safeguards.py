"""What a file says or shows about its figures that must not be passed over in silence."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._errors import InvalidInput
from ..._text import quote
from ..layout import Layout, Run
from ..markup import name_lines
from ..settings import Settings


def check_profit(layout: Layout, settings: Settings) -> None:
    if layout.profit and not settings.maximise:
        place, words = layout.profit
        advice = "use --maximise to make the most of them, or reword that if they are costs"
        if len(layout.objectives) > 1:
            advice = "choose the costs with --objective NAME, or the profits with --maximise"
        raise InvalidInput.of(place, f"{quote(words)} says that these figures are profits, not costs; {advice}")


def check_markup(runs: Sequence[Run], settings: Settings, notes: list[str]) -> None:
    """Hidden lines are read, with a note. Struck cells may be withdrawn or only marked, so the user must say."""
    sheets: dict[str, list[Run]] = {}
    for run in runs:
        sheets.setdefault(run.grid.where, []).append(run)
    for where, own in sheets.items():
        struck = own[0].grid.markup.struck
        for run in own if struck is not None and settings.struck is None else ():
            if struck is not None and (found := run.sample(struck)).any():
                fault = "is struck through; use --struck skip to leave such cells out, or --struck keep to read them"
                raise InvalidInput.of(*run.grid.cite(*run.find_cell(int(found.argmax())), fault))
        if struck is not None and settings.struck == "skip" and (count := int(struck.sum())):
            notes.append(f"{where}: left out what is struck through ({count:,} cell{'s' * (count > 1)})")
        upright = [run.transpose() if run.grid.turned else run for run in own]
        hidden = _name_hidden(upright, own[0].grid.markup.hidden_rows)
        hidden += _name_hidden([run.transpose() for run in upright], own[0].grid.markup.hidden_columns)
        if hidden:
            notes.append(f"{where}: hidden or filtered out, but read like the rest: {'; '.join(hidden)}")


def _name_hidden(runs: list[Run], hidden: Sequence[int]) -> list[str]:
    if not hidden:
        return []
    numbers = np.intersect1d(np.concatenate([run.grid.row_numbers[np.asarray(run.rows)] for run in runs]), hidden)
    return [name_lines(numbers.tolist(), are_columns=runs[0].grid.turned)] if len(numbers) else []
