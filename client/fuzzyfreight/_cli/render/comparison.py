"""A comparison of methods, for a person at a terminal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from rich.console import Group, RenderableType

from ..._results.catalog import Comparison
from ..._results.solution import Solution
from ..._text import group_remarks
from ..._wording.figures import format_amount, format_fuzzy
from ..terminal import make_text
from .tables import split_table


def sort_comparisons(comparisons: Iterable[Comparison]) -> list[Comparison]:
    """Grouped by what they minimise, with the largest group first and the best first in each. Refusals come last."""
    ranked = sorted(comparisons, key=lambda found: (_round_value(found), found.method != "exact", found.method))
    sizes = Counter(found.minimises for found in ranked if found.solution is not None)
    return sorted(ranked, key=lambda found: (-sizes[found.minimises], found.minimises) if found.solution else (0, ""))


def _round_value(found: Comparison) -> float:
    """Rounded, so that equal values sort by name. The best is the least."""
    if found.solution is None or (value := found.solution.value) is None:
        return math.inf
    return float(f"{-value if found.solution.maximised else value:.12g}")


def render_comparison(ordered: Sequence[Comparison]) -> Group:
    """A table for each thing minimised, since values of different things cannot be ranked against each other."""
    parts: list[RenderableType] = []
    solved = [(found, found.solution) for found in ordered if found.solution is not None]
    for minimises, group in groupby(solved, key=lambda pair: pair[0].minimises):
        aim = minimises.removesuffix(", maximised")
        parts += [
            make_text(f"Maximising {aim}" if aim != minimises else f"Minimising {aim}", "bold"),
            *_tabulate(list(group)),
        ]
    notes = ((found.method, note) for found, solution in solved for note in (solution.message, *solution.warnings))
    parts += _merge_remarks("Notes", notes, "yellow")
    parts += _merge_remarks("Not run", ((found.method, found.reason) for found in ordered), "dim")
    return Group(*parts)


def _tabulate(group: Sequence[tuple[Comparison, Solution]]) -> Iterator[RenderableType]:
    totals = [total.name for total in max((solution.objectives for _, solution in group), key=len)]
    improved = any(solution.statistics.start_value is not None for _, solution in group)
    headings = ["Method", "Status", "Value", "Gap", *["Start", "Pivots"] * improved, "Time"]
    headings += [f"Fuzzy {name}" for name in totals]
    rows = []
    for found, solution in group:
        start = [_format_known(solution.statistics.start_value), f"{solution.statistics.pivots:,}"] if improved else []
        costs = [format_fuzzy(total.fuzzy_cost) for total in solution.objectives] or [""] * len(totals)
        verdict = solution.status.value, _format_known(solution.value), _format_gap(solution)
        rows.append([make_text(cell) for cell in (found.method, *verdict, *start, f"{found.seconds:.2f} s", *costs)])
    for panel in split_table(headings, rows, names=2):
        yield from (panel, make_text(""))


def summarise_result(method: str, solution: Solution, seconds: float) -> str:
    words = [solution.status.value]
    if solution.value is not None:
        words += [f"value {format_amount(solution.value)}", f"gap {_format_gap(solution) or 'unknown'}"]
        words += [f"fuzzy {total.name} {format_fuzzy(total.fuzzy_cost)}" for total in solution.objectives]
    return f"{method}: {', '.join(words)}, {seconds:.2f} s"


def _merge_remarks(title: str, remarks: Iterable[tuple[str, str]], style: str) -> Iterator[RenderableType]:
    """Each distinct remark once, after the methods that it is about."""
    methods = group_remarks((remark.removeprefix(f"{method} "), method) for method, remark in remarks)
    if methods:
        yield make_text(title, "bold")
    for remark, names in methods.items():
        yield make_text(f"{', '.join(names)}: {remark}", style)


def _format_known(value: float | None) -> str:
    return "" if value is None else format_amount(value)


def _format_gap(solution: Solution) -> str:
    gap, bound = solution.gap, solution.bound
    return f"{format_amount(gap)} ({gap / abs(bound):.1%})" if gap and bound else _format_known(gap)
