"""The cost range, level by level, from the core outwards so that each level's cases include the last one's."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.names import ByName
from fuzzyfreight._results.analysis import Case, CostLevel
from fuzzyfreight._typing import Floats

from ...admission.analyses import find_money_objective
from ...control import OutOfTime, Unproved
from ...formulation.transport import cut_quantities, get_penalties
from ...methods.task import Task
from .bounds import bound_by_dearest_lanes
from .box import Box, Solved
from .highest import MOST_UNCERTAIN, find_highest, probe_highest
from .lowest import find_lowest
from .peak import Peak

_NOT_COVERED = "No case is feasible: supply never covers demand."
_CUT_OFF = "No case is feasible: the lanes and their limits cannot carry the demand."
_SOME_LEFT_OUT = "Cases in which demand cannot be met are left out."
_UNREFINED = "The greatest cost is still being sought."
_TOO_MANY = f"More than {MOST_UNCERTAIN} quantities are uncertain, so the dearest case may lie elsewhere."


def find_cost_range(task: Task, count: int, start: Solved | None = None) -> tuple[CostLevel, ...]:
    """By rising alpha. `start` is any optimum on the same lanes.

    Under a time limit, all levels get their cheap work before any gets its dear work, and each is reported anew.
    """
    levels = [_Level(task, place / (count - 1), start) for place in reversed(range(count))]
    rounds = [[_Level.find_low, _Level.find_high]]
    if math.isfinite(task.control.remaining):
        rounds = [[_Level.find_low, _Level.bound_high], [_Level.probe_high], [_Level.find_high]]
    for number, steps in enumerate(rounds, 1):
        title = f"Cost range, pass {number}" if len(rounds) > 1 else "Cost range"
        for place, level in enumerate(levels):
            if not level.settled:
                task.control.stage("cost-range", f"{title}, {place + 1} of {count}")
                level.advance(steps, levels[max(place - 1, 0)])
                task.control.report_level(replace(level.describe(), lower_case=None, upper_case=None))
    return tuple(level.describe() for level in reversed(levels))


class _Level:
    """What is known so far at one level. Each step starts from `inner`, the level above, or itself at the top."""

    def __init__(self, task: Task, alpha: float, start: Solved | None) -> None:
        self._task, self._alpha, self._start, problem = task, alpha, start, task.problem
        self._costs = problem.objectives[find_money_objective(problem)]
        self._low: Solved | None = None
        self._peak, self._doubt, self._why_empty = Peak(), "", ""
        arrays = (self._costs, problem.supply, problem.demand, *get_penalties(problem))
        if alpha > (height := min(shape.height for array in arrays if array is not None for shape in array.shapes)):
            self._why_empty = f"No case is this plausible: some figures only reach {height:g}."
        self.settled = False
        """Whether more work would add nothing."""

    def advance(self, steps: Sequence[Callable[[_Level, _Level], None]], inner: _Level) -> None:
        self._doubt = _UNREFINED
        try:
            for step in steps:
                if not self._why_empty:
                    step(self, inner)
        except Unproved as stop:
            self._doubt = f"{stop} before {'the greatest cost was proved' if self._low else 'this level was found'}."
            self.settled = isinstance(stop, OutOfTime)
        self.settled |= self._low is None or self._peak.exact

    def find_low(self, inner: _Level) -> None:
        self._task.control.keep_going()
        box = self._cut_box(right=False)
        self._low = find_lowest(box, inner._low or self._start)
        if self._low is None:
            self._why_empty = _CUT_OFF if box.is_admissible(box.easy) else _NOT_COVERED

    def bound_high(self, inner: _Level) -> None:
        bound_by_dearest_lanes(self._cut_box(right=True), self._peak)

    def probe_high(self, inner: _Level) -> None:
        self._task.control.keep_going()
        probe_highest(self._cut_box(right=True), self._peak, inner._peak.best or self._low)

    def find_high(self, inner: _Level) -> None:
        self._task.control.keep_going()
        find_highest(self._cut_box(right=True), self._peak, inner._peak.best, inner._peak.best or self._low)
        self._doubt = _TOO_MANY

    def describe(self) -> CostLevel:
        low, peak, empty = self._low, self._peak, self._why_empty
        if low is None:
            return CostLevel(alpha=self._alpha, lower=None, upper=None, exact=bool(empty), message=empty or self._doubt)
        notes = [_SOME_LEFT_OUT] * (peak.everywhere_feasible is False) + [self._doubt] * (not peak.exact)
        upper = None if peak.best is None else max(peak.best.value, low.value)
        return CostLevel(
            alpha=self._alpha,
            lower=low.value,
            upper=upper,
            exact=peak.exact,
            upper_bound=upper if peak.exact else peak.bound if math.isfinite(peak.bound) else None,
            message=" ".join(notes),
            lower_case=self._name_case(low),
            upper_case=None if peak.best is None else self._name_case(peak.best),
        )

    def _cut_box(self, *, right: bool) -> Box:
        """Every cost at one end of its cut: shipments are never negative, so that end gives the extreme.

        It is cut afresh for each step, so that only one level's costs are held at a time.
        """
        task, problem, alpha = self._task, self._task.problem, self._alpha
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
