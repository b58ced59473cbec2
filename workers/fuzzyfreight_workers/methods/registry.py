"""Every method, and what it can honour. Importing this loads no compiled code, so the gateway uses it too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fuzzyfreight import InvalidInput, MethodInfo, Problem
from fuzzyfreight._options import Options
from fuzzyfreight._text import listing, quoted, suggestion

from ..analysis import admission

RANKED_COST = "ranked cost"
EVERY_FEATURE = (
    "blocked-lanes",
    "capacities",
    "minimums",
    "shortage-costs",
    "surplus-costs",
    "several-objectives",
    "whole-units",
)


@dataclass(frozen=True)
class Method:
    """A method's module has one function, `run(task: Task) -> Outcome`."""

    info: MethodInfo

    @property
    def module(self) -> str:
        return f"{__package__}.{self.info.name.replace('-', '_')}"


@dataclass(frozen=True)
class Candidate:
    """A method in a comparison. `reason` says why it does not apply, and is empty if it does."""

    method: str
    minimises: str
    reason: str


_ALL = [
    Method(
        MethodInfo(
            "exact",
            "The proved optimum, by the transportation simplex.",
            "Dantzig 1951",
            True,
            RANKED_COST,
            EVERY_FEATURE,
        )
    ),
]
METHODS = {method.info.name: method for method in _ALL}


def catalog() -> list[MethodInfo]:
    return [method.info for method in _ALL]


def admit(problem: Problem, options: Options) -> None:
    """Raises InvalidInput unless the method exists and can honour the problem and the options."""
    info = _find("method", options.method).info
    for feature in _features(problem, options):
        if feature not in info.features:
            able = listing([other.name for other in catalog() if feature in other.features][:1])
            raise InvalidInput.of("method", f"{info.name} cannot honour {feature.replace('-', ' ')}; {able} can")
    admission.admit(problem, options)


def minimises(problem: Problem, options: Options) -> str:
    """In words, what the value of this solve measures."""
    own = METHODS[options.method].info.minimises
    return admission.ranked_objective(problem, options) if own == RANKED_COST else own


def candidates(problem: Problem, options: Options, methods: Sequence[str] | None = None) -> list[Candidate]:
    """The methods to compare: those named, or all."""
    found = []
    for name in dict.fromkeys(methods or METHODS):
        chosen = replace(options, method=_find("methods", name).info.name)
        try:
            admit(problem, chosen)
            found.append(Candidate(name, minimises(problem, chosen), ""))
        except InvalidInput as refusal:
            found.append(Candidate(name, METHODS[name].info.minimises, refusal.violations[0].message))
    return found


def _find(field: str, name: str) -> Method:
    if name not in METHODS:
        raise InvalidInput.of(field, f"there is no method {quoted(name)}; {suggestion(name, METHODS)}")
    return METHODS[name]


def _features(problem: Problem, options: Options) -> list[str]:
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
