"""A running solve, on standard error."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from ..._results.progress import Progress
from ..._wording.figures import format_amount, format_percent
from ..terminal import err, make_text, say

_QUIET_SECONDS = 2  # Between a log's lines about the gap.


def describe_stage(progress: Progress) -> str:
    words = progress.message or progress.stage.capitalize()
    return words if (level := progress.cost_level) is None else f"{words}: level {level.alpha:g} is done"


def describe_gap(progress: Progress) -> str:
    """The best plan and the bound so far. Empty before there is either."""
    value, bound = progress.value, progress.bound
    parts = [
        f"{noun} {format_amount(figure)}"
        for noun, figure in (("best plan", value), ("bound", bound))
        if figure is not None
    ]
    if value and bound is not None:
        parts.append(f"gap {format_percent(abs((value - bound) / value))}")
    return ", ".join(parts)


@contextmanager
def open_progress_line(preview: Callable[[Progress], None] | None = None) -> Iterator[Callable[[Progress], None]]:
    """A live line on a terminal. Otherwise a line for each new stage, and now and then for a gap that has closed.

    `preview` is given the progress that carries a plan, with the live line out of its way.
    """
    stage = gap = logged_gap = ""
    logged_at = -float(_QUIET_SECONDS)

    def show(progress: Progress) -> None:
        nonlocal stage, gap, logged_gap, logged_at
        if preview is not None and progress.solution is not None:
            if status is not None:
                status.stop()
            preview(progress)
            if status is not None:
                status.start()
        before, stage = stage, describe_stage(progress)
        gap = "" if progress.solution is not None else describe_gap(progress) or gap
        words = f"{stage}: {gap}" if gap else stage
        if status is not None:
            steps = f", {progress.iterations:,} steps" if progress.iterations else ""
            status.update(make_text(f"{words} ({progress.elapsed:.0f} s{steps})"))
        elif gap != logged_gap and gap and progress.elapsed >= logged_at + _QUIET_SECONDS:
            say(f"{words} ({progress.elapsed:.0f} s)")
            logged_gap = gap
            if progress.value is not None:  # So that the first plan is always told.
                logged_at = progress.elapsed
        elif stage != before:
            say(stage)

    with err.status("Solving") if err.is_terminal else nullcontext() as status:
        yield show
