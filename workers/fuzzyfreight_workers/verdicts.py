"""Gives a plan its status, value and bound, on the checker's word alone."""

from __future__ import annotations

from dataclasses import replace

from fuzzyfreight import CheckFailed, Status

from .checker import beyond_precision, check_blockage, prove
from .infeasibility import explain
from .network import Network, Optimum, Plan
from .task import Outcome, Task

OUT_OF_TIME = "The time limit came before the optimum was proved."
NO_TIME = "The time limit came before any feasible plan was found."
_BLURRED = "The figures span so many digits that the optimum cannot be proved in double precision."
_SAME_VALUE = 1e-12


def proved(task: Task, network: Network, found: Optimum) -> Outcome:
    """The exact solver's own result. Raises CheckFailed if it does not hold."""
    if found.blockage is not None:
        message = explain(task.problem, network, found.blockage, check_blockage(network, found.blockage))
        return Outcome(status=Status.INFEASIBLE, network=network, message=message, pivots=found.pivots)
    if found.plan is None or found.potentials is None:
        return Outcome(status=Status.NO_SOLUTION, network=network, message=NO_TIME, pivots=found.pivots)
    task.check(network, found.plan)
    proof, value = prove(network, found.plan, found.potentials), network.value(found.plan)
    if found.finished and not proof.closed and not beyond_precision(network):
        raise CheckFailed(f"the result failed its check and was withheld: its duals leave a gap of {proof.gap:g}")
    optimal = proof.closed and proof.sharp
    return Outcome(
        status=Status.OPTIMAL if optimal else Status.FEASIBLE,
        network=network,
        plan=found.plan,
        value=value,
        bound=value if optimal else value - proof.gap - proof.blur,
        potentials=found.potentials,
        message="" if optimal else _BLURRED if found.finished else OUT_OF_TIME,
        pivots=found.pivots,
    )


def compared(task: Task, network: Network, plan: Plan, found: Optimum) -> Outcome:
    """Any method's feasible plan, with the bound that the exact solver `found` for the same network."""
    best = proved(task, network, found)
    task.check(network, plan)
    if best.status is Status.INFEASIBLE:
        raise CheckFailed("the result failed its check and was withheld: a feasible problem was called infeasible")
    value = network.value(plan)
    if found.potentials is None:
        return Outcome(status=Status.FEASIBLE, network=network, plan=plan, value=value, message=OUT_OF_TIME)
    proof = prove(network, plan, found.potentials)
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
