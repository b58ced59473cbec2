"""The cost range, level by level, from the core outwards so that each level's cases include the last one's."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.names import ByName
from fuzzyfreight._results.analysis import Case, CostLevel
from fuzzyfreight._typing import Floats

from ...admission.analyses import find_money_objective
from ...control import Unproved
from ...formulation.transport import cut_quantities, get_penalties
from ...methods.task import Task
from .box import Box, Solved
from .highest import MOST_UNCERTAIN, find_highest
from .lowest import find_lowest
from .peak import Peak

_NOT_COVERED = "No case is feasible: supply never covers demand."
_CUT_OFF = "No case is feasible: the lanes and their limits cannot carry the demand."
_SOME_LEFT_OUT = "Cases in which demand cannot be met are left out."
_TOO_MANY = f"More than {MOST_UNCERTAIN} quantities are uncertain, so the dearest case may lie elsewhere."


def find_cost_range(task: Task, count: int, start: Solved | None = None) -> tuple[CostLevel, ...]:
    """By rising alpha. Each level is reported as it is finished. `start` is any optimum on the same lanes."""
    sweep, levels = _Sweep(task, start), []
    for place in reversed(range(count)):
        task.control.stage("cost-range", f"Cost range, {count - place} of {count}")
        levels.append(sweep.find_level(place / (count - 1)))
        task.control.report_level(replace(levels[-1], lower_case=None, upper_case=None))
    return tuple(reversed(levels))


class _Sweep:
    """Remembers the last level's extremes, from which the next one starts."""

    def __init__(self, task: Task, start: Solved | None) -> None:
        self._task, self._low = task, start
        self._inner: Solved | None = None
        problem = task.problem
        self._costs = problem.objectives[find_money_objective(problem)]
        arrays = (self._costs, problem.supply, problem.demand, *get_penalties(problem))
        self._height = min(shape.height for array in arrays if array is not None for shape in array.shapes)

    def find_level(self, alpha: float) -> CostLevel:
        control, empty = self._task.control, CostLevel(alpha=alpha, lower=None, upper=None, exact=True)
        if alpha > self._height:
            return replace(empty, message=f"No case is this plausible: some figures only reach {self._height:g}.")
        try:
            control.keep_going()
            box = self._cut_box(alpha, right=False)
            low = find_lowest(box, self._low)
        except Unproved as stop:
            return replace(empty, exact=False, message=f"{stop} before this level was found.")
        if low is None:
            return replace(empty, message=_CUT_OFF if box.is_admissible(box.easy) else _NOT_COVERED)
        box = self._cut_box(alpha, right=True)
        peak, doubt = Peak(box.tableau), _TOO_MANY
        try:
            find_highest(box, peak, self._inner, self._inner or low)
        except Unproved as stop:
            doubt = f"{stop} before the greatest cost was proved."
        self._low, self._inner = low, peak.best
        notes = [_SOME_LEFT_OUT] * (peak.everywhere_feasible is False) + [doubt] * (not peak.exact)
        upper = None if peak.best is None else max(peak.best.value, low.value)
        return CostLevel(
            alpha=alpha,
            lower=low.value,
            upper=upper,
            exact=peak.exact,
            upper_bound=upper if peak.exact else peak.bound if math.isfinite(peak.bound) else None,
            message=" ".join(notes),
            lower_case=self._name_case(low),
            upper_case=None if peak.best is None else self._name_case(peak.best),
        )

    def _cut_box(self, alpha: float, *, right: bool) -> Box:
        """Every cost at one end of its cut: shipments are never negative, so that end gives the extreme."""
        task, problem = self._task, self._task.problem
        surplus, shortage = (None if own is None else _cut_ends(own, alpha, right) for own in get_penalties(problem))
        tableau = replace(task.tableau, costs=_cut_ends(self._costs, alpha, right), slack_costs=(surplus, shortage))
        return Box.from_cuts(task.prover, tableau, *cut_quantities(problem, task.options, alpha))

    def _name_case(self, solved: Solved) -> Case:
        problem, rows = self._task.problem, self._task.problem.shape[0]
        supply, demand = solved.quantities[:rows], solved.quantities[rows:]
        return Case(ByName(problem.source_names, supply), ByName(problem.destination_names, demand))


def _cut_ends(numbers: FuzzyArray, alpha: float, right: bool) -> Floats:
    """As `FuzzyArray.lower` and `upper`, but in one pass over a large table."""
    ends = np.empty(len(numbers))
    for block in numbers.blocks:
        weights = block.shape.cut(np.eye(block.shape.arity), alpha)[right]
        if block.positions is None:
            return np.matmul(block.points, weights, out=ends)
        ends[block.positions] = block.points @ weights
    return ends
