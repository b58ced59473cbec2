"""The answer in words."""

from __future__ import annotations

from dataclasses import dataclass

from .._fuzzy.number import FuzzyNumber
from .._model.problem import Problem
from .._model.schema import VECTORS
from .._results.analysis import Objective
from .._results.solution import Solution, Status
from .._text import join_words
from .._wording.analyses import find_solved_levels, format_span, judge_budget
from .._wording.figures import (
    format_between,
    format_count,
    format_decimal,
    format_degree,
    format_percent,
    format_round,
    format_units,
)
from .._wording.plan import choose_figure, sum_penalties
from .ledger import Ledger
from .lettering import shorten

_MOST_TOTALS = 6


@dataclass(frozen=True)
class Tile:
    """One key figure."""

    label: str
    value: str
    note: str
    tone: str = ""


def describe_size(problem: Problem | None, solution: Solution) -> str:
    sources, destinations = problem.shape if problem else (len(solution.sources), len(solution.destinations))
    parts = [format_count(sources, "source"), format_count(destinations, "destination")]
    return join_words(parts + ([format_count(problem.lane_count, "open lane")] if problem else []))


def name_penalties(problem: Problem | None, solution: Solution) -> str:
    """What the penalties are for."""
    if problem is None:
        return "shortage and surplus" if sum_penalties(solution) else ""
    priced = {column.table for column in VECTORS if not column.required and getattr(problem, column.argument)}
    causes = ("unmet demand", "demand", solution.shortage), ("unused supply", "supply", solution.surplus)
    return join_words([cause for cause, table, left in causes if table in priced and left])


def write_headline(problem: Problem | None, solution: Solution, ledger: Ledger) -> str:
    if solution.status is Status.INFEASIBLE:
        return "No plan is possible."
    if not solution.has_plan:
        return "No plan was found in the time allowed."
    shipped = f"{format_units(ledger.sources.total.moved)} on {format_count(ledger.count, 'lane')}"
    totals, causes = solution.objectives, name_penalties(problem, solution)
    extra = sum_penalties(solution) if causes else 0
    if [total.name for total in totals] == ["cost"]:
        price = f"at a {'shipping' if extra else 'total'} cost of {_approximate(solution, totals[0])}"
    else:
        parts = [f"{_approximate(solution, total)} for {total.name}" for total in totals[:_MOST_TOTALS]]
        price = f"with {'totals' if len(parts) > 1 else 'a total'} of {join_words(parts)}"
    if extra:
        price += f", {'plus' if extra > 0 else 'less'} {format_round(abs(extra))} for {causes}"
    return f"Ship {shipped if ledger.count else 'nothing'}, {price}."


def describe_proof(solution: Solution) -> str:
    measure = "" if len(solution.objectives) == 1 else f" on {solution.minimises}"
    if solution.status is Status.OPTIMAL:
        return f"It is proved that no plan does better{measure}."
    if solution.gap is None or solution.value is None:
        return "This plan is valid, but it is not known how far it is from the best."
    return f"This plan is valid, but not proved best: another could save up to {format_round(solution.gap)}{measure}."


def describe_balance(ledger: Ledger) -> str:
    spare, lacking = ledger.sources, ledger.destinations
    demand = "All planned demand is met"
    if lacking.left_count:
        places = format_count(lacking.left_count, "destination")
        demand = f"Demand goes short by {format_units(lacking.total.left)} at {places}"
    if not spare.left_count:
        return f"{demand}, and all supply is used."
    stay = "stays" if spare.total.left == 1 else "stay"
    return f"{demand}, and {format_units(spare.total.left)} {stay} at {format_count(spare.left_count, 'source')}."


def describe_basis(solution: Solution) -> str:
    """Which supplies and demands the plan was made for."""
    if solution.allocations.fuzzy_quantities is not None:
        return "In this plan each shipment is itself a range. Single quantities on this page stand for those ranges."
    if (level := solution.service_level) is None:
        return "Where a supply or a demand is only roughly known, the plan uses its expected value."
    return f"Supplies and demands were taken at a service level of {level:g}, where 1 is the most cautious."


def describe_surplus(ledger: Ledger) -> str:
    if not ledger.sources.left_count:
        return "Nothing is left over."
    most = ledger.sources.get_place(int(ledger.sources.left.argmax()))
    return f"The most left over is {format_units(most.left)}, at {_shorten(most.name)}."


