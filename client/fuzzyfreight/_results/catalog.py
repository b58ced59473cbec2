"""The methods on offer, and how they compare on one problem."""

from __future__ import annotations

from dataclasses import dataclass

from .solution import Solution


@dataclass(frozen=True)
class MethodInfo:
    """One method that a service offers."""

    name: str
    summary: str
    source: str
    """The paper that it comes from."""
    exact: bool
    """Whether it always reaches the optimum of what it minimises."""
    minimises: str
    features: tuple[str, ...]
    """What it can honour, such as `capacities` or `several-objectives`."""


@dataclass(frozen=True)
class Comparison:
    """One method's line in a comparison: its solution, or the reason why there is none."""

    method: str
    minimises: str
    solution: Solution | None = None
    reason: str = ""
    seconds: float = 0.0
