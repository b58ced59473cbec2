"""A solution, for a person at a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice

from ..._results.solution import Solution, Status
from ..terminal import out
from .analysis import show_analysis
from .explanation import show_explanation
from .formats import add_row, format_amount, format_fuzzy, make_line, make_table

_MOST_SHIPMENTS = 60
_MOST_LEFTOVERS = 8


def show_solution(solution: Solution) -> None:
    """The verdict comes last, where it stays on the screen."""
    show_explanation(solution)
    if solution.has_plan:
        _show_shipments(solution)
        _show_leftovers("Left at sources", solution.surplus)
        _show_leftovers("Unmet demand", solution.shortage)
        _show_totals(solution)
    make_line(
        _verdict(solution),
        "bold green" if solution.status is Status.OPTIMAL else "bold" if solution.has_plan else "bold red",
    )
    if solution.message:
        make_line(solution.message)
    show_analysis(solution)
    for warning in solution.warnings:
        make_line(f"Warning: {warning}", "yellow")


def _show_shipments(solution: Solution) -> None:
    allocations = solution.allocations
    if not allocations:
        make_line("Nothing is shipped.")
        return
    fuzzy = allocations.fuzzy_quantities is not None
    shipments = make_table("From", "To", "Quantity", *(["Fuzzy quantity"] if fuzzy else []), names=2)
    for place in sorted((-allocations.quantities).argsort(kind="stable")[:_MOST_SHIPMENTS].tolist()):
        shipment = allocations[place]
        extra = [] if shipment.fuzzy_quantity is None else [format_fuzzy(shipment.fuzzy_quantity)]
        add_row(shipments, shipment.source, shipment.destination, format_amount(shipment.quantity), *extra)
    out.print(shipments)
    if len(allocations) > _MOST_SHIPMENTS:
        make_line(
            f"The {_MOST_SHIPMENTS} largest of {len(allocations):,} shipments; --output or --json gives all.",
            "dim",
        )
    make_line()


def _show_leftovers(title: str, figures: Mapping[str, float]) -> None:
    if figures:
        largest: Iterable[tuple[str, float]] = sorted(figures.items(), key=lambda item: -item[1])
        shown = [f"{name} {format_amount(value)}" for name, value in islice(largest, _MOST_LEFTOVERS)]
        more = [f"{len(figures) - len(shown):,} more"] if len(figures) > len(shown) else []
        make_line(f"{title}: {'; '.join(shown + more)}")


def _show_totals(solution: Solution) -> None:
    for total in solution.objectives:
        rank = f"rank {format_amount(total.rank)} ({solution.ranking})"
        make_line(f"Fuzzy total {total.name}: {format_fuzzy(total.fuzzy_cost)}, {rank}")
    if penalties := _penalties(solution):
        make_line(f"Shortage and surplus costs add {format_amount(penalties)}.")
    if (start := solution.statistics.start_value) is not None:
        pivots = solution.statistics.pivots
        make_line(f"Improved from {format_amount(start)} in {pivots:,} pivot{'' if pivots == 1 else 's'}.")


def _penalties(solution: Solution) -> float:
    """What parts the value from the total, where the value is that total's crisp cost and nothing else."""
    total, *others = solution.objectives
    if others or solution.value is None or solution.minimises != f"ranked {total.name}":
        return 0.0
    difference = solution.value - total.crisp_cost
    return (
        difference if (solution.surplus or solution.shortage) and abs(difference) > 1e-9 * abs(solution.value) else 0.0
    )


def _verdict(solution: Solution) -> str:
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
