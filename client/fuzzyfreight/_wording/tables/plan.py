"""The tables of a plan. Each function gives None if the solution has no such table."""

from __future__ import annotations

import numpy as np

from ..._results.allocations import Allocations
from ..._results.solution import Solution
from ..figures import format_round
from ..plan import COST_PARTS, is_hedged
from .records import get_figures, list_keys, pivot_periods, sort_records
from .table import Column, Table


def list_lanes(plan: Allocations) -> list[Column]:
    """The columns that name each shipment."""
    return [
        Column.from_names("source", "From", plan.source_names, plan.source_indices),
        Column.from_names("destination", "To", plan.destination_names, plan.destination_indices),
        *list_keys(plan.details),
    ]


def tabulate_shipments(solution: Solution) -> Table:
    plan = solution.allocations
    columns = [
        *list_lanes(plan),
        Column("quantity", "Quantity", plan.quantities),
        Column("trucks", "Trucks", plan.details.column("trucks")),
        Column("fuzzy_quantity", "Fuzzy quantity", plan.fuzzy_quantities),
    ]
    return Table("Plan", "Shipments", columns, plan.quantities)


def tabulate_costs(solution: Solution) -> Table | None:
    parts = {part: amount for part in COST_PARTS if (amount := (solution.cost_breakdown or {}).get(part))}
    if len(parts) < 2:
        return None
    amounts = np.array(list(parts.values()), float)
    total, fixed = float(amounts.sum()), parts.get("fixed", 0) + parts.get("trucks", 0)
    expected = ", expected" if is_hedged(solution) else ""
    words = [COST_PARTS[part].heading + expected * bool(COST_PARTS[part].penalty) for part in parts]
    columns = [
        Column.from_words("part", "Part", words),
        Column("amount", "Profit" if solution.maximised else "Cost", amounts),
        Column("share", "Share", amounts / total if amounts.min() > 0 else None, "share"),
    ]
    notes = []
    if fixed:
        what = " and ".join(words for part, words in (("fixed", "fixed costs"), ("trucks", "trucks")) if part in parts)
        variable = format_round(total - fixed)
        notes.append(f"{what.capitalize()} come to {format_round(fixed)}, and what varies by the unit to {variable}.")
    if solution.risk is not None and not is_hedged(solution):
        notes.append(f"The parts add up to {format_round(total)}, if supplies and demands turn out as assumed.")
    title = "What makes up the profit" if solution.maximised else "What makes up the cost"
    return Table("Costs", title, columns, np.abs(amounts), note=" ".join(notes)).sort()


def tabulate_open_sites(solution: Solution) -> Table | None:
    if not solution.open_sites:
        return None
    plan = solution.allocations
    sites = np.array([plan.source_names.find(name) for name in solution.open_sites])
    sent = np.bincount(plan.source_indices, plan.quantities, len(plan.source_names))[sites].astype(float)
    columns = [Column.from_names("site", "Site", plan.source_names, sites), Column("quantity", "Units sent", sent)]
    return Table("Open sites", "Which sites are open", columns, sent, "busiest")


def tabulate_stock(solution: Solution) -> Table | None:
    if not (stock := sort_records(solution.stock)):
        return None
    quantities = get_figures(stock, "quantity")
    columns = [*list_keys(stock), Column("quantity", "Units", quantities)]
    return pivot_periods(Table("Stock", "Stock at the end of each period", columns, quantities), absent=0)


def tabulate_unmet(solution: Solution) -> Table | None:
    """Of a hedged plan, people see the risk instead."""
    if not (unmet := solution.unmet):
        return None
    quantities = get_figures(unmet, "quantity")
    title = "Where demand goes short" if solution.risk is None else "Where the plan sends less than the demand assumed"
    columns = [*list_keys(unmet), Column("quantity", "Short by", quantities)]
    weights = np.full(len(unmet), np.nan) if is_hedged(solution) else quantities
    return Table("Unmet", title, columns, weights).sort()
