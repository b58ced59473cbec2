"""Makes the Solution of a verified plan, with the answers that any kind of plan can give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fuzzyfreight import Objective, Problem, Solution, Status
from fuzzyfreight._model.names import ByName
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options
from fuzzyfreight._results.solution import Duals
from fuzzyfreight._text import format_figure, join_names
from fuzzyfreight._wording.figures import format_units

from ..admission.analyses import find_money_objective
from ..admission.networks import has_switches, has_uncertainty
from ..admission.registry import describe_value
from ..verify.proof import Verdict
from .budget import judge_budget
from .risk import Exposure, assess_risk

_HEADINGS = (
    "shipping",
    "supply",
    "handling",
    "holding",
    "fixed",
    "trucks",
    "shortage",
    "surplus",
    "top_up",
    "overstock",
)
_MOST_LANES_TO_HEDGE = 20_000  # Up to this, what hedging would save is worked out unasked.
_NOTHING_TO_HEDGE = "No supply or demand is fuzzy, so there was nothing to hedge."


@dataclass(frozen=True)
class Account:
    """What a tableau's plan, or a network's, has to say for itself. `fields` are the Solution's."""

    fields: dict[str, Any]
    warnings: tuple[str, ...]
    breakdown: dict[str, float] | None = None
    list_exposures: Callable[[], list[Exposure]] | None = None
    """Supply and then demand, where there is a plan."""


def analyse(instance: Instance, options: Options, verdict: Verdict, account: Account) -> Solution:
    answers: dict[str, Any] = {}
    is_uncertain = has_uncertainty(instance)
    if account.breakdown is not None:
        answers["cost_breakdown"] = dict.fromkeys(_HEADINGS, 0.0) | account.breakdown
    if account.list_exposures is not None and (is_uncertain or options.budget is not None):
        name = find_money_objective(instance) if isinstance(instance, Problem) else "cost"
        total, exposures = (
            next(each for each in account.fields["objectives"] if each.name == name),
            account.list_exposures(),
        )
        if is_uncertain:
            answers["risk"] = assess_risk(*exposures, certain_cost=total.crisp_cost, ranking=options.ranker)
        if options.budget is not None:
            answers["budget"] = judge_budget(total.fuzzy_cost, exposures, name, options.budget)
    warnings = [_NOTHING_TO_HEDGE] * (options.hedge and not is_uncertain)
    return Solution(
        status=verdict.status,
        method=options.method,
        ranking=options.ranking,
        minimises=describe_value(instance, options),
        value=verdict.value,
        bound=verdict.bound,
        proof=verdict.proof if verdict.bound is not None or verdict.status is Status.INFEASIBLE else None,
        message=verdict.message,
        warnings=(*account.warnings, *warnings, *_warn_of_shortage(account.fields, options, is_uncertain)),
        service_level=options.service_level,
        **account.fields,
        **answers,
    )


def is_worth_hedging(instance: Instance, options: Options, solution: Solution) -> bool:
    """Whether to work out what hedging would save: only where that is quick, and the two plans can be compared."""
    priced = solution.risk is not None and solution.risk.expected_cost is not None
    plain = options.method == "exact" and not (options.whole_units or options.best_effort or has_switches(instance))
    return priced and plain and instance.lane_count <= _MOST_LANES_TO_HEDGE


def add_saving(solution: Solution, other: Solution, field: str) -> Solution:
    """`saving` is what a hedged solution saves on the `other`, and `possible_saving` what a hedged `other` would."""
    own, others = (None if each.risk is None else each.risk.expected_cost for each in (solution, other))
    if solution.risk is None or own is None or others is None:
        return solution
    saving = others - own if field == "saving" else max(own - others, 0.0)
    figures: dict[str, Any] = {field: saving if abs(saving) > 1e-9 * abs(own) else 0.0}
    return replace(solution, risk=replace(solution.risk, **figures))


def restore_profits(solution: Solution) -> Solution:
    """The solution of the least cost, where costs were profits negated, as that of the greatest profit."""

    def negate(figure: float | None) -> float | None:
        return None if figure is None else 0.0 - figure

    duals, breakdown, names = solution.duals, solution.cost_breakdown, solution.allocations
    return replace(
        solution,
        maximised=True,
        value=negate(solution.value),
        bound=negate(solution.bound),
        cost_breakdown=breakdown and {heading: 0.0 - cost for heading, cost in breakdown.items()},
        objectives=tuple(
            Objective(o.name, 0.0 - o.crisp_cost, -o.fuzzy_cost, 0.0 - o.rank) for o in solution.objectives
        ),
        duals=duals
        and Duals(
            ByName(names.source_names, -duals.sources.array), ByName(names.destination_names, -duals.destinations.array)
        ),
        statistics=replace(solution.statistics, start_value=negate(solution.statistics.start_value)),
    )


def _warn_of_shortage(fields: dict[str, Any], options: Options, is_uncertain: bool) -> list[str]:
    shortage, names = fields["shortage"], fields["allocations"].destination_names
    if not (unmet := float(shortage.array.sum())):
        return []
    if options.service_level is not None:
        level, missing = format_figure(options.service_level), format_figure(unmet)
        return [f"The plan does not reach the service level of {level}: {missing} of that demand is unmet."]
    worst = (-shortage.array).argsort(kind="stable")[: min(len(shortage), 3)]
    places = join_names([names[place] for place in worst], len(shortage))
    return [f"The plan leaves {format_units(unmet)} of the {'expected ' * is_uncertain}demand unmet, at {places}."]
