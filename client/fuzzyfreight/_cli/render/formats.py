"""Figures, lines and tables for the terminal."""

from __future__ import annotations

from rich import box
from rich.table import Table

from ..._fuzzy.number import FuzzyNumber
from ..terminal import make_text, out


def format_amount(value: float) -> str:
    """Two decimals for ordinary figures, and six significant digits for small or vast ones."""
    if 100 <= abs(value) < 1e18:
        return f"{value:,.2f}".removesuffix(".00")
    return f"{value + 0.0:.6g}"


def format_fuzzy(number: FuzzyNumber) -> str:
    """The points; between semicolons if they have commas of their own."""
    points = [format_amount(point) for point in number.points]
    if len(points) == 1:
        return points[0]
    shown = points if len(points) <= 12 else [*points[:3], "...", *points[-3:]]
    joined = ("; " if any("," in point for point in shown) else ", ").join(shown)
    return f"({joined})" + (f", height {number.height:g}" if number.height < 1 else "")


def make_table(*headings: str, names: int = 1) -> Table:
    """A table whose first `names` columns are words, and the rest figures. Fill it with `add_row`."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(headings):
        made.add_column(make_text(heading), justify="left" if place < names else "right", overflow="fold")
    return made


def add_row(target: Table, *cells: object) -> None:
    target.add_row(*map(make_text, cells))


def make_line(words: object = "", style: str = "") -> None:
    out.print(make_text(words, style), soft_wrap=True)
