"""Gives each table with a cell for every lane its role: the costs, a further objective, a limit, or a plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..._errors import InvalidInput
from ..._text import format_name, join_names, quote, suggest
from ..grid import Grid, fold_name
from ..layout import POINTING, Layout, Run
from ..settings import Settings
from ..words.headings import split_words
from ..words.titles import LANE_SUBJECTS, classify_title, find_subject
from ..words.units import is_load, read_measure
from .plans import word_plan


class Matrix(NamedTuple):
    block: Grid
    runs: list[Run]
    has_margins: bool
    subject: str
    caption: str
    """The words that gave the subject."""

    @classmethod
    def from_block(cls, block: Grid, runs: list[Run], has_margins: bool) -> Matrix:
        subject, caption = find_block_subject(block)
        measured = (
            text
            for text in block.captions
            if any(read_measure(text)[:2]) and classify_title(text) not in ("supply", "demand")
        )
        label = next((text for text in measured if text == caption or read_measure(text).per), caption)
        return cls(
            block, [replace(run, label=f"{label} {run.label}".strip()) for run in runs], has_margins, subject, caption
        )

    @property
    def place(self) -> str:
        """The cells, with the caption if there is one."""
        caption = self.caption or self.block.captions[0]
        return (
            f"{self.runs[0].area} ({format_name(caption)})" if caption != self.block.title else str(self.runs[0].area)
        )

    @property
    def is_priced(self) -> bool:
        return self.subject in ("cost", "profit")

    @property
    def is_marked(self) -> bool:
        """Whether a formula multiplies it, or a range that is named for costs covers it."""
        markup, area = self.block.markup, self.runs[0].area
        named = [found for name, found in markup.names.items() if find_subject([name])[0] in ("cost", "profit")]
        return any(found.has_overlap(area) for found in named or markup.multiplied)


def find_block_subject(block: Grid) -> tuple[str, str]:
    """A sheet that is named for a limit holds that, whatever its captions say."""
    subject, caption = find_subject([] if block.is_block else [block.title])
    subject, caption = (subject, caption) if subject in LANE_SUBJECTS else find_subject(block.captions)
    is_limit = subject in ("capacity", "minimum")
    return "other" if is_limit and not is_load(block.captions[0]) else subject, caption


def add_matrices(layout: Layout, matrices: list[Matrix], unread: list[Grid], where: str, settings: Settings) -> None:
    """Those that get no role join the `unread` blocks."""
    pointed = [matrix for matrix in matrices if matrix.block.pointed]
    candidates = [matrix for matrix in matrices if matrix.subject not in LANE_SUBJECTS]
    candidates = pointed or candidates or [matrix for matrix in matrices if matrix.has_margins][:1]
    for matrix in [matrix for matrix in matrices if matrix not in candidates]:
        if matrix.subject in LANE_SUBJECTS and matrix.subject != "other" and not _find_asked(matrix, settings):
            layout.tables["lanes"][matrix.subject] = matrix.runs
        elif not matrix.has_margins:
            unread.append(matrix.block)
    if settings.objectives and not pointed:
        chosen = _choose_asked(matrices, where, settings)
    else:
        kept = pointed or _drop_plans(layout, candidates, unread)
        kept = [
            _choose_in_sheet(layout, [each for each in kept if each.block.where == sheet], settings)
            for sheet in dict.fromkeys(each.block.where for each in kept)
        ]
        kept = _prefer(kept, lambda matrix: settings.maximise and matrix.subject == "profit")
        chosen = {matrix.block.title if len(kept) > 1 else "cost": matrix for matrix in kept}
        if len(kept) > 1:
            layout.notes.append(
                f"{where}: the objectives are {join_names(list(chosen))}; --objective NAME would choose"
            )
    layout.objectives = {name: matrix.runs for name, matrix in chosen.items()}
    layout.profit = next(
        ((each.block.place, each.caption) for each in chosen.values() if each.subject == "profit"), None
    )


def _find_asked(matrix: Matrix, settings: Settings) -> str | None:
    """The name by which the user asked for it as an objective."""
    block = matrix.block
    names = [fold_name(text) for text in (block.captions[:-1] if block.is_block else [block.title])]
    names += [split_words(name) for name in names]
    return next((name for name in settings.objectives if fold_name(name) in names), None)


def _choose_asked(matrices: list[Matrix], where: str, settings: Settings) -> dict[str, Matrix]:
    found = {_find_asked(matrix, settings): matrix for matrix in matrices[::-1]}
    for name in settings.objectives:
        titled = [each for each in matrices if fold_name(each.block.title) == fold_name(name)]
        costs = [each for each in matrices if each.subject == "cost" or len(matrices) == 1]
        if name not in found and len(others := titled or costs * (fold_name(name) == "cost")) == 1:
            found[name] = others[0]
        if name not in found:
            choices = [each.block.captions[0] if each.block.is_block else each.block.title for each in matrices]
            raise InvalidInput.of(where, f"there is no table for the objective {quote(name)}; {suggest(name, choices)}")
    return {name: found[name] for name in settings.objectives}


def _drop_plans(layout: Layout, matrices: list[Matrix], unread: list[Grid]) -> list[Matrix]:
    """A plan shows itself by its figures. Failing that it does by its constraints or its caption, beside a rival."""
    reasons = [
        word_plan(layout, matrix.runs)
        if not matrix.is_priced
        and (
            len(matrices) > 1
            or unread
            or matrix.subject
            or matrix.block.is_constrained
            or layout.is_guessed
            or len(matrix.runs[0]) < 10_000
        )
        else ""
        for matrix in matrices
    ]
    for at, matrix in enumerate(matrices):
        rivals = [other for other, reason in zip(matrices, reasons, strict=True) if other is not matrix and not reason]
        if reasons[at] or matrix.is_priced or not rivals:
            continue
        if matrix.block.is_constrained and not all(other.block.is_constrained for other in rivals):
            reasons[at] = "its sums stand beside signs such as <="
        elif matrix.subject == "plan" and (not matrix.has_margins or any(other.is_priced for other in rivals)):
            reasons[at] = f"it is headed {quote(matrix.caption)}"
    if all(reasons):
        _refuse_plan(layout, matrices[0], reasons[0], has_rivals=bool(unread) or len(matrices) > 1)
        return matrices
    for matrix, reason in zip(matrices, reasons, strict=True):
        if reason:
            layout.notes.append(
                f"{matrix.block.where}: {matrix.runs[0].area} was taken for a plan and not for costs, since {reason}"
            )
    return [matrix for matrix, reason in zip(matrices, reasons, strict=True) if not reason]


def _refuse_plan(layout: Layout, matrix: Matrix, reason: str, *, has_rivals: bool) -> None:
    """The only table looks like a plan. A small one may do so by chance, and any sheet may be called a plan."""
    is_headed = matrix.subject == "plan" and "plan" not in split_words(matrix.caption)
    is_telling = "add up" in reason and (layout.is_guessed or len(set(matrix.runs[0].scan.cells[:99])) > 4)
    cells = f"{matrix.runs[0].area} looks like a plan or a sum and not like costs, since {reason}"
    if has_rivals or is_headed or is_telling or matrix.block.is_constrained:
        total = "; if the supply and the demand are only totals, add the real ones" * layout.is_guessed
        raise InvalidInput.of(
            matrix.block.where,
            f"{cells}, and no other table has a cell for each lane{total}; add the costs, or {POINTING}",
        )
    if len(matrix.runs[0]) > 3:
        layout.notes.append(f"{matrix.block.where}: {cells}; it was read as the costs all the same")


def _choose_in_sheet(layout: Layout, matrices: list[Matrix], settings: Settings) -> Matrix:
    """A sheet gives one objective, unless the user asks for more."""
    marked = _prefer(matrices, lambda matrix: matrix.is_marked)
    kept = _prefer(marked, lambda matrix: matrix.subject == ("profit" if settings.maximise else "cost"))
    kept = _prefer(kept, lambda matrix: matrix.is_priced)
    framed = [matrix for matrix in marked if matrix.has_margins]
    if len(framed) == 1 and len(marked) > 1 and not framed[0].is_priced:
        is_captioned = len(framed[0].block.captions) > 1
        if not any(matrix.is_priced or matrix.is_marked for matrix in marked) and framed[0].subject != "plan":
            kept = framed
        elif not is_captioned:  # The supply and the demand speak for one, and a caption for another.
            kept = marked
    if len(kept) > 1:
        places = join_names([matrix.place for matrix in kept])
        raise InvalidInput.of(kept[0].block.where, f"the costs could be in {places}; choose with --costs RANGE")
    if others := [matrix.place for matrix in matrices if matrix is not kept[0]]:
        note = f"the costs were read from {kept[0].place}, and nothing from {join_names(others)}"
        layout.notes.append(f"{kept[0].block.where}: {note}; --costs RANGE would choose")
    return kept[0]


def _prefer(matrices: list[Matrix], test: Callable[[Matrix], bool]) -> list[Matrix]:
    return list(filter(test, matrices)) or matrices
