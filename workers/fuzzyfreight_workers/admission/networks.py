"""What needs the network solvers, and what those cannot do."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Network, Problem
from fuzzyfreight._errors import Faults
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.credibility import find_uncertain
from fuzzyfreight._model.conversion import as_network
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.schema import TABLES
from fuzzyfreight._text import format_figure

from ..penalties import PENALTIES

_SEARCH_SECONDS = 60.0
_DESIGN_COLUMNS = {"lanes": ("fixed_cost", "truck_cost", "minimum_if_used"), "sites": ("fixed_cost", "single_source")}
_OF_TABLEAUX = ("trace", "cost_range", "weights", "priority", "pareto")


def is_tableau(problem: Problem, options: Options) -> bool:
    """Whether the transportation simplex, and so every method, can take it."""
    return not _find_cause(problem, options)


def is_hedged(instance: Instance, options: Options) -> bool:
    return options.hedge and has_uncertainty(instance)


def has_uncertainty(instance: Instance) -> bool:
    """Whether any supply or demand is fuzzy."""
    return any(find_uncertain(_get_quantities(instance, kind)).any() for kind in PENALTIES)


def has_switches(instance: Instance) -> bool:
    return isinstance(instance, Network) and any(
        column in instance.tables[table] for table, columns in _DESIGN_COLUMNS.items() for column in columns
    )


def choose_time_limit(instance: Instance, options: Options) -> float | None:
    """A branch and bound may never end of itself."""
    may_branch = options.whole_units and (isinstance(instance, Network) or options.hedge)
    return _SEARCH_SECONDS if may_branch or has_switches(instance) else None


def admit(instance: Instance, options: Options) -> None:
    """Raises InvalidInput, naming the option or the row."""
    faults = Faults()
    if options.max_open is not None and (isinstance(instance, Problem) or "fixed_cost" not in instance.sites):
        faults.add("max_open", "counts the sites that have a fixed_cost, and none has one")
    if options.gap is not None and options.method != "exact":
        faults.add("gap", f"{options.method} has no search to stop; exact can stop at a gap")
    if options.maximise:
        _admit_profits(instance, options, faults)
    if cause := _find_cause(instance, options):
        if options.method != "exact":
            faults.add("method", f"{options.method} works on a plain table of lanes, and {cause}; exact can solve it")
        for option in _OF_TABLEAUX:
            if getattr(options, option):
                faults.add(option, f"needs a plain table of lanes, and {cause}")
        if isinstance(instance, Problem) and len(instance.objectives) > 1:
            faults.add("objectives", f"several objectives need a plain table of lanes, and {cause}")
        faults.raise_any()
        _admit_penalties(instance if isinstance(instance, Network) else as_network(instance), instance, options, faults)
    if options.hedge and options.service_level is not None:
        faults.add("service_level", "fixes how much to deliver, which --hedge would choose; give one or the other")
    faults.raise_any()


def _find_cause(instance: Instance, options: Options) -> str:
    """What makes this more than a tableau, as the end of a sentence."""
    if isinstance(instance, Network):
        return f"this is a network, since it has {instance.features[0]}" if instance.features else "this is a network"
    if is_hedged(instance, options):
        return "--hedge makes this a network"
    if options.best_effort:
        return "--best-effort makes this a network"
    if instance.top_up_costs is not None:
        return "top_up_costs make this a network"
    if instance.shortage_costs is not None and not instance.given("shortage_costs").all():
        return "shortage_costs for only some destinations make this a network"
    return ""


def _admit_profits(instance: Instance, options: Options, faults: Faults) -> None:
    if isinstance(instance, Network):
        faults.add(
            "maximise",
            f"reads a table of profits, and {_find_cause(instance, options)}; give revenue as a negative cost",
        )
    elif len(instance.objectives) > 1:
        faults.add("maximise", "reads one table of profits, and this problem has several objectives")
    for option in ("budget", "cost_range"):
        if getattr(options, option) is not None:
            faults.add(option, "is about costs, so it cannot go with --maximise")


def _admit_penalties(network: Network, instance: Instance, options: Options, faults: Faults) -> None:
    """Missing by more must never pay better than missing by less, or the least cost would not be a convex problem."""
    for kind, (under, over) in PENALTIES.items():
        table = network.tables[kind]
        uncertain = find_uncertain(_get_quantities(network, kind)) & options.hedge
        rise = sum(
            np.zeros(len(table)) if (own := table.fuzzy(name)) is None else own.values(options.ranker)
            for name in (under, over)
        )
        unpriced = uncertain & ~table.given(under) if kind == "demand" else np.zeros(0, bool)
        concave = (np.asarray(rise) < 0) & (uncertain | (table.given(over) if kind == "supply" else False))
        for row in np.flatnonzero(unpriced)[:1]:
            others = f", nor do {np.count_nonzero(unpriced) - 1:,} more" if unpriced.sum() > 1 else ""
            faults.add(
                _name_field(instance, kind, row, under),
                f"the demand of {table.describe_row(row)} is fuzzy and has no shortage cost{others}. "
                "Hedging weighs that cost against shipping more: give one, or use --shortage-cost",
            )
        for row in np.flatnonzero(concave)[:1]:
            faults.add(
                _name_field(instance, kind, row, under),
                f"at {table.describe_row(row)}, {under} and {over} add up to {format_figure(np.asarray(rise)[row])}, "
                "so missing the plan either way would pay; they must add up to 0 or more",
            )


def _name_field(instance: Instance, table: str, row: int, column: str) -> str:
    return f"{table}[{row}].{column}" if isinstance(instance, Network) else f"{TABLES[table][column].argument}[{row}]"


def _get_quantities(instance: Instance, kind: str) -> FuzzyArray:
    numbers = instance.tables[kind].fuzzy(kind) if isinstance(instance, Network) else getattr(instance, kind)
    return numbers or FuzzyArray([])
