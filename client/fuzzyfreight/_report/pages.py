"""Fills the templates."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._model.problem import Problem
from .._results.catalog import Comparison
from .._results.solution import Solution, Status
from . import flows, front, gaps, lettering, membership, risk, summary
from .ledger import Ledger


def plan_page(problem: Problem, solution: Solution, title: str) -> str:
    return _templates().get_template("plan.html").render(title=title, problem=problem, **_plan(problem, solution))


def comparison_page(problem: Problem, comparisons: Sequence[Comparison], title: str) -> str:
    groups = gaps.grouped(comparisons)
    best = groups[0].entries[0].solution if groups else None
    for line in comparisons:
        if not groups and line.solution is not None and line.solution.status is Status.INFEASIBLE:
            return plan_page(problem, line.solution, title)  # There is nothing to compare.
    return (
        _templates()
        .get_template("comparison.html")
        .render(
            title=title,
            problem=problem,
            verdict=gaps.headline(groups[0]) if groups else "No method gave a plan.",
            groups=groups,
            left_out=gaps.left_out(comparisons),
            **({"solution": None} if best is None else _plan(problem, best)),
        )
    )


def _plan(problem: Problem, solution: Solution) -> dict[str, Any]:
    ledger = Ledger(problem, solution)
    return {
        "solution": solution,
        "ledger": ledger,
        "headline": summary.headline(problem, solution, ledger),
        "diagram": flows.diagram(ledger),
        "charts": membership.charts(problem, solution),
        "front": front.front(solution),
    }


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    formats = ("aligned", "counted", "degree", "figure", "fitted", "percent", "points", "rounded", "units")
    environment.filters.update({name: getattr(lettering, name) for name in formats})
    environment.globals.update(flows=flows, fronts=front, membership=membership, risk=risk, summary=summary)
    return environment


def _as_text(value: object) -> object:
    """Runs before Jinja escapes each value."""
    return lettering.visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value
