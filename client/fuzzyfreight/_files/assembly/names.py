"""Matches the names in one list with those in another."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..._errors import MOST_VIOLATIONS, Faults, InvalidInput
from ..._text import quote, suggest
from ..._typing import Indices
from ..cells.dates import read_dates
from ..grid import fold_name
from ..layout import Directory, Run
from ..settings import Settings


def match_names(run: Run, known: Sequence[str], notes: list[str]) -> Indices:
    """Where each of the run's distinct names stands among the known ones, or -1."""
    names = run.labels[0]
    found = np.array(list(map(Directory(known).find, names)), np.int32)
    loose = [(name, known[at]) for name, at in zip(names, found.tolist(), strict=True) if at >= 0 and name != known[at]]
    reasons = {fold_name(typed) == fold_name(name): (typed, name) for typed, name in loose[::-1]}
    for is_spelling, (typed, name) in reasons.items():
        rule = "names match whatever their case or spacing" if is_spelling else "codes match without leading zeros"
        notes.append(f"{run.grid.where}: {rule}, so {quote(typed)} is {quote(name)}")
    return found


def note_lookalikes(names: Sequence[str], where: str, notes: list[str]) -> None:
    """`Mill` and `Mill.` stay two, but that is seldom meant."""
    seen: dict[str, str] = {}
    for name in names:
        if (first := seen.setdefault(name.rstrip(".,;:!*"), name)) != name:
            notes.append(
                f"{where}: {quote(first)} and {quote(name)} were read as two names, though they are much alike"
            )
            return


def refuse_unknown(run: Run, unknown: Indices, role: str, known: Run, faults: Faults) -> None:
    """`unknown` counts among the run's distinct names."""
    names, codes = run.labels
    for code in unknown[:MOST_VIOLATIONS].tolist():
        name, uses = names[code], np.flatnonzero(codes == code)
        fault = f"the {role} {quote(name)} is not in {known.grid.place}; {suggest(name, known.labels[0])}"
        again = f" (also in {len(uses) - 1:,} more rows)" if len(uses) > 1 else ""
        faults.add(run.locate(int(uses[0])), (fault if name else f"the {role} is missing") + again)
    faults.count_unlisted(len(unknown) - MOST_VIOLATIONS)


def settle_dates(runs: Sequence[Run], settings: Settings, *, serials: bool = False) -> dict[str, date | None]:
    """The date that each name stands for, if any. Refuses columns that leave the order of day and month open."""
    texts = list(dict.fromkeys(name for run in runs for name in run.labels[0] if name))
    first, *others = read_dates(texts, settings.dates, serials=serials)
    for other in others:
        text, day, swapped = next(each for each in zip(texts, first, other, strict=True) if each[1] != each[2])
        run = next(run for run in runs if text in run.labels[0])
        fault = f"{quote(text)} is {day} with --dates day-first, or {swapped} with --dates month-first"
        raise InvalidInput.of(run.locate(run.names.index(text)), fault)
    return dict(zip(texts, first, strict=True))
