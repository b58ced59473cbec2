"""The columns of supply and demand, read alike from a Problem and from a Network."""

from __future__ import annotations

from fuzzyfreight import Network
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.schema import COLUMNS, TABLES
from fuzzyfreight._typing import Mask

PENALTIES = {"supply": ("surplus_cost", "top_up_cost"), "demand": ("shortage_cost", "overstock_cost")}
"""For each unit by which the quantity turns out above the plan, and for each by which it turns out below."""
SHORT_OF = {column.table: column.name for column in COLUMNS if column.allows_shortfall}
"""The penalty without which a plan may not run short."""


def get_quantities(instance: Instance, table: str) -> FuzzyArray:
    return get_numbers(instance, table, table) or FuzzyArray([])


def get_numbers(instance: Instance, table: str, column: str) -> FuzzyArray | None:
    """0 in the rows that give none; None if no row gives one."""
    if isinstance(instance, Network):
        return instance.tables[table].fuzzy(column)
    numbers: FuzzyArray | None = getattr(instance, TABLES[table][column].argument)
    return numbers


def find_given(instance: Instance, table: str, column: str) -> Mask:
    if isinstance(instance, Network):
        return instance.tables[table].given(column)
    return instance.given(TABLES[table][column].argument)
