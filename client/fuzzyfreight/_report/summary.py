"""The answer in words."""

from __future__ import annotations

import numpy as np

from .._fuzzy.number import FuzzyNumber
from .._model.network import Instance, Network
from .._model.problem import Problem
from .._results.analysis import Objective
from .._results.solution import Solution, Status
from .._text import join_words
from .._wording import plan, risk
from .._wording.analyses import find_solved_levels, format_span
from .._wording.figures import (
    format_between,
    format_count,
    format_decimal,
    format_degree,
    format_round,
    format_units,
)
from .._wording.tables.legs import Legs
from .ledger import Ledger
from .lettering import shorten
from .tiles import MOST_TOTALS


def describe_size(problem: Instance) -> str:
    if isinstance(problem, Problem):
        counts = zip((*problem.shape, problem.lane_count), ("source", "destination", "open lane"), strict=True)
        return join_words([format_count(count, noun) for count, noun in counts])
    return f"a network of {format_count(len(problem.site_names), 'site')}"


def write_headline(solution: Solution, legs: Legs | None) -> str:
    if solution.status is Status.INFEASIBLE:
        return "No plan is possible."
    if not solution.has_plan:
        return "No plan was found in the time allowed."
    if not (shipments := solution.allocations):
        shipped = "nothing"
    elif legs is None:
        shipped = f"{format_units(float(shipments.quantities.sum()))} on {format_count(len(shipments), 'lane')}"
    else:
        shipped = f"{format_units(legs.count_units())} on {format_count(len(legs), 'leg')}"
    return f"Ship {shipped}, {_state_price(solution)}."


def _state_price(solution: Solution) -> str:
    totals, noun = solution.objectives, plan.name_total(solution, "cost")
    at = "for" if solution.maximised else "at"
    extra = plan.sum_penalties(solution)
    if [total.name for total in totals] != ["cost"]:
        parts = [f"{_approximate(solution, total)} for {total.name}" for total in totals[:MOST_TOTALS]]
        price = f"with {'totals' if len(parts) > 1 else 'a total'} of {join_words(parts)}"
    elif (expected := risk.compute_expected_total(solution)) is not None:
        return f"{at} an expected {noun} of {format_round(expected)}"
    else:
        kind = plan.qualify_total(solution, "cost") if extra or solution.risk else f"total {noun}"
        price = f"{at} {'an' if kind[0] == 'o' else 'a'} {kind} of {_approximate(solution, totals[0])}"
    if extra:
        price += f", {'plus' if extra > 0 else 'less'} {format_round(abs(extra))} for {plan.name_penalties(solution)}"
    return price


def write_lead(solution: Solution) -> str:
    """Under the headline. Where quantities are uncertain, it claims no demand as met."""
    if solution.risk is None:
        sentences = [_describe_balance(solution), plan.describe_basis(solution)]
    else:
        sentences = [plan.describe_basis(solution), risk.describe_fill_rate(solution.risk)]
    return " ".join(filter(None, [*sentences, plan.describe_proof(solution)]))


def _describe_balance(solution: Solution) -> str:
    lacking, spare = (float(side.array.sum()) for side in (solution.shortage, solution.surplus))
    demand = "All demand is met"
    if solution.shortage:
        demand = (
            f"Demand goes short by {format_units(lacking)} at {format_count(len(solution.shortage), 'destination')}"
        )
    if not solution.surplus:
        return f"{demand}, and all supply is used."
    stay = "stays" if spare == 1 else "stay"
    return f"{demand}, and {format_units(spare)} {stay} at {format_count(len(solution.surplus), 'source')}."


def list_closed(problem: Instance | None, solution: Solution) -> list[str]:
    """The sites with a fixed cost that the plan does not open."""
    if not isinstance(problem, Network) or "fixed_cost" not in problem.sites:
        return []
    opened = set(solution.open_sites)
    candidates = (problem.site_names[site] for site in problem.sites.given("fixed_cost").nonzero()[0])
    return [name for name in candidates if name not in opened]


def describe_addition(solution: Solution, ledger: Ledger) -> str:
    """Where one more unit of supply is worth most. A dual is exact until the plan changes shape, so it is a ceiling."""
    marginals = ledger.sources.marginals
    gains = np.zeros(1) if marginals is None else marginals if solution.maximised else -marginals
    if (most := float(gains.max())) <= 0:
        return f"More supply would not {'raise' if solution.maximised else 'lower'} the total at any source."
    tied = int((gains >= most * (1 - 1e-9)).sum())
    where = f"{tied:,} sources, listed first" if tied > 1 else _shorten(ledger.sources.names[gains.argmax()])
    verb = "earns" if solution.maximised else "saves"
    return f"More supply helps most at {where}, where one more unit {verb} up to {format_decimal(most)}."


def describe_surplus(ledger: Ledger) -> str:
    if not ledger.sources.left_count:
        return "Nothing is left over."
    most = ledger.sources.get_place(int(ledger.sources.left.argmax()))
    return f"The most left over is {format_units(most.left)}, at {_shorten(most.name)}."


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


def _shorten(name: str) -> str:
    return shorten(name, 40, 1)


def _approximate(solution: Solution, total: Objective) -> str:
    low, high = total.fuzzy_cost.alpha_cut(0)
    return ("" if low == high else "about ") + format_round(plan.choose_figure(solution, total))
