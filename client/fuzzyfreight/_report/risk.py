"""The budget and the cost range, in words."""

from __future__ import annotations

from .._results.analysis import Budget, CostLevel
from .._results.solution import Solution, Status
from .lettering import degree, rounded


def budget_verdict(budget: Budget) -> tuple[str, str]:
    """A few words, and their tone."""
    if budget.necessity == 1:
        return "Sure to hold", "good"
    if budget.possibility == 0:
        return "Sure to be exceeded", "bad"
    if budget.credibility == 0.5:
        return "Could go either way", "fair"
    return ("Likely to hold", "good") if budget.credibility > 0.5 else ("Likely to be exceeded", "bad")


def budget_sentence(budget: Budget) -> str:
    verdict = budget_verdict(budget)[0].lower()
    verdict = verdict if verdict.startswith("could") else f"is {verdict}"
    return (
        f"The budget of {rounded(budget.limit)} {verdict}: "
        f"on a scale from 0 to 1, the credibility of staying within it is {degree(budget.credibility)}."
    )


def solved_levels(solution: Solution) -> list[tuple[CostLevel, float, float]]:
    """The levels of the cost range that have figures, with their lower and upper ends."""
    ends = ((level, level.lower, level.upper) for level in solution.cost_range)
    return [(level, lower, upper) for level, lower, upper in ends if lower is not None and upper is not None]


def range_sentence(solution: Solution, objective: str) -> str:
    if not (levels := solved_levels(solution)):
        return "No cost range was found."
    outer, core = levels[0], levels[-1]
    opening = f"If supplies and demands vary too, and the plan is remade to suit them, the {objective} will"
    where = "most likely be" if core[0].alpha == 1 else f"be, at possibility {degree(core[0].alpha)},"
    sentence = f"{opening} {where} {_span(*core)}"
    if outer is not core and _span(*outer) != _span(*core):
        where = "at the extremes" if outer[0].alpha == 0 else f"at possibility {degree(outer[0].alpha)}"
        sentence += f", and {where} {_span(*outer)}"
    if not outer[0].exact and outer[0].upper_bound is not None:
        sentence += f", but never above {rounded(outer[0].upper_bound)}"
    value, plain_optimum = solution.value, solution.status is Status.OPTIMAL and solution.service_level is None
    if plain_optimum and len(solution.objectives) == 1 and value is not None:
        slack = 0.1 * (outer[2] - outer[1])
        if slack and core[0].exact and not core[1] - slack <= value <= core[2] + slack:
            sentence += ". This plan is far from the likeliest case because its figures also allow for the extremes"
    return f"{sentence}."


def range_notes(solution: Solution) -> list[str]:
    """What the solver said of the levels: why some are missing or not exact."""
    levels: dict[str, list[float]] = {}
    for level in solution.cost_range:
        if level.message:
            levels.setdefault(level.message, []).append(level.alpha)
    notes = []
    for message, alphas in levels.items():
        where = f"possibility {degree(alphas[0])}" + (f" to {degree(alphas[-1])}" if len(alphas) > 1 else "")
        notes.append(f"Cost range, at {where}: {message}")
    return notes[:4]


def _span(level: CostLevel, lower: float, upper: float) -> str:
    if not level.exact:
        return f"from {rounded(lower)} to {rounded(upper)} or more"
    return rounded(lower) if rounded(lower) == rounded(upper) else f"between {rounded(lower)} and {rounded(upper)}"
