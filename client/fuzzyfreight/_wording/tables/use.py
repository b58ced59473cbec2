"""How full a network is, and what one more unit would be worth. Each function gives None if there is no such table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._results.records import Records
from ..._results.solution import Solution
from ..figures import format_count, format_decimal, format_percent
from .records import get_figures, hide_zeros, list_keys, name_row, pivot_periods, sort_records
from .table import Column, Table

_WORTH = "One more unit"
_FULL = 1 - 1e-9


def tabulate_site_loads(solution: Solution) -> Table | None:
    return _tabulate_use(
        "Sites", "How full each site is", _clean_worths(solution, solution.site_loads), "load", "capacity"
    )


def tabulate_storage(solution: Solution) -> Table | None:
    return _tabulate_use(
        "Storage",
        "How full storage is",
        _clean_worths(solution, solution.site_loads, "storage_worth"),
        "stored",
        "storage",
    )


def tabulate_lane_loads(solution: Solution) -> Table | None:
    return _tabulate_use(
        "Lanes", "How full each lane is", _clean_worths(solution, solution.lane_loads), "load", "capacity"
    )


def _tabulate_use(name: str, title: str, records: Records, used: str, limit: str) -> Table | None:
    """People see the rows that have a limit: the fullest, and among full ones those where more is worth most."""
    records = sort_records(records)
    loads, limits, worths = (get_figures(records, key) for key in (used, limit, "worth"))
    if np.isnan(limits).all():
        return None
    shares = np.divide(loads, limits, out=np.ones(len(loads)), where=limits != 0)
    shares[shares > _FULL] = 1
    worths[np.isnan(limits)] = np.nan
    columns = [
        *list_keys(records),
        Column(used, used.capitalize(), loads),
        Column(limit, "Limit", limits),
        Column("full", "Full", shares, "share"),
        Column("worth", _WORTH, worths, "worth"),
    ]
    table = Table(name, title, columns, shares + np.abs(np.nan_to_num(worths)) * (shares == 1), "fullest")
    table = table.take(np.flatnonzero((loads > 0) | (np.nan_to_num(worths) != 0)))
    return _note_best(table, limit) if len(table) else None


def tabulate_trucks(solution: Solution) -> Table | None:
    records = sort_records(solution.lane_loads)
    loads, trucks, sizes = (get_figures(records, key) for key in ("load", "trucks", "truck_size"))
    if not len(rows := np.flatnonzero(trucks > 0)):
        return None
    room = np.where(trucks > 0, trucks * sizes, np.nan)
    shares = np.where(loads / room > _FULL, 1, loads / room)
    columns = [
        *list_keys(records),
        Column("trucks", "Trucks", trucks),
        Column("load", "Load", loads),
        Column("full", "Full", shares, "share"),
    ]
    mean = float(np.average(shares[rows], weights=trucks[rows]))
    note = f"The plan takes {format_count(round(trucks[rows].sum()), 'truck')}, on average {format_percent(mean)} full."
    return Table("Trucks", "How full the trucks are", columns, -shares, "emptiest", note).take(rows)


def tabulate_supply_worth(solution: Solution) -> Table | None:
    if solution.duals is None or not (records := _clean_worths(solution, solution.duals.supply)):
        return None
    table = _tabulate_worth("Supply worth", "What more supply would be worth", records)
    return pivot_periods(_note_best(table, "supply"), absent=np.nan).sort()


def tabulate_demand_worth(solution: Solution) -> Table | None:
    if solution.duals is None or not (records := _clean_worths(solution, solution.duals.demand)):
        return None
    table = _tabulate_worth("Demand worth", "What more demand would cost", records)
    worths = get_figures(records, "worth")
    if (most := np.nanmax(worths, initial=0)) > 0:
        where, least = name_row(table, int(np.nanargmax(worths))), format_decimal(most)
        table = replace(table, note=f"More demand costs most {where}: one more unit adds at least {least}.")
    return pivot_periods(table, absent=np.nan).sort()


def _tabulate_worth(name: str, title: str, records: Records) -> Table:
    worths = get_figures(records, "worth")
    columns = [*list_keys(records), Column("worth", _WORTH, worths, "worth")]
    return Table(name, title, columns, hide_zeros(np.abs(worths)))


def _clean_worths(solution: Solution, records: Records, key: str = "worth") -> Records:
    """With the column `key` as `worth`, and 0 where it is mere rounding beside the cost of a unit."""
    worths = get_figures(records, key)
    unit_cost = abs(solution.value or 0) / (solution.allocations.quantities.sum() or 1)
    return Records(**records.columns | {"worth": np.where(np.abs(worths) <= 1e-11 * unit_cost, 0, worths)})


def _note_best(table: Table, more: str) -> Table:
    """A dual is exact until the plan changes shape, so the saving is a ceiling."""
    worths = next((column.values for column in table.columns if column.key == "worth"), None)
    if not isinstance(worths, np.ndarray) or not (least := np.nanmin(worths, initial=0)) < 0:
        return table
    where = name_row(table, int(np.nanargmin(worths)))
    return replace(table, note=f"More {more} helps most {where}: one more unit saves up to {format_decimal(-least)}.")
