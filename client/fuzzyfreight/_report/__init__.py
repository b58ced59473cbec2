"""A plan, or a comparison of methods, as one HTML page that needs no script and no network."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from .._errors import InvalidInput
from .._files.export.writing import check_output, replace_file
from .._model.network import Instance
from .._model.problem import Problem
from .._results.catalog import Comparison
from .._results.solution import Solution


def check_report(path: str | PathLike[str]) -> None:
    """Refuses a name that is not a web page's, or a place that cannot be written, so that no solve is wasted."""
    check_output(path, (".html", ".htm"))


def write_report(
    solution: Solution, path: str | PathLike[str], *, problem: Instance | None = None, title: str = ""
) -> None:
    """Writes a solution as one HTML page, whole or not at all. A result without a plan gets a page that says why.

    Args:
        solution: what `solve` gave.
        path: a name that ends in .html or .htm.
        problem: what was solved. It adds the lanes' costs, and the map where sites have coordinates.
        title: stands at the top of the page.

    Raises:
        InvalidInput: if `path` cannot be written, or the solution is not this problem's.
    """
    from .pages import render_plan  # Jinja is slow to load, and most commands write no report.

    if problem is not None:
        _check_match(problem, solution)
    write_page(path, render_plan(problem, solution, title))


def write_comparison_report(
    comparisons: Sequence[Comparison], path: str | PathLike[str], *, problem: Instance, title: str = ""
) -> None:
    """Writes the page for the results of `compare`: each method's gap, then the best plan. Raises as `write_report`."""
    from .pages import render_comparison

    for line in comparisons:
        if line.solution is not None:
            _check_match(problem, line.solution)
    write_page(path, render_comparison(problem, comparisons, title))


def _check_match(problem: Instance, solution: Solution) -> None:
    plan = solution.allocations
    if isinstance(problem, Problem):
        matches = (
            (solution.sources, solution.destinations) == (problem.sources, problem.destinations)
            and [total.name for total in solution.objectives] in ([], list(problem.objectives))
            and -1 not in problem.lanes.find(plan.source_indices, plan.destination_indices)
        )
    else:
        matches = plan.source_names == problem.site_names
    if not matches:
        raise InvalidInput.of("solution", "is for another problem: its places, lanes or objectives differ")


def write_page(path: str | PathLike[str], page: str) -> None:
    check_report(path)
    with replace_file(path) as temporary:
        temporary.write_text(page, "utf-8")
