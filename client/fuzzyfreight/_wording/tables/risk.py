"""Where a plan for uncertain quantities may fail. Each function gives None if the solution has no such table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._results.solution import Solution
from ..figures import format_units
from .records import get_figures, hide_zeros, list_keys, name_row
from .table import Column, Table


def tabulate_demand_risk(solution: Solution) -> Table | None:
    if solution.risk is None or not (records := solution.risk.demand):
        return None
    doubts, shortages = 1 - get_figures(records, "credibility"), get_figures(records, "expected_shortage")
    columns = [
        *list_keys(records),
        Column("planned", "Planned", get_figures(records, "planned")),
        Column("expected_shortage", "Expected shortage", shortages),
        Column("credibility_of_shortage", "Credibility of a shortage", doubts, "degree"),
    ]
    # Among doubts that read alike, the larger shortage comes first.
    weights = np.array([round(doubt, 2) for doubt in doubts.tolist()]) + 0.005 * shortages / (shortages.max() or 1)
    title = "Where demand is most likely to go short"
    table = Table("Demand risk", title, columns, np.where(shortages > 0, weights, np.nan), "likeliest")
    if np.count_nonzero(shortages) > 1:
        where, most = name_row(table, int(shortages.argmax())), format_units(float(shortages.max()))
        table = replace(table, note=f"The largest expected shortage is {most}, {where}.")
    return table.sort()


def tabulate_supply_risk(solution: Solution) -> Table | None:
    if solution.risk is None or not (records := solution.risk.supply):
        return None
    doubts = 1 - get_figures(records, "credibility")
    columns = [
        *list_keys(records),
        Column("planned", "Planned", get_figures(records, "planned")),
        Column("credibility_of_shortfall", "Credibility of a shortfall", doubts, "degree"),
    ]
    return Table("Supply risk", "Where the supply may not be there", columns, hide_zeros(doubts), "likeliest").sort()
