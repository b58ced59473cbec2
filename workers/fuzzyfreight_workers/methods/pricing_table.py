"""MODI's table of potentials and net evaluations, crisp or fuzzy, for the trace of a small problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.number import FuzzyNumber
from fuzzyfreight._results.explanation import Figure, StepTable

from ..formulation.tableau import Tableau
from ..plans import Plan, Potentials
from .cells import DUMMY, tabulate_costs
from .rounding import find_cost_tolerance
from .tracing import Tracer, list_figures

MOST_POINTS = 16  # Fuzzy numbers with more would not fit a table.


def list_cells(tableau: Tableau, plan: Plan) -> dict[tuple[int, int], float]:
    """The quantity in each used cell, those of the dummy lines included."""
    rows, columns = tableau.lanes.find_ends(plan.lanes)
    cells = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), plan.quantities.tolist(), strict=True))
    cells |= {(row, DUMMY): left for row, left in enumerate(plan.surplus.tolist()) if left}
    return cells | {(DUMMY, column): unmet for column, unmet in enumerate(plan.shortage.tolist()) if unmet}


def tabulate_prices(
    tracer: Tracer,
    tableau: Tableau,
    basis: Mapping[tuple[int, int], Figure],
    potentials: Potentials,
    fuzzy_costs: FuzzyArray | None = None,
) -> StepTable:
    """A net evaluation is a cell's cost less the potentials of its row and column: what a unit there would add."""
    rows, columns = np.flatnonzero(tableau.supply).tolist(), np.flatnonzero(tableau.demand).tolist()
    if not tableau.balanced:
        rows += [DUMMY] * tableau.allows_shortage
        columns += [DUMMY] * tableau.allows_surplus
    crisp = tabulate_costs(tableau, dummy_row=True, dummy_column=True)
    costs: dict[tuple[int, int], Any] = {(i, j): crisp[i, j] for i in rows for j in columns if crisp[i, j] < np.inf}
    costs.pop((DUMMY, DUMMY), None)
    u: list[Any] = [*potentials.sources.tolist(), 0.0]
    v: list[Any] = [*potentials.destinations.tolist(), 0.0]
    if fuzzy_costs is not None:
        for i, j in costs:
            real = DUMMY not in (i, j)
            lane = int(tableau.lanes.find(np.array([i]), np.array([j]))[0]) if real else None
            costs[i, j] = FuzzyNumber(crisp[i, j]) if lane is None else fuzzy_costs[lane]
        _spread_fuzzy_potentials([cell for cell in basis if cell in costs], costs, u, v)
    tolerance = find_cost_tolerance(tableau.costs) * 16

    def evaluate_cell(i: int, j: int) -> Any:
        if (i, j) in basis or (i, j) not in costs:
            return None
        net = costs[i, j] - (u[i] + v[j])
        return net if isinstance(net, FuzzyNumber) or abs(net) > tolerance else 0.0

    entries = [[evaluate_cell(i, j) for j in columns] for i in rows]
    margins = [u[i] for i in rows], [v[j] for j in columns]
    table = tracer.draw_table("Net evaluations", np.array(rows), np.array(columns), entries, *margins)
    return replace(table, quantities=tuple(list_figures(basis.get((i, j)) for j in columns) for i in rows))


def _spread_fuzzy_potentials(
    basis: list[tuple[int, int]], costs: Mapping[tuple[int, int], Any], u: list[Any], v: list[Any]
) -> None:
    """The row with the most cells gets zero, and the rest follow by u + v = cost, in place of the crisp ones."""
    busiest = [row for row, _ in Counter(row for row, _ in basis).most_common()]
    shift = u[busiest[0]] if busiest else 0.0
    u[:], v[:] = [value - shift for value in u], [value + shift for value in v]
    for start in busiest:  # More than one is needed only where blocked lanes split the table.
        if isinstance(u[start], FuzzyNumber):
            continue
        u[start] = FuzzyNumber(u[start])
        for _ in basis:
            for i, j in basis:
                if isinstance(u[i], FuzzyNumber) and not isinstance(v[j], FuzzyNumber):
                    v[j] = costs[i, j] - u[i]
                elif isinstance(v[j], FuzzyNumber) and not isinstance(u[i], FuzzyNumber):
                    u[i] = costs[i, j] - v[j]
