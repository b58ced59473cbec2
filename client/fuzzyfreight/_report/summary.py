"""The answer in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .._fuzzy.number import FuzzyNumber
from .._model.problem import Problem
from .._results.solution import Objective, Solution, Status
from .ledger import Ledger
from .lettering import counted, degree, figure, fitted, percent, rounded, units
from .risk import budget_verdict

_MOST_TOTALS = 6


@dataclass(frozen=True)
class Tile:
    """One key figure."""

    label: str
    value: str
    note: str
    tone: str = ""


def about(solution: Solution, total: Objective) -> float:
    """The figure that stands for a fuzzy total: its rank where the method minimises that, or else its crisp cost."""
    by_rank = solution.value is not None and math.isclose(solution.value, total.rank, rel_tol=1e-9)
    return total.rank if by_rank else total.crisp_cost


def penalties(problem: Problem, solution: Solution) -> float:
    """What shortage and surplus costs add to the value of a plan with one objective."""
    priced = (problem.shortage_costs, solution.shortage), (problem.surplus_costs, solution.surplus)
    if solution.value is None or len(solution.objectives) != 1 or all(c is None or not left for c, left in priced):
        return 0.0
    return solution.value - about(solution, solution.objectives[0])


def penalised(problem: Problem, solution: Solution) -> str:
    """What the penalties are for."""
    causes = [
        words
        for words, costs, left in (
            ("unmet demand", problem.shortage_costs, solution.shortage),
            ("unused supply", problem.surplus_costs, solution.surplus),
        )
        if costs is not None and left
    ]
    return joined(causes)


def headline(problem: Problem, solution: Solution, ledger: Ledger) -> str:
    if solution.status is Status.INFEASIBLE:
        return "No plan is possible."
    if not solution.has_plan:
        return "No plan was found in the time allowed."
    action = f"Ship {units(ledger.shipped)} on {counted(ledger.count, 'lane')}" if ledger.count else "Ship nothing"
    totals, extra = solution.objectives, penalties(problem, solution)
    if [total.name for total in totals] == ["cost"]:
        price = f"at a {'shipping' if extra else 'total'} cost of {_roughly(solution, totals[0])}"
    else:
        parts = [f"{_roughly(solution, total)} for {total.name}" for total in totals[:_MOST_TOTALS]]
        price = f"with {'totals' if len(parts) > 1 else 'a total'} of {joined(parts)}"
    if extra:
        price += f", {'plus' if extra > 0 else 'less'} {rounded(abs(extra))} for {penalised(problem, solution)}"
    return f"{action}, {price}."


def proof(solution: Solution) -> str:
    measure = "" if len(solution.objectives) == 1 else f" on {solution.minimises}"
    if solution.status is Status.OPTIMAL:
        return f"It is proved that no plan does better{measure}."
    if solution.gap is None or solution.value is None:
        return "This plan is valid, but it is not known how far it is from the best."
    return f"This plan is valid, but not proved best: another could save up to {rounded(solution.gap)}{measure}."


def balance(ledger: Ledger) -> str:
    spare, lacking = ledger.sources, ledger.destinations
    demand = "All planned demand is met"
    if lacking.count_left:
        demand = f"Demand goes short by {units(lacking.total.left)} at {counted(lacking.count_left, 'destination')}"
    if not spare.count_left:
        return f"{demand}, and all supply is used."
    stay = "stays" if spare.total.left == 1 else "stay"
    return f"{demand}, and {units(spare.total.left)} {stay} at {counted(spare.count_left, 'source')}."


def basis(solution: Solution) -> str:
    """Which supplies and demands the plan was made for."""
    if solution.allocations.fuzzy_quantities is not None:
        return "In this plan each shipment is itself a range. Single quantities on this page stand for those ranges."
    if (level := solution.service_level) is None:
        return "Where a supply or a demand is only roughly known, the plan uses its expected value."
    return f"Supplies and demands were taken at a service level of {level:g}, where 1 is the most cautious."


def changes(solution: Solution) -> str:
    """For a what-if."""
    if solution.moved is None:
        return ""
    before = "" if solution.previous_value is None else f", whose value was {rounded(solution.previous_value)}"
    return f"This is a what-if. It differs on {counted(len(solution.moved), 'lane')} from the plan before{before}."


def largest_surplus(ledger: Ledger) -> str:
    if not ledger.sources.count_left:
        return "Nothing is left over."
    most = ledger.sources.place(int(ledger.sources.left.argmax()))
    return f"The most left over is {units(most.left)}, at {_short(most.name)}."


def best_addition(ledger: Ledger) -> str:
    """Where one more unit of supply is worth most. A dual is exact until the plan changes shape, so it is a ceiling."""
    marginals = ledger.sources.marginals
    if marginals is None or (least := float(marginals.min())) >= 0:
        return "More supply would not lower the total at any source."
    tied = int((marginals <= least * (1 - 1e-9)).sum())
    where = f"{tied:,} sources, listed first" if tied > 1 else _short(ledger.sources.names[marginals.argmin()])
    return f"More supply helps most at {where}, where one more unit saves up to {figure(-least)}."


def spread(number: FuzzyNumber, subject: str) -> str:
    """A fuzzy total in a sentence."""
    (low, high), (first, last) = number.alpha_cut(0), number.alpha_cut(number.height)
    if low == high:
        return f"{subject} will be exactly {rounded(low)}."
    if (first, last) == (low, high):
        return f"{subject} could be anything from {rounded(low)} to {rounded(high)}."
    likely = rounded(first) if rounded(first) == rounded(last) else f"between {rounded(first)} and {rounded(last)}"
    return (
        f"{subject} will most likely be {likely}, but could be as low as {rounded(low)} or as high as {rounded(high)}."
    )


def tiles(solution: Solution, ledger: Ledger) -> list[Tile]:
    made = []
    for total in solution.objectives[:_MOST_TOTALS]:
        low, high = total.fuzzy_cost.alpha_cut(0)
        note = "known exactly" if low == high else f"could be {rounded(low)} to {rounded(high)}"
        made.append(Tile(f"Shipping {total.name}", rounded(about(solution, total)), note))
    for label, side in (("Demand met", ledger.destinations), ("Supply used", ledger.sources)):
        if (whole := side.total.whole) > 0:
            tone = "bad" if side is ledger.destinations and side.count_left else ""
            note = f"{rounded(side.total.moved)} of {units(whole)}"
            made.append(Tile(label, percent(side.total.moved / whole), note, tone))
    if (budget := solution.budget) is not None:
        verdict, tone = budget_verdict(budget)
        made.append(
            Tile(f"Budget of {rounded(budget.limit)}", verdict, f"credibility {degree(budget.credibility)}", tone)
        )
    return [*made, _quality(solution)]


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _short(name: str) -> str:
    return fitted(name, 40, 1)


def _roughly(solution: Solution, total: Objective) -> str:
    low, high = total.fuzzy_cost.alpha_cut(0)
    return ("" if low == high else "about ") + rounded(about(solution, total))


def _quality(solution: Solution) -> Tile:
    if solution.status is Status.OPTIMAL:
        return Tile("Plan quality", "Best possible", "proved optimal", "good")
    if solution.gap is None:
        return Tile("Plan quality", "Valid", "not compared with the best", "fair")
    gap = percent(solution.gap / abs(solution.bound)) if solution.bound else rounded(solution.gap)
    return Tile("Plan quality", f"Within {gap}", "of the best possible", "fair")
