"""The analyses' answers in plain sentences. Each function gives none if the solution has no such answer."""

from __future__ import annotations

from collections.abc import Sequence

from .._cli.render.formats import format_amount
from .._results.analysis import CostLevel
from .._results.solution import Solution
from .text import format_name, join_names


def _share(value: float) -> str:
    """Two decimals, unless that would make a doubt look like a certainty."""
    rounded = f"{value:.2f}".rstrip("0").rstrip(".")
    return rounded if value in (0, 1) or rounded not in ("0", "1") else f"{value:.9f}".rstrip("0").rstrip(".")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _by_objective(names: Sequence[str], values: Sequence[float]) -> str:
    pairs = [f"{format_name(name)} {format_amount(value)}" for name, value in zip(names, values, strict=True)]
    return " and ".join(filter(None, [", ".join(pairs[:-1]), pairs[-1]]))


def describe_range(solution: Solution) -> list[str]:
    levels = solution.cost_range
    found = [level for level in levels if level.lower is not None and level.upper is not None]
    if not found:
        return [f"There is no cost range. {levels[0].message}"] if levels else []
    core, outer = found[-1], found[0]
    where = "most plausibly" if core.alpha == 1 else f"at level {core.alpha:.3g}"
    sentence = f"The best plan will cost {_span(core)} {where}"
    if outer is not core:
        head = "never" if outer.alpha == 0 else f"at level {outer.alpha:.3g} not"
        ceiling = "" if outer.upper_bound is None else f" or more than {format_amount(outer.upper_bound)}"
        sentence += f", and {head} less than {format_amount(outer.lower or 0)}{ceiling}"
    sentences = [f"{sentence}."]
    if not outer.exact:
        sentences.append(f"The dearest case found costs {format_amount(outer.upper or 0)}.")
    for message in dict.fromkeys(level.message for level in levels if level.message):
        alphas = [f"{level.alpha:.3g}" for level in levels if level.message == message]
        which = "every level" if len(alphas) == len(levels) else f"level{'s' * (len(alphas) > 1)} {join_names(alphas)}"
        sentences.append(f"At {which}: {message[0].lower()}{message[1:]}")
    return sentences


def _span(level: CostLevel) -> str:
    lower, upper = format_amount(level.lower or 0), format_amount(level.upper or 0)
    if not level.exact:
        return f"from {lower} to {upper} or more"
    return lower if lower == upper else f"between {lower} and {upper}"


def budget_sentences(solution: Solution) -> list[str]:
    if (budget := solution.budget) is None:
        return []
    if budget.necessity == 1:
        verdict = "is sure to stay within"
    elif budget.possibility == 0:
        verdict = "is sure to exceed"
    elif budget.credibility == 0.5:
        verdict = "is as likely to exceed as to stay within"
    else:
        verdict = "will probably stay within" if budget.credibility > 0.5 else "will probably exceed"
    measures = f"possibility {_share(budget.possibility)}, necessity {_share(budget.necessity)}"
    return [
        f"This plan's {format_name(budget.objective)} {verdict} {format_amount(budget.limit)}.",
        f"The credibility that it stays within is {_share(budget.credibility)} ({measures}).",
    ]


def service_sentences(solution: Solution) -> list[str]:
    if (level := solution.service_level) is None:
        return []
    if solution.has_plan and not solution.shortage:
        return [f"The plan covers each demand, from stock that will be there, with credibility {level:g}."]
    return [f"Supplies and demands were taken at credibility {level:g}, and not every such demand is covered."]


def trade_off_sentences(solution: Solution) -> list[str]:
    if (trade_off := solution.trade_off) is None:
        return []
    names = [total.name for total in solution.objectives]
    ideal = _by_objective(names, trade_off.ideal)
    if min(trade_off.satisfactions) == 1:
        return [f"This plan reaches the ideal on every objective at once: {ideal}."]
    sentences = [f"Each objective alone could reach {ideal}; this plan has {_by_objective(names, trade_off.values)}."]
    if trade_off.dominated_by is not None:
        sentences.append(f"It is dominated: another plan has {_by_objective(names, trade_off.dominated_by)}.")
    elif trade_off.dominated is False:
        sentences.append("It is efficient: no plan is better on one objective without being worse on another.")
    return sentences


def describe_front(solution: Solution) -> list[str]:
    plans, notes = solution.pareto, [solution.pareto_message] * bool(solution.pareto_message)
    if not plans:
        return notes
    names = [total.name for total in plans[0].objectives]
    first, last = (_by_objective(names, plan.values) for plan in (plans[0], plans[-1]))
    if len(plans) == 1:
        alone = "There is nothing to trade: one plan is best on every objective"
        return [f"{alone if solution.pareto_complete else 'One efficient plan was found'}, with {first}.", *notes]
    if solution.pareto_complete:
        mixes = "Every other efficient trade-off is a mix of two neighbours."
        return [f"There are {len(plans):,} extreme efficient plans, from {first} to {last}.", mixes]
    return [f"{len(plans):,} efficient plans were found, from {first} to {last}.", *notes]


def what_if_sentences(solution: Solution) -> list[str]:
    moved, before, after = solution.moved, solution.previous_value, solution.value
    if moved is None:
        return [] if before is None else [f"Before the changes there was a plan, of value {format_amount(before)}."]
    sentence = f"The changes move {_count(len(moved), 'shipment') if moved else 'no shipment'}"
    if before is None or after is None:
        return [f"{sentence}."]
    if abs(after - before) <= 1e-12 * abs(before):
        return [f"{sentence}, and the value stays at {format_amount(after)}."]
    change = f"{'rises' if after > before else 'falls'} by {format_amount(abs(after - before))}"
    return [f"{sentence}, and the value {change}, from {format_amount(before)} to {format_amount(after)}."]
