"""Gives a plan its status, value and bound, on the checker's word alone."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import CheckFailed, Status

from ..formulation.tableau import Tableau
from ..plans import Optimum, Plan
from ..task import Outcome, Task
from .checker import check_blockage, exceeds_precision, prove
from .infeasibility import explain

OUT_OF_TIME = "The time limit came before the optimum was proved."
NO_TIME = "The time limit came before any feasible plan was found."
_BLURRED = "The figures span so many digits that the optimum cannot be proved in double precision."
_SAME_VALUE = 1e-12


def judge_optimum(task: Task, tableau: Tableau, found: Optimum) -> Outcome:
    """The exact solver's own result. Raises CheckFailed if it does not hold."""
    if found.blockage is not None:
        message = explain(task.problem, tableau, found.blockage, check_blockage(tableau, found.blockage))
        return Outcome(status=Status.INFEASIBLE, tableau=tableau, message=message, pivots=found.pivots)
    if found.plan is None or found.potentials is None:
        return Outcome(status=Status.NO_SOLUTION, tableau=tableau, message=NO_TIME, pivots=found.pivots)
    task.check(tableau, found.plan)
    proof, value = prove(tableau, found.plan, found.potentials), tableau.value(found.plan)
    if found.finished and not proof.closed and not exceeds_precision(tableau):
        raise CheckFailed(f"the result failed its check and was withheld: its duals leave a gap of {proof.gap:g}")
    optimal = proof.closed and proof.sharp
    return Outcome(
        status=Status.OPTIMAL if optimal else Status.FEASIBLE,
        tableau=tableau,
        plan=found.plan,
        value=value,
        bound=value if optimal else value - proof.gap - proof.blur,
        potentials=found.potentials,
        message="" if optimal else _BLURRED if found.finished else OUT_OF_TIME,
        pivots=found.pivots,
    )


def judge_plan(task: Task, tableau: Tableau, plan: Plan, found: Optimum) -> Outcome:
    """Any method's feasible plan, with the bound that the exact solver `found` for the same tableau."""
    best = judge_optimum(task, tableau, found)
    task.check(tableau, plan)
    if best.status is Status.INFEASIBLE:
        raise CheckFailed("the result failed its check and was withheld: a feasible problem was called infeasible")
    value = tableau.value(plan)
    if found.potentials is None:
        return Outcome(status=Status.FEASIBLE, tableau=tableau, plan=plan, value=value, message=OUT_OF_TIME)
    proof = prove(tableau, plan, found.potentials)
    bound = value - proof.gap - proof.blur if best.bound is None else best.bound
    if value < bound - 1e-8 * proof.size - 100 * proof.blur:
        raise CheckFailed("the result failed its check and was withheld: a plan beats the proved bound")
    optimal = best.status is Status.OPTIMAL and value - bound <= _SAME_VALUE * proof.size
    return replace(
        best,
        status=Status.OPTIMAL if optimal else Status.FEASIBLE,
        plan=plan,
        value=value,
        bound=value if optimal else min(bound, value),
        potentials=found.potentials,
        message=best.message if best.plan is not None else OUT_OF_TIME,
        pivots=0,
    )
