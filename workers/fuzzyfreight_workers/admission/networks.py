"""What needs the network solvers, and what those cannot do."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Network, Problem
from fuzzyfreight._errors import Faults
from fuzzyfreight._fuzzy.credibility import find_uncertain
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.schema import TABLES
from fuzzyfreight._text import format_figure, format_name

from ..columns import PENALTIES, SHORT_OF, find_given, get_numbers, get_quantities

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
    sides = (get_quantities(instance, kind) for kind in PENALTIES)
    return any(not numbers.is_plain and find_uncertain(numbers).any() for numbers in sides)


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
    if isinstance(instance, Network) or not is_tableau(instance, options):
        _refuse_tableau_options(instance, options, faults)
        _admit_penalties(instance, options, faults)
    if options.hedge and options.service_level is not None:
        faults.add("service_level", "fixes how much to deliver, which --hedge would choose; give one or the other")
    faults.raise_any()


def _refuse_tableau_options(instance: Instance, options: Options, faults: Faults) -> None:
    needs = {option: "needs" for option in _OF_TABLEAUX if getattr(options, option)}
    if options.method != "exact":
        needs["method"] = f"{options.method}, unlike exact, needs"
    if isinstance(instance, Problem) and len(instance.objectives) > 1:
        needs["objectives"] = "several objectives need"
    for field, words in needs.items():
        faults.add(field, f"{words} a plain table of lanes, and {_find_cause(instance, options)}")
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


def _admit_penalties(instance: Instance, options: Options, faults: Faults) -> None:
    """Missing by more must never pay better than missing by less, or the least cost would not be a convex problem."""
    for table, columns in PENALTIES.items():
        uncertain = find_uncertain(get_quantities(instance, table)) & options.hedge
        priced, rise = find_given(instance, table, SHORT_OF[table]), np.zeros(len(uncertain))
        for numbers in filter(None, (get_numbers(instance, table, column) for column in columns)):
            rise += numbers.values(options.ranker)
        if table == "demand" and len(unpriced := np.flatnonzero(uncertain & ~priced)):
            field, name = _locate(instance, table, unpriced[0], SHORT_OF[table])
            others = f", nor have {len(unpriced) - 1:,} more" if len(unpriced) > 1 else ""
            advice = "Hedging weighs that cost against shipping more: give one, or use --shortage-cost"
            faults.add(field, f"the demand of {name} is fuzzy and has no shortage cost{others}. {advice}")
        for row in np.flatnonzero((rise < 0) & (uncertain | (priced & (table == "supply"))))[:1]:
            field, name = _locate(instance, table, row, columns[0])
            total = f"{' and '.join(columns)} add up to {format_figure(rise[row])}"
            faults.add(field, f"at {name}, {total}, so missing the plan either way would pay; they must reach 0")


def _locate(instance: Instance, table: str, row: int, column: str) -> tuple[str, str]:
    """The cell's field, and its row in words."""
    if isinstance(instance, Network):
        return f"{table}[{row}].{column}", instance.tables[table].describe_row(row)
    names = instance.source_names if table == "supply" else instance.destination_names
    return f"{TABLES[table][column].argument}[{row}]", format_name(names[row])
