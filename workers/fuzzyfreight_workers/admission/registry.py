"""Every method, and what it can honour. Importing this loads no compiled code, so the gateway uses it too."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from fuzzyfreight import InvalidInput, MethodInfo, Problem
from fuzzyfreight._model.conversion import fill_penalties
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options
from fuzzyfreight._text import join_names, quote, suggest

from . import analyses, networks
from .requirements import require_consistency, require_full_table, require_layers, require_no_negative_costs

Requirement: TypeAlias = Callable[[Problem, Options], None]

RANKED_COST = "ranked cost"
FUZZY_TOTAL = "the rank of the fuzzy total"
HARMONIC_MEAN = "the harmonic mean of the objectives"
EVERY_FEATURE = (
    "blocked-lanes",
    "capacities",
    "minimums",
    "shortage-costs",
    "surplus-costs",
    "several-objectives",
    "whole-units",
)
_WITHOUT_LANE_LIMITS = tuple(feature for feature in EVERY_FEATURE if feature not in ("capacities", "minimums"))
_AINI, _SAMAN = "Aini, Shodiqin and Wulandari 2021", "Sam'an and Ifriza 2021"


@dataclass(frozen=True)
class Method:
    """A method's module has one function, `run(task: Task) -> Proposal`."""

    info: MethodInfo
    needs: tuple[Requirement, ...] = ()

    @property
    def module(self) -> str:
        folder = "layered." if self.info.minimises == FUZZY_TOTAL else "" if self.info.exact else "tableau."
        return f"fuzzyfreight_workers.methods.{folder}{self.info.name.replace('-', '_')}"


@dataclass(frozen=True)
class Candidate:
    """A method in a comparison. `reason` says why it does not apply, and is empty if it does."""

    method: str
    minimises: str
    reason: str


def _define(
    name: str,
    summary: str,
    source: str,
    *needs: Requirement,
    exact: bool = False,
    minimises: str = RANKED_COST,
    features: tuple[str, ...] = _WITHOUT_LANE_LIMITS,
) -> Method:
    return Method(MethodInfo(name, summary, source, exact, minimises, features), needs)


def _define_by_order(name: str, summary: str) -> Method:
    needs = (require_layers, require_full_table, require_consistency)
    return _define(name, summary, _SAMAN, *needs, minimises=FUZZY_TOTAL, features=("blocked-lanes",))


_ALL = [
    _define(
        "exact",
        "The proved optimum, by the transportation simplex.",
        "Dantzig 1951",
        exact=True,
        features=EVERY_FEATURE,
    ),
    _define("north-west", "Ships on the first cell, whatever it costs.", "Classical", require_full_table),
    _define("least-cost", "Ships on the cheapest cell.", "Classical", require_full_table),
    _define(
        "vogel", "Serves first the line that would lose most by its second choice.", "Classical", require_full_table
    ),
    _define("asm", "Ships on the zero with the fewest others in its row and column.", _AINI, require_full_table),
    _define("zero-suffix", "Ships on the zero whose neighbours have the largest mean.", _AINI, require_full_table),
    _define(
        "zero-termination",
        "Ships fuzzy quantities on the zero whose non-zero neighbours have the largest mean.",
        "Solaiappan and Jeyaraman",
        require_full_table,
    ),
    _define(
        "absolute-point",
        "Ships fuzzy quantities on absolute points, with no dummy line.",
        "Rathi and Muruganatham",
        require_full_table,
        features=("blocked-lanes", "several-objectives", "whole-units"),
    ),
    _define_by_order("ahp-north-west", "Fuzzy shipments, by the north-west rule on each layer."),
    _define_by_order("ahp-least-cost", "Fuzzy shipments, by least cost on each layer, with lanes in AHP order."),
    _define_by_order("ahp-vogel", "Fuzzy shipments, by Vogel's rule on each layer, with lanes in AHP order."),
    _define(
        "fully-fuzzy",
        "The proved optimum over fuzzy shipments that are never negative.",
        f"The model of {_SAMAN}",
        require_layers,
        exact=True,
        minimises=FUZZY_TOTAL,
        features=("blocked-lanes",),
    ),
    _define(
        "modern-zero-suffix",
        "Merges objectives by harmonic mean, and ships on the zero with the fewest others.",
        "Leema and Sudha 2024",
        require_full_table,
        require_no_negative_costs,
        minimises=HARMONIC_MEAN,
    ),
    _define(
        "max-min",
        "The compromise whose least satisfied objective is as satisfied as can be.",
        "Zimmermann 1978",
        exact=True,
        minimises="the greatest dissatisfaction",
        features=EVERY_FEATURE,
    ),
]
METHODS = {method.info.name: method for method in _ALL}


