"""Gives a network's proposal its status, value and bound."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyfreight import Network, Status
from fuzzyfreight._model.options import Options

from ...routing import NetworkProposal, Prices
from ..proof import (
    BRANCH_AND_BOUND,
    NO_TIME,
    OUT_OF_TIME,
    TOLERANCE,
    TOO_MANY_DIGITS,
    Proof,
    Verdict,
    judge_proof,
    require,
)
from ..tableau import count_digits
from .bottleneck import explain_crossed_limits, explain_infeasibility, explain_search, refuse_cycle
from .duality import Duality
from .ledger import Ledger
from .rules import Rules

_SEARCH_GAP = 1e-6  # As a share of the value.
_NO_DIGITS = "The figures span so many digits that no plan could be found in double precision."
_NEAR_ENOUGH = "The search stopped at the gap that was asked for."
_NOT_THE_MOST = "The time limit came before it was proved that no plan delivers more."


@dataclass(frozen=True)
class Audit:
    """A verdict, with the figures that it rests on."""

    verdict: Verdict
    rules: Rules
    ledger: Ledger | None = None
    breakdown: dict[str, float] | None = None
    dualities: tuple[tuple[float, Duality], ...] = ()
    """The worth of one more unit is its worth under each of these, times the weight beside it."""


def verify_network(network: Network, options: Options, proposal: NetworkProposal) -> Audit:
    """Raises CheckFailed unless the proposal holds, and InvalidInput for a cycle that gains without limit."""
    rules = Rules(network, options)
    if proposal.stop == "infeasible":
        return Audit(_judge_infeasibility(rules, proposal.prices), rules)
    if proposal.plan is None:
        return Audit(Verdict(Status.NO_SOLUTION, message=NO_TIME if proposal.stop == "time" else _NO_DIGITS), rules)
    if proposal.stop == "unbounded":
        raise refuse_cycle(rules, proposal.plan)
    ledger, breakdown, size = Ledger(rules, proposal.plan), dict[str, float](), 0.0
    ledger.check()
    for charge in (*ledger.list_charges(), *ledger.list_penalties()):
        amounts = charge.rates.values(options.ranker) * charge.times
        breakdown[charge.heading] = breakdown.get(charge.heading, 0.0) + float(amounts.sum())
        size += float(np.abs(amounts).sum())
    value, dualities = sum(breakdown.values(), 0.0), []
    if proposal.prices is None or proposal.bound is not None:
        verdict = _judge_search(value, size, proposal, options.gap or 0.0)
    else:
        dualities.append((1.0, Duality(ledger, proposal.prices)))
        proof = _prove(dualities[0][1], size)
        near = proof.gap <= _SEARCH_GAP * size
        verdict = judge_proof(proof, value, proposal.stop == "optimal", lambda: near or _exceeds_precision(rules))
    if (unmet := _count_unmet(ledger)) > 0:
        require(proposal.effort is not None, "a demand is not met")
        assert proposal.effort is not None
        duality, is_least = _judge_effort(ledger, unmet, proposal.effort)
        if duality is not None and proposal.prices is not None:
            dualities.append((-proposal.prices.unmet, duality))
        if not is_least:
            verdict = replace(verdict, status=Status.FEASIBLE, message=_NOT_THE_MOST)
        elif duality is None:
            verdict = replace(verdict, proof=BRANCH_AND_BOUND)
    return Audit(verdict, rules, ledger, breakdown, tuple(dualities))


def _judge_infeasibility(rules: Rules, ray: Prices | None) -> Verdict:
    if (message := explain_crossed_limits(rules)) is not None:
        return Verdict(Status.INFEASIBLE, message=message)
    if ray is not None:
        return Verdict(Status.INFEASIBLE, message=explain_infeasibility(rules, ray))
    return Verdict(Status.INFEASIBLE, message=explain_search(rules), proof=BRANCH_AND_BOUND)


def _judge_search(value: float, size: float, proposal: NetworkProposal, wanted_gap: float) -> Verdict:
    """The plan and its value are confirmed. The bound is the search's word, and need only not contradict them."""
    message = OUT_OF_TIME if proposal.stop == "time" else TOO_MANY_DIGITS
    if (bound := proposal.bound) is None or not np.isfinite(bound):
        return Verdict(Status.FEASIBLE, value, message=message)
    require(bound <= value + 10 * _SEARCH_GAP * size + TOLERANCE, "a plan beats the search's bound")
    if value - bound <= _SEARCH_GAP * abs(value) + TOLERANCE * size:
        return Verdict(Status.OPTIMAL, value, min(bound, value), proof=BRANCH_AND_BOUND)
    require(
        proposal.stop != "optimal" or value - bound <= 100 * _SEARCH_GAP * size,
        "the plan costs more than the search said",
    )
    message = _NEAR_ENOUGH if value - bound <= (wanted_gap + _SEARCH_GAP) * abs(value) else message
    return Verdict(Status.FEASIBLE, value, bound, message, BRANCH_AND_BOUND)


def _judge_effort(ledger: Ledger, unmet: float, effort: NetworkProposal) -> tuple[Duality | None, bool]:
    """Whether no plan leaves less unmet, and the duals that say so, if it is not the word of a search."""
    rules, duality = ledger.rules, None
    if effort.prices is not None and effort.bound is None:
        duality = Duality(ledger, replace(effort.prices, unmet=1.0), costed=False)
        gap = _prove(duality, 0).gap
    else:
        gap = unmet - (effort.bound or 0.0) - _SEARCH_GAP * unmet
    is_least = (
        gap <= 10 * TOLERANCE * float(ledger.plan.delivered.sum() + (unmet if duality is None else 0)) + 1e-15 * unmet
    )
    require(is_least or effort.stop != "optimal" or _exceeds_precision(rules), "another plan may deliver more")
    return duality, is_least


def _prove(duality: Duality, size: float) -> Proof:
    return Proof(max(sum(float(terms.gaps.sum()) for terms in duality.list_terms()), 0.0), size, duality.rounding)


def _count_unmet(ledger: Ledger) -> float:
    demand = ledger.rules.demand
    unmet = (demand.most - ledger.get_planned(demand))[ledger.rules.soft]
    return float(unmet.sum()) if unmet.sum() > TOLERANCE * ledger.plan.delivered.sum() else 0.0


def _exceeds_precision(rules: Rules) -> bool:
    limits = rules.supply.limits, rules.demand.limits, rules.unit_limits[1].ravel(), rules.site_capacities
    penalties = rules.supply.under, rules.supply.over, rules.demand.under, rules.demand.over
    return count_digits(*limits) > 7 or count_digits(rules.lane_costs.ravel(), *penalties) > 9
