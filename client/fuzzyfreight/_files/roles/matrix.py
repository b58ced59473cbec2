"""A table with a cell for each lane, and what its captions say of it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..._text import format_name
from ..grid import Grid, fold_name
from ..layout import Run
from ..words.headings import split_words
from ..words.titles import LANE_SUBJECTS, classify_title, find_subject
from ..words.units import is_load, read_measure


@dataclass(frozen=True, eq=False)
class Matrix:
    block: Grid
    runs: list[Run]
    has_margins: bool
    """Whether the supply or the demand stands in its block."""
    subject: str
    caption: str
    """The words that gave the subject."""

    @classmethod
    def from_block(cls, block: Grid, runs: list[Run], has_margins: bool) -> Matrix:
        subject, caption = find_block_subject(block)
        rates = [
            text
            for text in block.captions
            if read_measure(text).per and classify_title(text) not in ("supply", "demand")
        ]
        label = caption if read_measure(caption).per or not rates else rates[0]
        labelled = [replace(run, label=f"{label} {run.label}".strip()) for run in runs]
        return cls(block, labelled, has_margins, subject, caption)

    @property
    def place(self) -> str:
        """The cells, with the caption if there is one."""
        caption, area = self.caption or self.block.captions[0], self.runs[0].area
        return str(area) if caption == self.block.title else f"{area} ({format_name(caption)})"

    @property
    def is_priced(self) -> bool:
        return self.subject in ("cost", "profit")

    @property
    def is_marked(self) -> bool:
        """Whether a range that is named for costs covers it, or else a formula multiplies it."""
        markup = self.block.markup
        named = [area for name, area in markup.names.items() if find_subject([name])[0] in ("cost", "profit")]
        return any(area.has_overlap(self.runs[0].area) for area in named or markup.multiplied)


def find_block_subject(block: Grid) -> tuple[str, str]:
    """A sheet that is named for a limit holds that, whatever its captions say."""
    subject, caption = find_subject([] if block.is_block else [block.title])
    if subject not in LANE_SUBJECTS:
        subject, caption = find_subject(block.captions)
    return "other" if subject in ("capacity", "minimum") and not is_load(block.captions[0]) else subject, caption


def is_called(block: Grid, name: str) -> bool:
    """Whether `--objective NAME` asks for it: a sheet by its title, and a block by a caption."""
    titles = block.captions[:-1] if block.is_block else [block.title]
    return any(fold_name(name) in (fold_name(title), split_words(title)) for title in titles)
