"""A table of any length, and the part of it that a person is shown."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..._fuzzy.array import FuzzyArray
from ..._model.names import Names
from ..._results.records import Labels
from ..._typing import Floats, Indices
from ..figures import (
    align_decimals,
    format_amount,
    format_degree,
    format_fuzzy,
    format_percent,
    format_worth,
    list_points,
)

NOTHING = "\N{EN DASH}"


@dataclass(frozen=True)
class Column:
    key: str
    """Its heading in a file."""
    heading: str
    """Its heading for a person."""
    values: Labels | Floats | FuzzyArray | None
    """None leaves the column out. NaN leaves a cell empty."""
    kind: Literal["amount", "share", "degree", "worth"] = "amount"

    @classmethod
    def from_names(cls, key: str, heading: str, names: Names, indices: Indices) -> Column:
        return cls(key, heading, Labels(names, indices))

    @classmethod
    def from_words(cls, key: str, heading: str, words: Sequence[str]) -> Column:
        return cls.from_names(key, heading, Names.of(words), np.arange(len(words)))

    @property
    def is_text(self) -> bool:
        return isinstance(self.values, Labels)

    @property
    def has_bars(self) -> bool:
        return self.kind in ("share", "degree")

    @property
    def is_blank(self) -> bool:
        values = self.values
        return values is None or (isinstance(values, np.ndarray) and len(values) > 0 and bool(np.isnan(values).all()))

    def take(self, rows: Indices) -> Column:
        return self if self.values is None else replace(self, values=self.values.take(rows))

    def list_cells(self) -> Sequence[object]:
        """Text, numbers or fuzzy numbers, with None for an empty cell."""
        if isinstance(values := self.values, Labels):
            return values.to_json()
        if isinstance(values, np.ndarray):
            return [None if math.isnan(value) else value + 0.0 for value in values.tolist()]
        return list(values or ())

    def format_cells(self, precise: bool = False) -> list[str]:
        if isinstance(self.values, FuzzyArray):
            return list(map(format_fuzzy if precise else list_points, self.values))
        if not isinstance(self.values, np.ndarray):
            return [str(cell or "") for cell in self.list_cells()]
        figures: list[float] = self.values.tolist()
        align = align_decimals(figures)
        if figures and min(map(abs, figures)) >= 100 and 1e4 <= max(map(abs, figures)) < 1e15:
            align = "{:,.0f}".format  # The pennies of large sums are clutter.
        formats: dict[str, Callable[[float], str]] = {
            "amount": format_amount if precise else lambda value: align(value) if value else NOTHING,
            "share": format_percent,
            "degree": lambda value: format_degree(value, padded=True),
            "worth": lambda value: format_worth(value, align),
        }
        return ["" if math.isnan(value) else formats[self.kind](value) for value in figures]


@dataclass(frozen=True)
class Table:
    """Columns of equal length, the names first."""

    name: str
    """A word or two, for a sheet's tab."""
    title: str
    columns: Sequence[Column]
    weights: Floats
    """How much each row matters. People see the weightiest; a row of weight NaN goes only into files."""
    weightiest: str = "largest"
    """The word for the rows that matter most."""
    note: str = ""
    """What the table comes to, in a sentence or two."""
    caption: str = ""
    """In an excerpt, what was left out."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", [column for column in self.columns if not column.is_blank])

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Indices) -> Table:
        return replace(self, columns=[column.take(rows) for column in self.columns], weights=self.weights[rows])

    def sort(self) -> Table:
        """With the weightiest row first."""
        return self.take(np.argsort(-self.weights, kind="stable"))

    def excerpt(self, most: int) -> Table:
        """The weightiest rows, in the table's order."""
        count = np.count_nonzero(~np.isnan(self.weights))
        rows = np.sort(np.argsort(-self.weights, kind="stable")[: min(most, count)])
        caption = f"The {len(rows)} {self.weightiest} of {count:,}" if len(rows) < count else ""
        return replace(self.take(rows), caption=caption)

    def format_rows(self, precise: bool = False) -> Iterator[tuple[str, ...]]:
        """With `precise`, small figures keep six digits, and do not line up."""
        return zip(*(column.format_cells(precise) for column in self.columns), strict=True)
