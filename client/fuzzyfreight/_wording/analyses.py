"""The analyses' answers in plain sentences. Each function gives none if the solution has no such answer."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._results.analysis import Budget, CostLevel
from .._results.solution import Solution
from .._text import format_name, group_remarks, join_names, join_words
from .figures import format_amount, format_between, format_count, format_degree

_BUDGET_VERDICTS = {
    "Sure to hold": "is sure to stay within",
    "Likely to hold": "will probably stay within",
    "Could go either way": "is as likely to exceed as to stay within",
    "Likely to be exceeded": "will probably exceed",
    "Sure to be exceeded": "is sure to exceed",
}


def _format_share(value: float) -> str:
    """Two decimals, unless that would make a doubt look like a certainty."""
    rounded = f"{value:.2f}".rstrip("0").rstrip(".")
    return rounded if value in (0, 1) or rounded not in ("0", "1") else f"{value:.9f}".rstrip("0").rstrip(".")


def _list_values(names: Sequence[str], values: Sequence[float]) -> str:
    pairs = zip(names, values, strict=True)
    return join_words([f"{format_name(name)} {format_amount(value)}" for name, value in pairs])


def describe_range(solution: Solution) -> list[str]:
    levels = solution.cost_range
    if not (found := find_solved_levels(solution)):
        return [f"There is no cost range. {levels[0].message}"] if levels else []
    core, outer = found[-1], found[0]
    where = "most plausibly" if core.alpha == 1 else f"at level {core.alpha:.3g}"
    sentence = f"The best plan will cost {format_span(core)} {where}"
    if outer is not core:
        head = "never" if outer.alpha == 0 else f"at level {outer.alpha:.3g} not"
        ceiling = "" if outer.upper_bound is None else f" or more than {format_amount(outer.upper_bound)}"
        sentence += f", and {head} less than {format_amount(outer.lower or 0)}{ceiling}"
    sentences = [f"{sentence}."]
    if not outer.exact:
        sentences.append(f"The dearest case found costs {format_amount(outer.upper or 0)}.")
    return sentences + list_range_notes(solution)


def list_range_notes(solution: Solution) -> list[str]:
    """What the solver said of the levels: why some are missing or not exact."""
    levels, sentences = solution.cost_range, []
    for message, listed in group_remarks((level.message, level.alpha) for level in levels).items():
        alphas = [f"{alpha:.3g}" for alpha in listed]
        which = "every level" if len(alphas) == len(levels) else f"level{'s' * (len(alphas) > 1)} {join_names(alphas)}"
        sentences.append(f"At {which}: {message[0].lower()}{message[1:]}")
    return sentences


def find_solved_levels(solution: Solution) -> list[CostLevel]:
    return [level for level in solution.cost_range if level.lower is not None and level.upper is not None]


def format_span(level: CostLevel, show: Callable[[float], str] = format_amount) -> str:
    lower, upper = show(level.lower or 0), show(level.upper or 0)
    return format_between(lower, upper) if level.exact else f"from {lower} to {upper} or more"


def judge_budget(budget: Budget) -> tuple[str, str]:
    """A few words, and their tone."""
    if budget.necessity == 1:
        return "Sure to hold", "good"
    if budget.possibility == 0:
        return "Sure to be exceeded", "bad"
    if budget.credibility == 0.5:
        return "Could go either way", "fair"
    return ("Likely to hold", "good") if budget.credibility > 0.5 else ("Likely to be exceeded", "bad")


def describe_budget(solution: Solution) -> list[str]:
    if (budget := solution.budget) is None:
        return []
    verdict = _BUDGET_VERDICTS[judge_budget(budget)[0]]
    sentence = f"This plan's {format_name(budget.objective)} {verdict} {format_amount(budget.limit)}"
    subject = "it"
    if budget.coverage is not None and budget.coverage < 1:
        sentence += (
            ", but that leaves out uncertain supplies and demands that have no price: "
            f"the credibility that the plan covers those at all is {format_degree(budget.coverage)}"
        )
        subject = "the cost"
    measures = f"possibility {_format_share(budget.possibility)}, necessity {_format_share(budget.necessity)}"
    credibility = _format_share(budget.credibility)
    return [f"{sentence}.", f"The credibility that {subject} stays within is {credibility} ({measures})."]


def describe_service(solution: Solution) -> list[str]:
    if (level := solution.service_level) is None:
        return []
    if solution.has_plan and not solution.shortage:
        return [f"The plan covers each demand, from stock that will be there, with credibility {level:g}."]
    return [f"Supplies and demands were taken at credibility {level:g}, and not every such demand is covered."]


def describe_trade_off(solution: Solution) -> list[str]:
    if (trade_off := solution.trade_off) is None:
        return []
    names = [total.name for total in solution.objectives]
    ideal = _list_values(names, trade_off.ideal)
    if min(trade_off.satisfactions) == 1:
        return [f"This plan reaches the ideal on every objective at once: {ideal}."]
    sentences = [f"Each objective alone could reach {ideal}; this plan has {_list_values(names, trade_off.values)}."]
    if trade_off.dominated_by is not None:
        sentences.append(f"It is dominated: another plan has {_list_values(names, trade_off.dominated_by)}.")
    elif trade_off.dominated is False:
        sentences.append("It is efficient: no plan is better on one objective without being worse on another.")
    return sentences


def describe_front(solution: Solution) -> list[str]:
    plans, notes = solution.pareto, [solution.pareto_message] * bool(solution.pareto_message)
    if not plans:
        return notes
    names = [total.name for total in plans[0].objectives]
    first, last = (_list_values(names, plan.values) for plan in (plans[0], plans[-1]))
    if len(plans) == 1:
        alone = "There is nothing to trade: one plan is best on every objective"
        return [f"{alone if solution.pareto_complete else 'One efficient plan was found'}, with {first}.", *notes]
    if solution.pareto_complete:
        mixes = "Every other efficient trade-off is a mix of two neighbours."
        return [f"There are {len(plans):,} extreme efficient plans, from {first} to {last}.", mixes]
    return [f"{len(plans):,} efficient plans were found, from {first} to {last}.", *notes]


def describe_what_if(solution: Solution) -> list[str]:
    moved, before, after = solution.moved, solution.previous_value, solution.value
    if moved is None:
        return [] if before is None else [f"Before the changes there was a plan, of value {format_amount(before)}."]
    sentence = f"The changes move {format_count(len(moved), 'shipment') if moved else 'no shipment'}"
    if before is None or after is None:
        return [f"{sentence}."]
    if abs(after - before) <= 1e-12 * abs(before):
        return [f"{sentence}, and the value stays at {format_amount(after)}."]
    change = f"{'rises' if after > before else 'falls'} by {format_amount(abs(after - before))}"
    return [f"{sentence}, and the value {change}, from {format_amount(before)} to {format_amount(after)}."]
