"""A solution, for a person at a terminal."""

from __future__ import annotations

from ..._results.solution import Solution, Status
from ..._wording.figures import format_amount, format_count, format_fuzzy
from ..._wording.plan import sum_penalties
from ..terminal import out, print_line
from .analysis import show_analysis
from .explanation import list_first, show_explanation
from .tables import make_table

_MOST_SHIPMENTS = 60


def show_solution(solution: Solution) -> None:
    """The verdict comes last, where it stays on the screen."""
    show_explanation(solution)
    if solution.has_plan:
        _show_shipments(solution)
        for title, figures in (("Left at sources", solution.surplus), ("Unmet demand", solution.shortage)):
            if largest := sorted(figures.items(), key=lambda item: -item[1]):
                print_line(f"{title}: {list_first(largest, lambda item: f'{item[0]} {format_amount(item[1])}')}")
        _show_totals(solution)
    print_line(
        _state_verdict(solution),
        "bold green" if solution.status is Status.OPTIMAL else "bold" if solution.has_plan else "bold red",
    )
    if solution.message:
        print_line(solution.message)
    show_analysis(solution)
    for warning in solution.warnings:
        print_line(f"Warning: {warning}", "yellow")


def _show_shipments(solution: Solution) -> None:
    allocations = solution.allocations
    if not allocations:
        print_line("Nothing is shipped.")
        return
    fuzzy = allocations.fuzzy_quantities
    largest = sorted((-allocations.quantities).argsort(kind="stable")[:_MOST_SHIPMENTS].tolist())
    rows = [[one.source, one.destination, format_amount(one.quantity)] for one in map(allocations.__getitem__, largest)]
    if fuzzy is not None:
        rows = [[*row, format_fuzzy(fuzzy[place])] for row, place in zip(rows, largest, strict=True)]
    out.print(make_table(["From", "To", "Quantity", *["Fuzzy quantity"] * bool(fuzzy)], rows, names=2))
    if len(allocations) > _MOST_SHIPMENTS:
        print_line(
            f"The {_MOST_SHIPMENTS} largest of {len(allocations):,} shipments; --output or --json gives all.", "dim"
        )
    print_line()


def _show_totals(solution: Solution) -> None:
    for total in solution.objectives:
        rank = f"rank {format_amount(total.rank)} ({solution.ranking})"
        print_line(f"Fuzzy total {total.name}: {format_fuzzy(total.fuzzy_cost)}, {rank}")
    if (penalties := sum_penalties(solution)) and solution.minimises == f"ranked {solution.objectives[0].name}":
        print_line(f"Shortage and surplus costs add {format_amount(penalties)}.")
    if (start := solution.statistics.start_value) is not None:
        print_line(f"Improved from {format_amount(start)} in {format_count(solution.statistics.pivots, 'pivot')}.")


def _state_verdict(solution: Solution) -> str:
    status, value, bound = solution.status.value, solution.value, solution.bound
    if value is None:
        return f"Status: {status}"
    head = f"Status: {status}, by {solution.method}. Value {format_amount(value)} ({solution.minimises})"
    if solution.status is Status.OPTIMAL:
        return f"{head}; no plan does better."
    if bound is None:
        return f"{head}; no bound was proved."
    share = f", {(value - bound) / abs(bound):.2%}" if bound else ""
    return f"{head}; bound {format_amount(bound)}, gap {format_amount(value - bound)}{share}."