def list_methods() -> list[MethodInfo]:
    return [method.info for method in _ALL]


def admit(instance: Instance, options: Options, previous: object = None) -> Instance:
    """The instance, with the penalties that the options fill in.

    Raises InvalidInput unless the method exists and can honour the instance and the options.
    """
    method, instance = _find("method", options.method), fill_penalties(instance, **vars(options))
    networks.admit(instance, options)
    if isinstance(instance, Problem):
        _admit_problem(instance, options, method)
    if previous is not None:
        analyses.check_previous(instance, previous)
    return instance


def _admit_problem(problem: Problem, options: Options, method: Method) -> None:
    info = method.info
    for feature in _list_features(problem, options):
        if feature not in info.features:
            able = join_names([other.name for other in list_methods() if feature in other.features][:1])
            raise InvalidInput.of("method", f"{info.name} cannot honour {feature.replace('-', ' ')}; {able} can")
    analyses.admit(problem, options)
    if options.priority is not None and info.name != "exact":
        raise InvalidInput.of("priority", f"{info.name} cannot take objectives in turn; exact can")
    for require in method.needs:
        require(problem, options)


def describe_value(problem: Instance, options: Options) -> str:
    """In words, what the value of this solve measures."""
    if networks.is_hedged(problem, options):
        return "expected profit, maximised" if options.maximise else "expected cost"
    own = METHODS[options.method].info.minimises
    if options.maximise:
        return f"{own.replace('cost', 'profit')}, maximised"
    if not isinstance(problem, Problem):
        return RANKED_COST
    ranked = own == RANKED_COST or (own == HARMONIC_MEAN and len(problem.objectives) == 1)
    return analyses.describe_ranked_objective(problem, options) if ranked else own


def list_candidates(problem: Instance, options: Options, methods: Sequence[str] | None = None) -> list[Candidate]:
    """The methods to compare: those named, or all. Raises InvalidInput for options that no method could take."""
    admit(problem, replace(options, method="exact"))
    found = []
    for name in dict.fromkeys(methods or METHODS):
        chosen = replace(options, method=_find("methods", name).info.name)
        try:
            admit(problem, chosen)
            found.append(Candidate(name, describe_value(problem, chosen), ""))
        except InvalidInput as refusal:
            found.append(Candidate(name, METHODS[name].info.minimises, refusal.violations[0].message))
    return found


def _find(field: str, name: str) -> Method:
    if name not in METHODS:
        raise InvalidInput.of(field, f"there is no method {quote(name)}; {suggest(name, METHODS)}")
    return METHODS[name]


def _list_features(problem: Problem, options: Options) -> list[str]:
    present = {
        "blocked-lanes": not problem.lanes.complete,
        "capacities": problem.capacities is not None,
        "minimums": problem.minimums is not None,
        "shortage-costs": problem.shortage_costs is not None,
        "surplus-costs": problem.surplus_costs is not None,
        "several-objectives": len(problem.objectives) > 1,
        "whole-units": options.whole_units,
    }
    return [feature for feature, used in present.items() if used]
