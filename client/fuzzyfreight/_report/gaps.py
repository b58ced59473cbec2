"""How far each method's plan is from the best. Values are only set side by side where they measure the same."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .._results.catalog import Comparison
from .._results.solution import Solution, Status
from .._text import group_remarks
from .._wording.figures import format_percent, format_round


@dataclass(frozen=True)
class Entry:
    solution: Solution
    value: float
    gap: float
    seconds: float


@dataclass(frozen=True)
class Group:
    """The methods that minimise one thing, best first."""

    minimises: str
    entries: list[Entry]
    reference: float
    """What gaps are measured from."""
    standing: str
    """What that is: `optimum`, `bound` if it is not known to be reachable, or `best found` if nothing was proved."""

    @property
    def warnings(self) -> dict[str, list[str]]:
        """Each once, with the methods that gave it."""
        return group_remarks((text, one.solution.method) for one in self.entries for text in one.solution.warnings)


def group_by_aim(comparisons: Sequence[Comparison]) -> list[Group]:
    """The group that holds the exact method comes first, then the larger ones."""
    solved = [
        (line, found, found.value) for line in comparisons if (found := line.solution) and found.value is not None
    ]
    aims = group_remarks((line[1].minimises, line) for line in solved)
    groups = [_make_group(minimises, lines) for minimises, lines in aims.items()]
    exact = [solution.minimises for line, solution, _ in solved if line.method == "exact"]
    return sorted(groups, key=lambda group: (group.minimises not in exact, -len(group.entries), group.minimises))


def list_refusals(comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """The methods that gave no plan, under each reason."""
    return group_remarks(
        (line.reason if line.solution is None else line.solution.message or line.solution.status.value, line.method)
        for line in sorted(comparisons, key=lambda line: line.method)
        if line.solution is None or not line.solution.has_plan
    )


def write_headline(group: Group) -> str:
    best, worst, count = group.entries[0], group.entries[-1], len(group.entries)
    tied = sum(math.isclose(entry.value, best.value, rel_tol=1e-12) or entry.gap == best.gap for entry in group.entries)
    proved, value = group.standing == "optimum", format_round(best.value)
    if tied == count:
        who = (
            f"The method {best.solution.method} finds" if count == 1 else f"All {count} methods with the same aim find"
        )
        return f"{who} {'the best possible' if proved else 'a'} plan, at {value}."
    who = f"{tied} of {count} methods find" if tied > 1 else f"Of {count} methods, {best.solution.method} finds"
    more, way = abs(worst.value - best.value), "lower" if best.solution.maximised else "higher"
    by = format_percent(more / abs(best.value)) if more < 10 * abs(best.value) else format_round(more)
    plan = "the best possible plan" if proved else "the best plan here"
    return f"{who} {plan}, at {value}. The worst, {worst.solution.method}, is {by} {way}."


def _make_group(minimises: str, lines: list[tuple[Comparison, Solution, float]]) -> Group:
    sign = -1 if lines[0][1].maximised else 1
    bounds = [sign * solution.bound for _, solution, _ in lines if solution.bound is not None]
    least = min(sign * value for _, _, value in lines)
    if any(solution.status is Status.OPTIMAL for _, solution, _ in lines):
        reference, standing = sign * least, "optimum"
    else:
        reference, standing = (sign * min(max(bounds), least), "bound") if bounds else (sign * least, "best found")
    entries = [
        Entry(solution, value, 0.0 if solution.status is Status.OPTIMAL else abs(value - reference), line.seconds)
        for line, solution, value in lines
    ]
    entries.sort(key=lambda entry: (entry.gap, entry.solution.method != "exact", entry.solution.method))
    return Group(minimises, entries, reference, standing)
