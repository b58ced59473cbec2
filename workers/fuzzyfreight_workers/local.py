"""Solving in the caller's own process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Unpack

from fuzzyfreight import Comparison, InvalidInput, MethodInfo, Network, Problem, Progress, Solution
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import OptionArguments, Options
from fuzzyfreight._text import quote

from .admission import registry
from .control import Control


def solve(
    problem: Instance,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    previous: Solution | None = None,
    **options: Unpack[OptionArguments],
) -> Solution:
    """The same Solution that the service gives. An infeasible problem is a result, not an error.

    Args:
        problem: a Problem or a Network.
        on_progress: called with a Progress a few times a second, and with each better plan of a search.
        previous: for a what-if, the solution before the changes. The solve starts there, and says what moved.
        options: such as `hedge=True` or `time_limit=10`. docs/model.md lists them.

    Raises:
        InvalidInput: if an option is unknown or does not suit the problem.

    >>> solve(Problem(costs=[[4, 6], [5, 3]], supply=[10, 10], demand=[8, 12])).value
    74.0
    """
    from . import engine  # It loads Numba, which the gateway must not.

    return engine.run(_check_kind(problem), Options.of(**options), Control(report=on_progress), previous)


def compare(
    problem: Instance, *, methods: Sequence[str] | None = None, **options: Unpack[OptionArguments]
) -> Iterator[Comparison]:
    """Each method's result in turn, or the reason why it does not apply.

    Args:
        problem: a Problem. Only `exact` applies to a Network.
        methods: their names. The default is all of them.
        options: as for `solve`, except `method`.
    """
    from . import engine, warmup

    shared = Options.of(**options)
    candidates = registry.list_candidates(_check_kind(problem), shared, methods)
    warmup.load_kernels()  # Or the first method to need a kernel would be charged for loading it.

    def run(candidate: registry.Candidate) -> Comparison:
        if candidate.reason:
            return Comparison(candidate.method, candidate.minimises, reason=candidate.reason)
        try:
            solution = engine.run(problem, replace(shared, method=candidate.method))
        except InvalidInput as refusal:
            return Comparison(candidate.method, candidate.minimises, reason=refusal.violations[0].message)
        return Comparison(candidate.method, candidate.minimises, solution, seconds=solution.statistics.seconds)

    return map(run, candidates)


def _check_kind(problem: object) -> Instance:
    if not isinstance(problem, (Problem, Network)):
        raise InvalidInput.of(
            "problem", f"must be a Problem or a Network, not {quote(problem)}; build one, or load(path)"
        )
    return problem


class LocalSolver:
    """What the command line uses in place of a Client for --in-process."""

    solve = staticmethod(solve)
    compare = staticmethod(compare)

    @staticmethod
    def methods() -> Sequence[MethodInfo]:
        return registry.list_methods()
