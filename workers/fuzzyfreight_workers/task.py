"""What a method is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fuzzyfreight import Problem, Solution, Status
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.options import Options

from .control import Control
from .formulation.quantities import rank_quantities, round_limits
from .formulation.tableau import Tableau
from .plans import Plan, Potentials
from .verify.checker import check_plan


@dataclass(eq=False)
class Task:
    """One solve. `previous` is the solution before a what-if's changes."""

    problem: Problem
    options: Options
    control: Control
    previous: Solution | None = None
    _checked: list[tuple[Tableau, Plan]] = field(default_factory=list, init=False)

    @cached_property
    def tableau(self) -> Tableau:
        """The crisp problem under the first objective, with the shortage and surplus costs."""
        problem, ranking = self.problem, self.options.ranker
        penalties = (
            None if costs is None else costs.values(ranking)
            for costs in (problem.shortage_costs, problem.surplus_costs)
        )
        supply, demand = rank_quantities(problem, self.options)
        capacities, minimums = round_limits(problem, self.options)
        costs = next(iter(problem.objectives.values())).values(ranking)
        return Tableau(problem.lanes, costs, supply, demand, capacities, minimums, *penalties)

    @cached_property
    def tableaux(self) -> dict[str, Tableau]:
        """The same for each objective, by name."""
        first, *others = self.problem.objectives
        ranked = {name: self.problem.objectives[name].values(self.options.ranker) for name in others}
        return {first: self.tableau} | {name: replace(self.tableau, costs=costs) for name, costs in ranked.items()}

    def check(self, tableau: Tableau, plan: Plan) -> None:
        """Raises CheckFailed unless the plan is feasible. The latest plan is not checked twice."""
        if self._checked != [(tableau, plan)]:
            check_plan(tableau, plan)
            self._checked = [(tableau, plan)]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A method's result. Get one from `verdicts`, and add to it with `dataclasses.replace`."""

    status: Status
    tableau: Tableau
    """What the plan must satisfy. The engine checks that it does."""
    plan: Plan | None = None
    value: float | None = None
    bound: float | None = None
    potentials: Potentials | None = None
    message: str = ""
    warnings: tuple[str, ...] = ()
    pivots: int = 0
    start_value: float | None = None
    fuzzy_quantities: FuzzyArray | None = None
    """One for each of the plan's lanes."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """Further fields of the Solution, from `Explanation` and `Analysis`."""