def describe_addition(ledger: Ledger) -> str:
    """Where one more unit of supply is worth most. A dual is exact until the plan changes shape, so it is a ceiling."""
    marginals = ledger.sources.marginals
    if marginals is None or (least := float(marginals.min())) >= 0:
        return "More supply would not lower the total at any source."
    tied = int((marginals <= least * (1 - 1e-9)).sum())
    where = f"{tied:,} sources, listed first" if tied > 1 else _shorten(ledger.sources.names[marginals.argmin()])
    return f"More supply helps most at {where}, where one more unit saves up to {format_decimal(-least)}."


def describe_spread(number: FuzzyNumber, subject: str) -> str:
    """A fuzzy total in a sentence."""
    support, core = number.alpha_cut(0), number.alpha_cut(number.height)
    low, high, first, last = map(format_round, (*support, *core))
    if support[0] == support[1]:
        return f"{subject} will be exactly {low}."
    if core == support:
        return f"{subject} could be anything from {low} to {high}."
    likely = format_between(first, last)
    return f"{subject} will most likely be {likely}, but could be as low as {low} or as high as {high}."


def describe_range(solution: Solution, objective: str) -> str:
    levels = find_solved_levels(solution)
    outer, core = levels[0], levels[-1]
    widest, likeliest = format_span(outer, format_round), format_span(core, format_round)
    opening = f"If supplies and demands vary too, and the plan is remade to suit them, the {objective} will"
    where = "most likely be" if core.alpha == 1 else f"be, at possibility {format_degree(core.alpha)},"
    sentence = f"{opening} {where} {likeliest}"
    if widest != likeliest:
        where = "at the extremes" if outer.alpha == 0 else f"at possibility {format_degree(outer.alpha)}"
        sentence += f", and {where} {widest}"
    if not outer.exact and outer.upper_bound is not None:
        sentence += f", but never above {format_round(outer.upper_bound)}"
    value, plain_optimum = solution.value, solution.status is Status.OPTIMAL and solution.service_level is None
    if plain_optimum and len(solution.objectives) == 1 and value is not None:
        slack = 0.1 * ((outer.upper or 0) - (outer.lower or 0))
        if slack and core.exact and not (core.lower or 0) - slack <= value <= (core.upper or 0) + slack:
            sentence += ". This plan is far from the likeliest case because its figures also allow for the extremes"
    return f"{sentence}."


def make_tiles(solution: Solution, ledger: Ledger) -> list[Tile]:
    made = []
    for total in solution.objectives[:_MOST_TOTALS]:
        low, high = total.fuzzy_cost.alpha_cut(0)
        note = "known exactly" if low == high else f"could be {format_round(low)} to {format_round(high)}"
        made.append(Tile(f"Shipping {total.name}", format_round(choose_figure(solution, total)), note))
    for label, side in (("Demand met", ledger.destinations), ("Supply used", ledger.sources)):
        if (whole := side.total.whole) > 0:
            tone = "bad" if side is ledger.destinations and side.left_count else ""
            note = f"{format_round(side.total.moved)} of {format_units(whole)}"
            made.append(Tile(label, format_percent(side.total.moved / whole), note, tone))
    if (budget := solution.budget) is not None:
        verdict, tone = judge_budget(budget)
        note = f"credibility {format_degree(budget.credibility)}"
        made.append(Tile(f"Budget of {format_round(budget.limit)}", verdict, note, tone))
    return [*made, _rate_quality(solution)]


def _shorten(name: str) -> str:
    return shorten(name, 40, 1)


def _approximate(solution: Solution, total: Objective) -> str:
    low, high = total.fuzzy_cost.alpha_cut(0)
    return ("" if low == high else "about ") + format_round(choose_figure(solution, total))


def _rate_quality(solution: Solution) -> Tile:
    if solution.status is Status.OPTIMAL:
        return Tile("Plan quality", "Best possible", "proved optimal", "good")
    if solution.gap is None:
        return Tile("Plan quality", "Valid", "not compared with the best", "fair")
    gap = format_percent(solution.gap / abs(solution.bound)) if solution.bound else format_round(solution.gap)
    return Tile("Plan quality", f"Within {gap}", "of the best possible", "fair")
