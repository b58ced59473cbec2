"""Brings figures that are headed with different units into one, or refuses them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..._errors import InvalidInput
from ..._text import quote
from ..layout import SIDES, Columns, Layout, Run
from ..settings import Settings
from ..words.units import LOADS, MONEY, UNITS, VEHICLES, Measure, Unit, read_measure

_LIMITS = ("capacity", "minimum", "minimum_if_used", "storage", "truck_size")
_NOT_FOR_A_UNIT = ("fixed_cost", "truck_cost")


class _Column(NamedTuple):
    table: Columns
    name: str
    measure: Measure

    @property
    def run(self) -> Run:
        return self.table[self.name][0]

    def scale(self, factor: float) -> None:
        self.table[self.name] = [replace(run, scale=run.scale * factor) for run in self.table[self.name]]

    def refuse(self, fault: str) -> InvalidInput:
        return InvalidInput.of(self.run.grid.where, fault)


def convert_units(layout: Layout, settings: Settings) -> None:
    """A column that names no unit is taken to be in the one that the plan is in."""
    columns = [
        _Column(table, name, read_measure(table[name][0].label)) for table in layout.tables.values() for name in table
    ]
    limits = () if "products" in layout.tables else _LIMITS  # A load need not be in the products' units.
    amounts = [column for column in columns if column.name in (*SIDES, *limits)]
    objectives = [
        _Column(layout.objectives, name, read_measure(runs[0].label)) for name, runs in layout.objectives.items()
    ]
    prices = [*objectives, *(column for column in columns if "cost" in column.name)]
    _refuse_other_periods(amounts)
    _refuse_other_currencies([*objectives[:1], *prices[len(objectives) :]] if len(objectives) < 2 else [])
    rates = [
        (each, per)
        for each in prices
        if each.name not in _NOT_FOR_A_UNIT and (per := each.measure.per) and per.dimension in LOADS
    ]
    measured = [(each, unit) for each in amounts if (unit := _get_unit(each.measure))]
    if not (target := _choose_unit(measured, rates, settings)):
        return
    for column, unit in measured:
        if unit.dimension == target.dimension and not unit.is_same(target):
            column.scale(unit.size / target.size)
            layout.notes.append(f"{column.run.grid.where}: {quote(column.run.label)} was converted to {target.name}")
    for column, per in rates:
        if per.dimension != target.dimension and not settings.unit:
            words = f"{quote(column.run.label)} is per {per.name}, but the quantities are in {target.name}"
            raise column.refuse(f"{words}; convert one, or confirm that they are the same with --unit {target.name}")
        if per.dimension == target.dimension and not per.is_same(target):
            column.scale(target.size / per.size)
            layout.notes.append(
                f"{column.run.grid.where}: {quote(column.run.label)} was converted to per {target.name}"
            )
    layout.repeats = [
        repeat._replace(
            runs=[replace(run, scale=layout.tables[repeat.table][repeat.column][0].scale) for run in repeat.runs]
        )
        for repeat in layout.repeats
    ]


def _get_unit(measure: Measure) -> Unit | None:
    """`Supply (000s)` is in thousands of something."""
    unit = measure.unit if measure.unit and measure.unit.dimension != "share" else None
    if measure.multiple == 1:
        return unit
    name, dimension, size = unit or Unit("units", "units")
    return Unit(f"{measure.multiple:,.0f} {name}", dimension, size * measure.multiple)


def _choose_unit(
    measured: list[tuple[_Column, Unit]], rates: list[tuple[_Column, Unit]], settings: Settings
) -> Unit | None:
    """The user's; or the one that the quantities share; or else the one that the costs are for."""
    if settings.unit:
        target = UNITS[settings.unit]
        for column, unit in measured:
            if unit.dimension != target.dimension and all(other.dimension != target.dimension for _, other in measured):
                raise column.refuse(
                    f"{quote(column.run.label)} is in {unit.name}, which --unit cannot turn into {target.name}"
                )
        return target
    if not measured:
        return None
    (first, own), others = measured[0], [(each, unit) for each, unit in measured if not unit.is_same(measured[0][1])]
    if first.name not in SIDES and own.dimension in VEHICLES:
        fault = f"{quote(first.run.label)} counts {own.name}, and the supply and the demand name no unit"
        raise first.refuse(f"{fault}; give it in their unit, or confirm that it is theirs with --unit {own.name}")
    if not others:
        return None if first.measure.multiple > 1 else own
    second, unit = others[0]
    words = f"{quote(first.run.label)} is in {own.name}, but {quote(second.run.label)} is in {unit.name}"
    if any(unit.dimension != own.dimension for _, unit in others):
        raise second.refuse(f"{words}; convert one, or confirm that they are the same with --unit {own.name}")
    if not (fitting := [per for _, per in rates if per.dimension == own.dimension and per.name in UNITS]):
        flags = " or ".join(dict.fromkeys(f"--unit {each.name.split()[-1]}" for each in (own, unit)))
        raise second.refuse(f"{words}, and the costs name neither; say which they are for, with {flags}")
    return fitting[0]


def _refuse_other_periods(amounts: list[_Column]) -> None:
    rates = [(column, per) for column in amounts if (per := column.measure.per) and per.dimension == "time"]
    for column, per in rates:
        if not per.is_same(rates[0][1]):
            first = f"{quote(rates[0][0].run.label)} is for a {rates[0][1].name}"
            raise column.refuse(
                f"{first}, but {quote(column.run.label)} for a {per.name}; give both for the same period"
            )


def _refuse_other_currencies(prices: list[_Column]) -> None:
    priced = [(column, unit) for column in prices if (unit := column.measure.unit) and unit.dimension in MONEY]
    for column, unit in priced:
        if not unit.is_same(priced[0][1]):
            raise column.refuse(
                f"{quote(column.run.label)} and {quote(priced[0][0].run.label)} differ; use one currency"
            )
