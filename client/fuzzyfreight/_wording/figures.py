"""Numbers as the terminal, the report and the workbook show them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from .._fuzzy.number import FuzzyNumber

_VAST = 1e15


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


def format_decimal(value: float) -> str:
    """Two decimals for ordinary figures, and four significant digits for small or vast ones."""
    if 1 <= abs(value) < _VAST or (0 < abs(value) < 1 and math.isclose(value, round(value, 2))):
        return f"{value:,.2f}".removesuffix(".00")
    if 1e-7 <= abs(value) < 1e-4:
        return f"{value:.{3 - math.floor(math.log10(abs(value)))}f}".rstrip("0")
    return f"{value + 0.0:.4g}"


def format_round(value: float) -> str:
    """For sentences and charts, where the pennies of a large sum are clutter."""
    if 1000 <= abs(value) < _VAST:
        return f"{math.copysign(math.floor(abs(value) + 0.5), value):,.0f}"  # Halves round up, as people expect.
    return format_decimal(value)


def align_decimals(values: Iterable[float]) -> Callable[[float], str]:
    """A format for one column, so that its decimal points line up."""
    if any(format_decimal(value)[-3:-2] == "." for value in values if abs(value) >= 0.1):
        return lambda value: f"{value + 0.0:,.2f}" if value == 0 or 0.1 <= abs(value) < _VAST else format_decimal(value)
    return format_decimal


def format_percent(share: float, decimals: int | None = None) -> str:
    """Never rounds a part to nothing or to the whole."""
    if 0 < share < 0.0001:
        return "under 0.01%"
    if 0.999 < share < 1:
        return "over 99.9%"
    if share >= 10:
        return f"{format_round(100 * share)}%"
    if decimals is not None:
        return f"{100 * share:.{decimals}f}%"
    digits = 2 if share < 0.01 else 1
    return f"{100 * share:.{digits}f}".rstrip("0").removesuffix(".") + "%"


def format_degree(value: float, padded: bool = False) -> str:
    """A possibility or a credibility. A doubt is never rounded to a certainty."""
    if 0 < value < 0.005 or 0.995 <= value < 1:
        return "under 0.01" if value < 0.5 else "over 0.99"
    return f"{value:.2f}" if padded else f"{round(value, 2):g}"


def format_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_units(quantity: float) -> str:
    return f"{format_round(quantity)} unit{'' if quantity == 1 else 's'}"


def list_points(number: FuzzyNumber) -> str:
    shown = list(map(align_decimals(number.points), number.points))
    return " / ".join(shown if len(shown) <= 8 else [*shown[:2], "…", *shown[-2:]])


def format_between(low: str, high: str) -> str:
    return low if low == high else f"between {low} and {high}"


def format_worth(change: float, show: Callable[[float], str] = format_decimal, profit: bool = False) -> str:
    """What one more unit does to a cost, or to a profit."""
    if not change:
        return "no change"
    falls, rises = ("loses", "earns") if profit else ("saves", "adds")
    return f"{falls if change < 0 else rises} {show(abs(change))}"
