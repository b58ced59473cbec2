"""Scales and tick marks for the charts."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

_SUFFIXES = ((1e15, None), (1e12, " trillion"), (1e9, " billion"), (1e6, " million"))


@dataclass(frozen=True)
class Tick:
    at: float
    label: str


@dataclass(frozen=True)
class Axis:
    """Maps values from `low` to `high` onto the drawing from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def from_values(cls, values: Iterable[float], start: float, end: float) -> Axis:
        """An axis that holds all the values, with a margin."""
        listed = list(values)
        low, high = min(listed), max(listed)
        size = max(abs(low), abs(high))
        margin = 0.06 * (high - low) if high - low > 1e-9 * size else 0.1 * size
        margin = margin if margin > 1e-300 else 1.0
        return cls(max(low - margin, 0) if low > 0 else low - margin, high + margin, start, end)

    def locate(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)

    def make_ticks(self, most: int = 7) -> list[Tick]:
        """At round values: 1, 2 or 5 times a power of ten apart."""
        least_step = (self.high - self.low) / most
        power = 10.0 ** math.floor(math.log10(least_step))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
        values = [step * count for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        size = max(abs(self.low), abs(self.high))
        return [Tick(self.locate(value), _label_tick(value, step, size)) for value in values]


def _label_tick(value: float, step: float, size: float) -> str:
    unit, suffix = next(((unit, suffix) for unit, suffix in _SUFFIXES if size >= unit), (1.0, ""))
    if value == 0:
        return "0"
    if suffix is None or size < 1e-4:
        return f"{value:.12g}"
    decimals = max(0, -math.floor(math.log10(step / unit) + 1e-9))
    return f"{value / unit:,.{decimals}f}{suffix}"
