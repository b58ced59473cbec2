"""Gives a tableau's proposal its status, value and bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight import Problem, Status
from fuzzyfreight._model.options import Options

from ..admission.registry import FUZZY_TOTAL, METHODS
from ..plans import Compromise, Optimum, Plan, Proposal
from .infeasibility import explain_blockage, explain_layers
from .layers import LayerChecker
from .proof import NO_TIME, OUT_OF_TIME, Verdict, judge_proof, require
from .tableau import TableauChecker
from .tables import read_tableau

_SPLIT_UNITS = "The bound is that of plans that may split units, so a whole plan may be unable to reach it."
_SAME_VALUE = 1e-12


def verify(problem: Problem, options: Options, proposal: Proposal) -> Verdict:
    """Raises CheckFailed if the proposal breaks a rule of the user's tables, or claims more than it proves."""
    found, plan = proposal.optimum, proposal.plan
    layers = LayerChecker(problem, options) if METHODS[options.method].info.minimises == FUZZY_TOTAL else None
    if found.blockage is not None:
        require(plan is None, "a feasible problem was called infeasible")
        if layers is not None:
            return Verdict(Status.INFEASIBLE, message=explain_layers(problem, layers, found.blockage))
        checker, priced = read_tableau(problem, options), "shortage-costs" in METHODS[options.method].info.features
        return Verdict(Status.INFEASIBLE, message=explain_blockage(problem, checker, found.blockage, priced=priced))
    if plan is None:
        return Verdict(Status.NO_SOLUTION, message=proposal.doubt or NO_TIME)
    if layers is not None:
        assert proposal.fuzzy_quantities is not None
        verdict = replace(
            _judge_plan(layers, layers.read_plan(plan, proposal.fuzzy_quantities), found), potentials=None
        )
    elif proposal.compromise is not None:
        verdict = _judge_compromise(problem, options, plan, proposal.compromise, proposal)
    else:
        weights = proposal.weights if options.weights is None else np.array(options.weights)
        verdict = _judge_plan(read_tableau(problem, options, weights), plan, found)
    return replace(verdict, status=Status.FEASIBLE, message=proposal.doubt) if proposal.doubt else verdict


def _judge_optimum(checker: TableauChecker | LayerChecker, found: Optimum) -> Verdict:
    if found.plan is None or found.potentials is None:
        return Verdict(Status.NO_SOLUTION, message=OUT_OF_TIME)
    checker.check_plan(found.plan)
    proof, value = checker.prove(found.plan, found.potentials), checker.price(found.plan)
    return judge_proof(proof, value, found.finished, checker.exceeds_precision, found.potentials)


def _judge_plan(checker: TableauChecker | LayerChecker, plan: Plan, found: Optimum) -> Verdict:
    """Any method's plan, beside the bound that the exact solver `found`."""
    best = _judge_optimum(checker, found)
    if plan is found.plan and best.value is not None:
        return best
    checker.check_plan(plan)
    value = checker.price(plan)
    if found.potentials is None:
        return Verdict(Status.FEASIBLE, value, message=OUT_OF_TIME)
    proof = checker.prove(plan, found.potentials)
    bound = value - proof.gap - proof.rounding if best.bound is None else best.bound
    require(value >= bound - 1e-8 * proof.size - 100 * proof.rounding, "a plan beats the proved bound")
    if best.status is Status.OPTIMAL and value - bound <= _SAME_VALUE * proof.size:
        return Verdict(Status.OPTIMAL, value, value, potentials=found.potentials)
    return Verdict(Status.FEASIBLE, value, min(bound, value), best.message, potentials=found.potentials)


def _judge_compromise(problem: Problem, options: Options, plan: Plan, goal: Compromise, proposal: Proposal) -> Verdict:
    """No plan's greatest dissatisfaction is below the least mean of its dissatisfactions, however they are weighted."""
    checkers = [read_tableau(problem, options, alone) for alone in np.eye(len(problem.objectives))]
    checkers[0].check_plan(plan)
    values = np.array([checker.price(plan) for checker in checkers])
    value, bound = float(((values - goal.ideal) * goal.rates).max(initial=0)), 0.0
    if (weights := proposal.weights) is not None:
        least = _judge_optimum(read_tableau(problem, options, weights), proposal.optimum).bound
        shares = float((weights[goal.rates > 0] / goal.rates[goal.rates > 0]).sum())
        bound = 0.0 if least is None or not shares else max((least - float(weights @ goal.ideal)) / shares, 0.0)
    if value <= bound + goal.tolerance and not proposal.doubt:
        return Verdict(Status.OPTIMAL, value, value)
    message = _SPLIT_UNITS if options.whole_units else "Rounding left the bound short of the value."
    return Verdict(Status.FEASIBLE, value, min(bound, value), message=message)
