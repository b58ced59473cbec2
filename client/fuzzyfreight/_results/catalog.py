"""The methods on offer, and how they compare on one problem."""

from __future__ import annotations

from dataclasses import dataclass

from .solution import Solution


@dataclass(frozen=True)
class MethodInfo:
    """One method that a service offers."""

    name: str
    """What the option `method` takes."""
    summary: str
    """Its rule, in a sentence."""
    source: str
    """The paper that it comes from."""
    exact: bool
    """Whether it always reaches the optimum of what it minimises."""
    minimises: str
    """In words, what it aims at."""
    features: tuple[str, ...]
    """What it can honour, such as `capacities` or `several-objectives`."""


@dataclass(frozen=True)
class Comparison:
    """One method's line in a comparison: its solution, or the reason why there is none."""

    method: str
    minimises: str
    """In words, what the method aims at. Values are only comparable where this is the same."""
    solution: Solution | None = None
    reason: str = ""
    seconds: float = 0.0
    """The time spent solving."""
