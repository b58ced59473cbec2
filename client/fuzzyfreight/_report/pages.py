"""Fills the templates."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._model.problem import Problem
from .._results.catalog import Comparison
from .._results.solution import Solution, Status
from .._text import spell_controls
from .._wording import analyses, figures
from . import flows, front, gaps, lettering, membership, summary
from .ledger import Ledger


def render_plan(problem: Problem | None, solution: Solution, title: str) -> str:
    return render_page("plan.html", title=title, problem=problem, **_describe_plan(problem, solution))


def render_comparison(problem: Problem, comparisons: Sequence[Comparison], title: str) -> str:
    groups = gaps.group_by_aim(comparisons)
    for line in comparisons:
        if not groups and line.solution is not None and line.solution.status is Status.INFEASIBLE:
            return render_plan(problem, line.solution, title)  # There is nothing to compare.
    plan = _describe_plan(problem, groups[0].entries[0].solution) if groups else {"solution": None}
    return render_page("comparison.html", title=title, problem=problem, groups=groups, comparisons=comparisons, **plan)


def _describe_plan(problem: Problem | None, solution: Solution) -> dict[str, Any]:
    ledger = Ledger(problem, solution)
    return {
        "solution": solution,
        "ledger": ledger,
        "headline": summary.write_headline(problem, solution, ledger),
        "diagram": flows.draw_diagram(ledger),
        "charts": membership.draw_charts(problem, solution),
        "front": front.draw_front(solution),
    }


def render_page(template: str, **values: Any) -> str:
    return _load_templates().get_template(template).render(values)


@cache
def _load_templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        finalize=_make_visible,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(inspect.getmembers(figures, inspect.isfunction), shorten=lettering.shorten)
    environment.globals.update(
        analyses=analyses, flows=flows, fronts=front, membership=membership, gaps=gaps, summary=summary
    )
    return environment


def _make_visible(value: object) -> object:
    """Runs before Jinja escapes each value."""
    return spell_controls(value) if isinstance(value, str) and not isinstance(value, Markup) else value
