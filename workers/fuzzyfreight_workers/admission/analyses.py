"""Whether the analysis options suit a problem. Importing this loads no compiled code."""

from __future__ import annotations

from fuzzyfreight import InvalidInput, Problem, Solution
from fuzzyfreight._errors import Faults
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options
from fuzzyfreight._text import format_name, join_names, quote, suggest

_OWN_COMPROMISE = ("max-min", "modern-zero-suffix")
_MOST_CASE_FIGURES = 5_000_000  # Each level of a cost range gives every supply and demand twice.
_LEVELS_ALWAYS_ALLOWED = 11


def admit(problem: Problem, options: Options) -> None:
    """Raises InvalidInput, naming the option."""
    faults, names = Faults(), list(problem.objectives)
    if len(names) == 1:
        only = f"needs several objectives, and this problem has only {format_name(names[0])}"
        for option in ("weights", "priority", "pareto"):
            if getattr(options, option):
                faults.add(option, only)
        if options.method == "max-min":
            faults.add("method", f"max-min {only}; exact gives its optimum")
    else:
        if options.weights is not None and len(options.weights) != len(names):
            faults.add("weights", f"give {len(names)}, one each for {join_names(names)}, not {len(options.weights)}")
        for name in options.priority or ():
            if name not in names:
                faults.add("priority", f"there is no objective {quote(name)}; {suggest(name, names)}")
        for option in ("weights", "priority"):
            if getattr(options, option) and not follows_weights(options):
                faults.add(
                    option, f"{options.method} strikes its own balance among the objectives; exact follows yours"
                )
    if options.cost_range is not None:
        most = max(_MOST_CASE_FIGURES // sum(problem.shape), _LEVELS_ALWAYS_ALLOWED)
        if options.cost_range > most:
            faults.add("cost_range", f"a problem of this size allows at most {most} levels, not {options.cost_range}")
    faults.raise_any()


def follows_weights(options: Options) -> bool:
    return options.method not in _OWN_COMPROMISE


def describe_ranked_objective(problem: Problem, options: Options) -> str:
    """In words, what the methods that work on ranked costs minimise."""
    if options.priority:
        return f"ranked {options.priority[0]}"
    if len(problem.objectives) == 1:
        return f"ranked {next(iter(problem.objectives))}"
    return "the weighted sum of the ranked objectives" if options.weights else "the sum of the scaled objectives"


def find_money_objective(problem: Problem) -> str:
    """The objective that a budget and a cost range are about."""
    return "cost" if "cost" in problem.objectives else next(iter(problem.objectives))


def check_previous(problem: Instance, previous: object) -> None:
    """Raises InvalidInput unless the solution before a what-if is one of a problem with the same places."""
    if not isinstance(previous, Solution):
        raise InvalidInput.of("previous", f"must be a Solution, not {quote(previous)}")
    before = previous.allocations
    if not isinstance(problem, Problem):  # Shipments are matched by name, so a network may gain or lose sites.
        if not any(name in problem.site_names.places for name in before.source_names.all):
            raise InvalidInput.of("previous", "must be the solution of a network with some of the same sites")
        return
    for old, new in (
        (before.source_names, problem.source_names),
        (before.destination_names, problem.destination_names),
    ):
        if len(old) != len(new) or (old.given != new.given and old != new):
            raise InvalidInput.of(
                "previous", "must be the solution of a problem with the same sources and destinations"
            )
