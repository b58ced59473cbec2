"""A solution, for a person at a terminal."""

from __future__ import annotations

from collections.abc import Mapping

from ..._results.solution import Solution, Status
from ..._wording import plan, risk
from ..._wording.figures import format_amount, format_count, format_decimal, format_fuzzy
from ..._wording.tables import list_tables
from ..._wording.tables.plan import tabulate_shipments
from ..terminal import print_line
from .analysis import show_analysis
from .explanation import list_first, show_explanation
from .tables import show_table

_MOST_SHIPMENTS, _MOST_LEGS, _MOST_ROWS = 60, 30, 5
_ONLY_NOTED = ("Storage", "Supply worth", "Demand worth")


def show_solution(solution: Solution) -> None:
    show_plan(solution)
    show_answers(solution)


def show_plan(solution: Solution) -> None:
    """The verdict comes last, where it stays on the screen."""
    show_explanation(solution)
    if solution.has_plan:
        _show_tables(solution)
        _show_totals(solution)
    tone = "bold green" if solution.status is Status.OPTIMAL else "bold" if solution.has_plan else "bold red"
    print_line(_state_verdict(solution), tone)
    sentences = [solution.message, plan.explain_proof(solution) if solution.proof != "duals" else ""]
    if solution.risk is not None:
        sentences += [plan.describe_basis(solution), risk.describe_fill_rate(solution.risk)]
        sentences.append(risk.describe_hedging(solution))
    for sentence in filter(None, sentences):
        print_line(sentence)


def show_answers(solution: Solution) -> None:
    """What follows the plan: the analyses, and the warnings."""
    show_analysis(solution)
    for warning in solution.warnings:
        print_line(f"Warning: {warning}", "yellow")


def _show_tables(solution: Solution) -> None:
    tables = list_tables(solution)
    if not solution.allocations:
        print_line("Nothing is shipped.")
    elif legs := tables.pop("Legs", None):
        show_table(legs, _MOST_LEGS)
        if len(legs) <= _MOST_LEGS:  # Then the stages say nothing new.
            del tables["Stages"]
    else:
        show_table(tabulate_shipments(solution), _MOST_SHIPMENTS, alone=True)
    notes = [tables.pop(name).note for name in _ONLY_NOTED if name in tables]
    for table in tables.values():
        show_table(table, len(table) if table.name in ("Costs", "Stages") else _MOST_ROWS)
    for note in [*filter(None, notes), ""] if any(notes) else []:
        print_line(note)


def _show_totals(solution: Solution) -> None:
    unmet: Mapping[str, float] = {} if plan.is_hedged(solution) else solution.shortage  # The risk says it better.
    for title, figures in (("Left at sources", solution.surplus), ("Unmet demand", unmet)):
        if largest := sorted(figures.items(), key=lambda item: -item[1]):
            print_line(f"{title}: {list_first(largest, lambda item: f'{item[0]} {format_amount(item[1])}')}")
    for total in solution.objectives:
        rank = f"rank {format_amount(total.rank)} ({solution.ranking})"
        print_line(f"Fuzzy total {plan.name_total(solution, total.name)}: {format_fuzzy(total.fuzzy_cost)}, {rank}")
    if penalties := plan.sum_penalties(solution):
        change = f"{'add' if penalties > 0 else 'take off'} {format_decimal(abs(penalties))}"
        charges = "Expected charges" if plan.is_hedged(solution) else "Charges"
        print_line(f"{charges} for {plan.name_penalties(solution)} {change}.")
    if (start := solution.statistics.start_value) is not None:
        print_line(f"Improved from {format_amount(start)} in {format_count(solution.statistics.pivots, 'pivot')}.")


def _state_verdict(solution: Solution) -> str:
    status, value, bound, gap = solution.status.value, solution.value, solution.bound, solution.gap
    if value is None:
        return f"Status: {status}"
    head = f"Status: {status}, by {solution.method}. Value {format_amount(value)} ({solution.minimises})"
    if solution.status is Status.OPTIMAL:
        return f"{head}; no plan does better{plan.limit_claim(solution)}."
    if bound is None or gap is None:
        return f"{head}; no bound was proved."
    share = f", {gap / abs(bound):.2%}" if bound else ""
    return f"{head}; bound {format_amount(bound)}, gap {format_amount(gap)}{share}."
