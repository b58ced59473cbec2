"""Plans one day of a backtest for a given demand, and charges the plan for the demand that came."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._fuzzy.credibility import find_uncertain
from .._model.conversion import as_network, fill_penalties
from .._model.names import Labels
from .._model.network import Instance, Network, replace_tables
from .._model.options import Options
from .._model.problem import Problem, replace_fields
from .._model.table import Partial, Table, find_rows
from .._results.records import Records
from .._results.solution import Solution
from .._text import join_names
from .._typing import Floats, Indices
from .records import Observations


@dataclass(frozen=True)
class Charge:
    """What a plan came to on one day."""

    cost: float
    served: float
    shortage_cost: float
    overstock_cost: float


class Stage:
    """A problem whose demand is replaced, day after day. Its supply is taken as certain."""

    def __init__(self, problem: Instance, options: Options, note: Callable[[str], None]) -> None:
        if not isinstance(problem, Problem | Network):
            raise InvalidInput.of("problem", f"must be a Problem or a Network, not {type(problem).__name__}")
        problem = fill_penalties(problem, **vars(options))
        network = problem if isinstance(problem, Network) else as_network(problem)
        if len(network.period_names) > 1:
            raise InvalidInput.of(
                "periods", "a backtest plans each date by itself, so the problem must have one period"
            )
        self.demand, self._is_whole = network.demand, options.whole_units
        if len(unpriced := np.flatnonzero(~self.demand.given("shortage_cost"))):
            names = join_names([self.demand.describe_row(row) for row in unpriced[:5].tolist()], len(unpriced))
            fault = f"running short has no price at {names}; give each row a shortage cost, or use --shortage-cost"
            raise InvalidInput.of("demand", fault)
        self._shortage_costs, self._overstock_costs = (
            np.zeros(len(self.demand)) if (costs := self.demand.fuzzy(name)) is None else costs.values(options.ranker)
            for name in ("shortage_cost", "overstock_cost")
        )
        if (supply := network.supply.fuzzy("supply")) is not None and find_uncertain(supply).any():
            note("the history says nothing of supply, so each fuzzy supply is taken at its expected value")
            problem = _replace_quantities(problem, "supply", FuzzyArray.of(supply.values()))
        self._problem = problem

    def match(self, past: Observations) -> Indices:
        """For each row of demand, its series in the history, or -1."""
        if past.column != "demand":
            raise InvalidInput.of("history", f"a backtest needs records of demand, and these are of {past.column}")
        sides = {"history": past.keys, "problem": self.demand}
        for has, lacks in permutations(sides):
            if "product" not in sides[lacks] and np.ptp(sides[has].indices("product")):
                raise InvalidInput.of("history", f"the {has} has several products, and the {lacks} has none")
        return _find_by_name(past.keys, self.demand)

    def pose(self, demand: FuzzyArray) -> Instance:
        return _replace_quantities(self._problem, "demand", demand)

    def charge(self, solution: Solution, assumed: FuzzyArray, real: Floats) -> Charge:
        """The plan's other costs stand. What it expected to pay for shortage and overstock is replaced by the facts."""
        delivered = self._find_deliveries(solution, assumed)
        shortage = float(self._shortage_costs @ (real - delivered).clip(min=0))
        overstock = float(self._overstock_costs @ (delivered - real).clip(min=0))
        parts = solution.cost_breakdown or {}
        others = sum(cost for name, cost in parts.items() if name not in ("shortage", "overstock"))
        return Charge(others + shortage + overstock, float(np.minimum(real, delivered).sum()), shortage, overstock)

    def _find_deliveries(self, solution: Solution, assumed: FuzzyArray) -> Floats:
        if isinstance(self._problem, Problem):
            shipments = solution.allocations
            return np.bincount(shipments.destination_indices, shipments.quantities, len(self.demand)).astype(float)
        if solution.risk is not None:
            return self._spread(solution.risk.demand, "destination", "planned")
        wanted = np.ceil(assumed.values() - 1e-9) if self._is_whole else assumed.values()
        return wanted - self._spread(solution.unmet, "site", "quantity")

    def _spread(self, records: Records, place: str, figure: str) -> Floats:
        """The records' figure for each row of demand, or 0."""
        if not records:
            return np.zeros(len(self.demand))
        keys = {"destination": records.column(place), "product": records.column("product")}
        table = Table("demand", len(records), {name: labels for name, labels in keys.items() if labels is not None})
        return np.append(records.column(figure), 0.0)[_find_by_name(table, self.demand)]


def _find_by_name(table: Table, wanted: Table) -> Indices:
    """For each wanted row, the table's row of the same destination and product, or -1."""
    keys = {}
    for name in ("destination", "product"):
        if isinstance(own := table.columns.get(name), Labels) and isinstance(other := wanted.columns.get(name), Labels):
            keys[name] = other.recode(own.names).indices
    return find_rows(table, keys)


def _replace_quantities(problem: Instance, name: str, numbers: FuzzyArray) -> Instance:
    if isinstance(problem, Problem):
        return replace_fields(problem, **{name: numbers})
    table = problem.tables[name]
    return replace_tables(problem, **{name: Table(name, len(table), {**table.columns, name: Partial(numbers)})})
