"""Turns several objectives into the one that a method minimises."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzyfreight._text import join_names
from fuzzyfreight._typing import Floats

from ..control import Unproved
from ..formulation.tableau import Tableau
from ..solvers.multiobjective.frontier import NoPlan
from .task import Task


class Blend(NamedTuple):
    """The tableau that a method on ranked costs minimises, with the objectives' weights in it."""

    tableau: Tableau
    weights: Floats | None = None
    warnings: tuple[str, ...] = ()


def combine_objectives(task: Task) -> Blend:
    if len(task.problem.objectives) == 1:
        return Blend(task.tableau)
    if task.options.priority is not None:
        return Blend(task.tableaux[task.options.priority[0]])
    weights, warnings = choose_weights(task)
    return Blend(task.frontier.blend(weights), weights, warnings)


def choose_weights(task: Task) -> tuple[Floats, tuple[str, ...]]:
    """The given weights, or else one over each objective's range, with a warning."""
    if task.options.weights is not None:
        return np.array(task.options.weights), ()
    names, advice = join_names(list(task.problem.objectives)), "Give weights or a priority to choose otherwise."
    try:
        scales = task.frontier.payoff.scales
    except Unproved as stop:
        unscaled = f"{stop} before the objectives' ranges were known, so {names} were added up as they are. {advice}"
        return np.ones(len(task.tableaux)), () if isinstance(stop, NoPlan) else (unscaled,)
    return 1 / scales, (
        f"The objectives {names} were given equal weights, after each was scaled by its range. {advice}",
    )


def list_tie_breakers(task: Task) -> list[Tableau]:
    """The objectives that the combined tableau ignores, most important first."""
    weights, priority = task.options.weights, task.options.priority
    if priority is not None:
        return [task.tableaux[name] for name in dict.fromkeys([*priority, *task.tableaux])][1:]
    if weights is not None:
        return [tableau for weight, tableau in zip(weights, task.tableaux.values(), strict=True) if not weight]
    return []
