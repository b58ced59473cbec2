"""A tableau's plan: what each source ships and keeps, what each destination gets and lacks, and the largest flows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._model.names import Names
from .._model.problem import Problem
from .._results.allocations import Allocations
from .._results.solution import Solution, Status
from .._typing import Floats, Indices
from .._wording.figures import format_count
from .._wording.plan import name_total
from .._wording.tables import Column, Table
from .._wording.tables.plan import tabulate_shipments

MOST_SHIPMENTS = 60
MOST_PLACES_A_SIDE = 36
MOST_SOURCES = 100
MOST_SHORTAGES = 30


@dataclass(frozen=True)
class Place:
    """A source with its surplus, a destination with its shortage, or the sum of several."""

    name: str
    moved: float
    left: float
    marginal: float | None = None

    @property
    def whole(self) -> float:
        return self.moved + self.left


@dataclass(frozen=True)
class Side:
    """All the sources, or all the destinations."""

    noun: str
    names: Names
    moved: Floats
    left: Floats
    marginals: Floats | None = None

    def get_place(self, at: int) -> Place:
        marginal = None if self.marginals is None else float(self.marginals[at])
        return Place(self.names[at], float(self.moved[at]), float(self.left[at]), marginal)

    def find_place(self, name: str) -> Place:
        return self.get_place(self.names.places[name])

    @cached_property
    def total(self) -> Place:
        return Place(f"All {format_count(len(self.names), self.noun)}", float(self.moved.sum()), float(self.left.sum()))

    @property
    def idle_count(self) -> int:
        """How many move nothing, though they could."""
        return int(np.count_nonzero((self.moved == 0) & (self.left > 0)))

    @property
    def left_count(self) -> int:
        return int(np.count_nonzero(self.left))

    def list_places(self, chosen: Indices) -> Listing:
        places, rest = [self.get_place(at) for at in chosen.tolist()], np.setdiff1d(np.arange(len(self.names)), chosen)
        if len(rest) <= 1:  # One other would take a row anyway.
            return Listing(places + [self.get_place(at) for at in rest.tolist()], None, self.total)
        name = format_count(len(rest), f"other {self.noun}")
        return Listing(places, Place(name, float(self.moved[rest].sum()), float(self.left[rest].sum())), self.total)


@dataclass(frozen=True)
class Listing:
    """A table's rows: some places, the sum of the others, and the sum of all."""

    places: list[Place]
    others: Place | None
    total: Place


class Ledger:
    def __init__(self, problem: Problem | None, solution: Solution) -> None:
        self._problem, self._solution, plan = problem, solution, solution.allocations
        shipped = np.bincount(plan.source_indices, plan.quantities, len(plan.source_names)).astype(float)
        received = np.bincount(plan.destination_indices, plan.quantities, len(plan.destination_names)).astype(float)
        self.sources = Side("source", plan.source_names, shipped, solution.surplus.array, _read_marginals(solution))
        self.destinations = Side("destination", plan.destination_names, received, solution.shortage.array)
        self.count = len(plan)
        self._chosen = _choose_largest(plan)
        self.largest = [plan[at] for at in self._chosen.tolist()]

    def tabulate_largest(self) -> Table:
        """With the lanes' own figures, where the problem is at hand."""
        plan, table = self._solution.allocations, tabulate_shipments(self._solution).take(self._chosen)
        costs = []
        if self._problem is not None:
            lanes = self._problem.lanes.find(plan.source_indices[self._chosen], plan.destination_indices[self._chosen])
            costs = [
                Column(name, f"{name_total(self._solution, name)} per unit, low to high", numbers.take(lanes))
                for name, numbers in list(self._problem.objectives.items())[:3]
            ]
        caption = "" if self.complete else f"The {len(table)} largest of {self.count:,}"
        return replace(table, columns=[*table.columns, *costs], caption=caption)

    @property
    def complete(self) -> bool:
        """Whether `largest` is the whole plan."""
        return len(self.largest) == self.count

    def list_supply(self) -> Listing:
        """The sources, by the worth of one more unit. Of too many, the most valuable and those with most left."""
        side = self.sources
        marginals = np.zeros(len(side.names)) if side.marginals is None else side.marginals
        order = np.lexsort((-side.moved - side.left, -marginals if self._solution.maximised else marginals))
        fullest = np.argsort(-side.left, kind="stable")[: min(side.left_count, MOST_SOURCES // 2)]
        listed = np.isin(order, fullest)
        listed[np.flatnonzero(~listed)[: MOST_SOURCES - len(fullest)]] = True
        return side.list_places(order[listed])

    def list_shortages(self) -> Listing:
        """The destinations that go short, the largest shortage first."""
        side = self.destinations
        return side.list_places(np.argsort(-side.left, kind="stable")[: min(side.left_count, MOST_SHORTAGES)])


def _choose_largest(plan: Allocations) -> Indices:
    """The largest shipments, as many as one diagram can show, in the plan's order."""
    chosen = np.argsort(-plan.quantities, kind="stable")[:MOST_SHIPMENTS]
    while max(len(set(ends[chosen])) for ends in (plan.source_indices, plan.destination_indices)) > MOST_PLACES_A_SIDE:
        chosen = chosen[:-1]
    return np.sort(chosen)


def _read_marginals(solution: Solution) -> Floats | None:
    """The sources' duals. Those of a search that stopped short, as its message then says, are only good for a bound."""
    if solution.duals is None or (solution.status is not Status.OPTIMAL and solution.message):
        return None
    duals = solution.duals.sources.array
    return np.where(np.abs(duals) <= 1e-12 * np.abs(duals).max(initial=0), 0.0, duals)  # A true 0 may carry rounding.
