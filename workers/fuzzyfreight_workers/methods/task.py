"""What a method is given."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fuzzyfreight import Problem, Solution
from fuzzyfreight._model.options import Options

from ..control import Control
from ..formulation.tableau import Tableau
from ..solvers.certified import Prover
from ..solvers.multiobjective.frontier import Frontier


@dataclass(eq=False)
class Task:
    """One solve. `tableaux` has one for each objective, and `previous` is the solution before a what-if's changes."""

    problem: Problem
    options: Options
    control: Control
    tableaux: dict[str, Tableau]
    prover: Prover
    previous: Solution | None = None

    @property
    def tableau(self) -> Tableau:
        return next(iter(self.tableaux.values()))

    @cached_property
    def frontier(self) -> Frontier:
        """The method and the analyses share its payoff table."""
        return Frontier(list(self.tableaux.values()), self.prover)
