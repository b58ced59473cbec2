"""What a method says about how it reached its plan.

In a trace, a source or destination of None is the dummy line, which takes a surplus or makes up a shortage.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .._fuzzy.number import FuzzyNumber

Figure: TypeAlias = float | FuzzyNumber | None
Figures: TypeAlias = tuple[Figure, ...]


@dataclass(frozen=True)
class Cell:
    source: str | None
    destination: str | None


@dataclass(frozen=True, kw_only=True)
class StepTable:
    """The lines still standing just before a step.

    Before a shipment, `entries` are what the method chooses by, and the margins are the supply and demand left.
    In MODI, they are the net evaluations and the potentials, and `quantities` gives the cells of the basis.
    """

    title: str
    sources: tuple[str | None, ...]
    destinations: tuple[str | None, ...]
    entries: tuple[Figures, ...]
    """A row for each source. None is a blocked lane, or in MODI a cell of the basis."""
    source_margin: Figures
    destination_margin: Figures
    quantities: tuple[Figures, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Step:
    """One step: a shipment, a MODI pivot, or the `test` that finds no better cell. A test has only its table."""

    kind: Literal["ship", "pivot", "test"]
    """`ship`, `pivot` or `test`."""
    source: str | None = None
    """The row of the cell that is filled, or that enters the basis. None is the dummy line."""
    destination: str | None = None
    """Its column. None is the dummy line."""
    quantity: float = 0.0
    """What is shipped there, or moved around the loop."""
    fuzzy_quantity: FuzzyNumber | None = None
    """The same, for methods that keep quantities fuzzy."""
    score: float | None = None
    """What chose this cell; None where there was no choice."""
    score_name: str = ""
    """What the method calls its score, such as a penalty."""
    layer: int | None = None
    """For the layered methods, the layer, counted from 1."""
    leaving: Cell | None = None
    """The cell that a pivot takes out of the basis."""
    loop: tuple[Cell, ...] = ()
    """A pivot's corners, from the entering cell on: they gain and lose the quantity in turn. Small problems only."""
    table: StepTable | None = None
    """Small problems only."""


@dataclass(frozen=True, kw_only=True)
class Priorities:
    """What AHP makes of one pairwise matrix. Judgements with a ratio of 0.1 or more contradict each other."""

    weights: Mapping[str, float]
    lambda_max: float
    consistency_index: float
    consistency_ratio: float


@dataclass(frozen=True)
class Ahp:
    sources: Priorities
    destinations: Priorities


@dataclass(frozen=True)
class Outlet:
    """The destination that a source with a surplus reaches most cheaply, and the ranked cost of a unit."""

    source: str
    destination: str
    cost: float


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The part of a Solution that only some methods fill in."""

    trace: tuple[Step, ...] | None = None
    """With `trace`, the method's steps in order."""
    trace_omitted: int = 0
    """How many further steps were made, but not recorded."""
    ahp: Ahp | None = None
    """For the AHP methods on a problem with judgements."""
    fuzzy_surplus: Mapping[str, FuzzyNumber] = field(default_factory=dict)
    """For methods that keep quantities fuzzy: what is left at each source in `surplus`."""
    fuzzy_shortage: Mapping[str, FuzzyNumber] = field(default_factory=dict)
    """Likewise, what is lacking at each destination in `shortage`."""
    outlets: tuple[Outlet, ...] = ()
    """For `absolute-point`: where each surplus could best meet future demand."""
