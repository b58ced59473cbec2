"""A solution's tables as plain data, which the terminal, the report and the workbook each render their own way."""

from __future__ import annotations

from ..._results.solution import Solution
from ..plan import is_network
from . import plan, risk, use
from .legs import Legs
from .table import Column, Table

__all__ = ["Column", "Table", "list_tables"]

_OF_A_NETWORK = (
    plan.tabulate_open_sites,
    use.tabulate_site_loads,
    use.tabulate_lane_loads,
    use.tabulate_trucks,
    plan.tabulate_stock,
    use.tabulate_storage,
    plan.tabulate_unmet,
    use.tabulate_supply_worth,
    use.tabulate_demand_worth,
)
_OF_ANY_PLAN = (plan.tabulate_costs, risk.tabulate_demand_risk, risk.tabulate_supply_risk)


def list_tables(solution: Solution) -> dict[str, Table]:
    """By name, all that the solution has beside its shipments, in the order in which they are read."""
    if not is_network(solution):
        tables = [tabulate(solution) for tabulate in _OF_ANY_PLAN]
    else:
        legs = Legs(solution.allocations)
        tables = [legs.tabulate(), legs.tabulate_stages()]
        tables += [tabulate(solution) for tabulate in (*_OF_A_NETWORK, *_OF_ANY_PLAN)]
    return {table.name: table for table in tables if table}
