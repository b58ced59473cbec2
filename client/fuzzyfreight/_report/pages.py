"""Fills the templates."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._model.network import Instance, Network
from .._model.problem import Problem
from .._results.catalog import Comparison
from .._results.solution import Solution, Status
from .._text import join_names, spell_controls
from .._wording import analyses, figures, plan, risk
from .._wording.tables import list_tables
from .._wording.tables.legs import Legs
from . import gaps, lettering, summary
from .charts import atlas, flows, front, geography, membership, stock
from .ledger import Ledger
from .tiles import make_tiles


def render_plan(problem: Instance | None, solution: Solution, title: str) -> str:
    return render_page("plan.html", title=title, problem=problem, **_describe_plan(problem, solution))


def render_comparison(problem: Instance, comparisons: Sequence[Comparison], title: str) -> str:
    groups = gaps.group_by_aim(comparisons)
    for line in comparisons:
        if not groups and line.solution is not None and line.solution.status is Status.INFEASIBLE:
            return render_plan(problem, line.solution, title)  # There is nothing to compare.
    best = _describe_plan(problem, groups[0].entries[0].solution) if groups else {"solution": None}
    return render_page("comparison.html", title=title, problem=problem, groups=groups, comparisons=comparisons, **best)


def _describe_plan(problem: Instance | None, solution: Solution) -> dict[str, Any]:
    """A tableau gets a ledger. A network gets a map, or a diagram of its legs if the map cannot show them all."""
    tableau = problem if isinstance(problem, Problem) else None
    ledger = legs = plan_map = None
    if plan.is_network(solution):
        legs = Legs(solution.allocations)
        if isinstance(problem, Network):
            plan_map = atlas.draw_map(legs, *(problem.sites.numbers(key, np.nan) for key in ("latitude", "longitude")))
        diagram = flows.draw_legs(legs) if plan_map is None or plan_map.unplaced else None
    else:
        ledger = Ledger(tableau, solution)
        diagram = flows.draw_shipments(ledger)
    return {
        "solution": solution,
        "tableau": tableau,
        "ledger": ledger,
        "legs": legs,
        "headline": summary.write_headline(solution, legs),
        "tiles": make_tiles(solution, ledger),
        "tables": list_tables(solution),
        "map": plan_map,
        "diagram": diagram,
        "stock_chart": stock.draw_stock(solution.stock),
        "charts": membership.draw_charts(solution, list(tableau.objectives) if tableau else []),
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
    environment.filters.update(inspect.getmembers(figures, inspect.isfunction))
    environment.filters.update(shorten=lettering.shorten, join_names=join_names)
    for module in (analyses, plan, risk, summary, gaps, flows, geography, membership, stock):
        environment.globals[module.__name__.rpartition(".")[2]] = module
    environment.globals["fronts"] = front
    return environment


def _make_visible(value: object) -> object:
    """Runs before Jinja escapes each value."""
    return spell_controls(value) if isinstance(value, str) and not isinstance(value, Markup) else value
