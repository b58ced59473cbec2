"""All the cases that the cuts at one level allow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.tableau import Tableau
from ...solvers.certified import Certified, Prover


@dataclass(frozen=True, eq=False)
class Solved:
    """One case: every supply and then every demand, and its proved optimum."""

    quantities: Floats
    optimum: Certified
    magnitude: float = 0.0
    """The value with every term taken as positive: what its rounding is a share of."""

    @property
    def value(self) -> float:
        return self.optimum.value


@dataclass(frozen=True, eq=False)
class Box:
    """Supplies and then demands, each anywhere from its `easy` end (more supply, less demand) to its `hard` end.

    A case's *deviation* is how far each quantity lies from its easy end. Less deviation never makes a case infeasible.
    `tableau` gives the costs and the limits; its own quantities are not used.
    """

    prover: Prover
    tableau: Tableau
    easy: Floats
    hard: Floats

    @classmethod
    def from_cuts(cls, prover: Prover, tableau: Tableau, low: Floats, high: Floats) -> Box:
        rows, columns = tableau.shape
        if tableau.minimums is not None:  # No feasible case holds less than its lanes' minimums.
            bound = np.flatnonzero(tableau.minimums)
            sources, destinations = tableau.lanes.find_ends(bound)
            owed = np.bincount(np.append(sources, rows + destinations), np.tile(tableau.minimums[bound], 2), len(low))
            low = np.clip(owed, low, high)
        supplies = np.arange(rows + columns) < rows
        return cls(prover, tableau, np.where(supplies, high, low), np.where(supplies, low, high))

    @property
    def rows(self) -> int:
        return self.tableau.shape[0]

    @cached_property
    def widths(self) -> Floats:
        return np.abs(self.hard - self.easy)

    @cached_property
    def uncertain(self) -> Indices:
        return np.flatnonzero(self.widths)

    @cached_property
    def headroom(self) -> float:
        """The most deviation in all at which supply still covers demand."""
        return float(self.easy[: self.rows].sum() - self.easy[self.rows :].sum())

    @cached_property
    def monotone(self) -> bool:
        """Whether more deviation can never lower the optimal cost."""
        tableau, rows = self.tableau, self.rows
        supplies, demands = self.widths[:rows] > 0, self.widths[rows:] > 0
        if (tableau.surplus_prices[supplies] > 0).any() or (tableau.shortage_prices[demands] < 0).any():
            return False
        return not demands.any() or bool(tableau.costs.min(initial=np.inf) >= tableau.surplus_prices.max())

    @property
    def unrestricted(self) -> bool:
        """Whether any stock can go anywhere, so that only the totals can make a case infeasible."""
        return self.tableau.lanes.complete and self.tableau.capacities is None

    def deviate(self, deviation: Floats) -> Floats:
        """The quantities at this deviation. One that is within rounding of an end lies exactly there."""
        inner = self.easy + np.sign(self.hard - self.easy) * deviation
        near = 1e-13 * self.widths
        return np.where(deviation <= near, self.easy, np.where(deviation >= self.widths - near, self.hard, inner))

    def formulate(self, quantities: Floats) -> Tableau:
        return replace(self.tableau, supply=quantities[: self.rows], demand=quantities[self.rows :])

    def is_admissible(self, quantities: Floats) -> bool:
        """Without shortage costs, only cases where supply covers demand count."""
        return self.tableau.prices_shortage or self.formulate(quantities).excess >= 0

    def solve(self, quantities: Floats, near: Solved | None = None) -> Solved | None:
        """None if the case does not count or has no plan."""
        if not self.is_admissible(quantities):
            return None
        optimum = self.prover.find_optimum(self.formulate(quantities), near.optimum if near else None)
        return None if optimum is None else self._record(quantities, optimum)

    def solve_feasible(self, quantities: Floats, near: Solved | None) -> Solved:
        return self._record(
            quantities, self.prover.find_feasible_optimum(self.formulate(quantities), near.optimum if near else None)
        )

    def _record(self, quantities: Floats, optimum: Certified) -> Solved:
        return Solved(quantities, optimum, self.tableau.measure_magnitude(optimum.plan))

    def solve_on_edge(self, deviation: Floats, near: Solved | None = None) -> Solved | None:
        """For a case that is only just feasible, where rounding may have pushed it out."""
        found = self.solve(self.deviate(deviation), near)
        return found or self.solve(self.deviate(deviation * (1 - 1e-11)), near)

    def read_slopes(self, solved: Solved) -> Floats:
        """By its potentials, how fast the cost rises with each deviation."""
        potentials = solved.optimum.potentials
        return np.append(-potentials.sources, potentials.destinations)

    def pin(self, to_easy: Indices, to_hard: Indices) -> Box:
        """The box with these quantities fixed at an end."""
        easy, hard = self.easy.copy(), self.hard.copy()
        easy[to_hard] = hard[to_hard]
        hard[to_easy] = easy[to_easy]
        return replace(self, easy=easy, hard=hard)
