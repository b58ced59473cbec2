"""What a plan costs and how sure that is, in words."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._results.analysis import Objective
from .._results.solution import Solution, Status
from .._text import join_words
from .figures import format_round


class CostPart(NamedTuple):
    heading: str
    penalty: str = ""
    """What it is a charge for, if the objectives' totals leave it out."""


COST_PARTS = {
    "supply": CostPart("Supply"),
    "shipping": CostPart("Shipping"),
    "handling": CostPart("Handling"),
    "holding": CostPart("Holding stock"),
    "fixed": CostPart("Fixed costs"),
    "trucks": CostPart("Trucks"),
    "shortage": CostPart("Shortage", "unmet demand"),
    "overstock": CostPart("Overstock", "overstock"),
    "top_up": CostPart("Top-ups", "top-ups"),
    "surplus": CostPart("Surplus", "unused supply"),
}
"""The keys of `Solution.cost_breakdown`."""


def is_network(solution: Solution) -> bool:
    return bool(solution.lane_loads.columns)


def is_hedged(solution: Solution) -> bool:
    return solution.risk is not None and solution.risk.saving is not None


def choose_figure(solution: Solution, total: Objective) -> float:
    """The figure that stands for a fuzzy total: its rank where the method minimises that, or else its crisp cost."""
    by_rank = solution.value is not None and math.isclose(solution.value, total.rank, rel_tol=1e-9)
    return total.rank if by_rank else total.crisp_cost


def name_total(solution: Solution, objective: str) -> str:
    """A maximised table holds profits, although its objective has the default name."""
    return "profit" if solution.maximised and objective == "cost" else objective


def qualify_total(solution: Solution, objective: str) -> str:
    """What an objective's total covers: a tableau's shipping, or all of a network's costs but the penalties."""
    return f"{'operating' if is_network(solution) else 'shipping'} {name_total(solution, objective)}"


def sum_penalties(solution: Solution) -> float:
    """What the charges for too little and too much add to the value of a plan with one objective."""
    if (parts := solution.cost_breakdown) is not None:
        return sum(amount for part, amount in parts.items() if COST_PARTS[part].penalty)
    if solution.value is None or len(solution.objectives) != 1 or not (solution.surplus or solution.shortage):
        return 0.0
    difference = solution.value - choose_figure(solution, solution.objectives[0])
    return difference if abs(difference) > 1e-9 * abs(solution.value) else 0.0


def name_penalties(solution: Solution) -> str:
    """What the plan is charged for, beside its objectives' totals. Empty if nothing."""
    if (parts := solution.cost_breakdown) is not None:
        return join_words([part.penalty for key, part in COST_PARTS.items() if part.penalty and parts.get(key)])
    values = zip(solution.trade_off.values, solution.objectives, strict=True) if solution.trade_off else ()
    if not sum_penalties(solution) and all(math.isclose(value, total.crisp_cost) for value, total in values):
        return ""
    return join_words(["unmet demand"] * bool(solution.shortage) + ["unused supply"] * bool(solution.surplus))


def describe_basis(solution: Solution) -> str:
    """Which supplies and demands the plan was made for. Empty if they are all certain."""
    if solution.allocations.fuzzy_quantities is not None:
        return "In this plan each shipment is itself a range, and single quantities stand for those ranges."
    if (level := solution.service_level) is not None:
        return f"The plan takes supplies and demands at a service level of {level:g}, where 1 is the most cautious."
    if is_hedged(solution):
        return "The plan is hedged: it weighs running short against sending too much."
    return "" if solution.risk is None else "The plan takes each uncertain supply and demand at its expected value."


def limit_claim(solution: Solution) -> str:
    """What a plan for uncertain quantities is best for, to end a sentence."""
    if solution.risk is None:
        return ""
    return " on average" if is_hedged(solution) else " for the quantities that it assumes"


def describe_proof(solution: Solution) -> str:
    measure = "" if len(solution.objectives) == 1 else f" on {solution.minimises}"
    measure += limit_claim(solution)
    if solution.gap is None:
        return "This plan is valid, but it is not known how far it is from the best."
    if solution.status is not Status.OPTIMAL:
        better = f"{'earn' if solution.maximised else 'save'} up to {format_round(solution.gap)}"
        return (
            f"This plan is valid, but not proved best: another could {better}{' more' * solution.maximised}{measure}."
        )
    if solution.proof == "branch-and-bound":
        return f"A search found that no plan does better{measure}."
    return f"It is proved that no plan does better{measure}."


def explain_proof(solution: Solution) -> str:
    """What `Solution.proof` means."""
    return {
        "duals": "The checker confirmed both the plan and, from its duals, the bound.",
        "branch-and-bound": "The checker confirmed the plan and its cost. The bound is the search's own word.",
    }.get(solution.proof or "", "")
