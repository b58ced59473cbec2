"""Turns several objectives into the one that a method minimises."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._text import listing
from fuzzyfreight._typing import Floats

from ..network import Network
from ..task import Task
from .certified import Unproved
from .frontier import NoPlan, frontier_of


def combined(task: Task) -> tuple[Network, tuple[str, ...]]:
    """The network that a method on ranked costs minimises, and warnings."""
    if len(task.problem.objectives) == 1:
        return task.network, ()
    if task.options.priority is not None:
        return task.networks[task.options.priority[0]], ()
    weights, warnings = weighting(task)
    return frontier_of(task).blend(weights), warnings


def weighting(task: Task) -> tuple[Floats, tuple[str, ...]]:
    """The given weights, or else one over each objective's range, with a warning."""
    if task.options.weights is not None:
        return np.array(task.options.weights), ()
    names, advice = listing(list(task.problem.objectives)), "Give weights or a priority to choose otherwise."
    try:
        scales = frontier_of(task).payoff.scales
    except Unproved as stop:
        unscaled = f"{stop} before the objectives' ranges were known, so {names} were added up as they are. {advice}"
        return np.ones(len(task.networks)), () if isinstance(stop, NoPlan) else (unscaled,)
    return 1 / scales, (
        f"The objectives {names} were given equal weights, after each was scaled by its range. {advice}",
    )


def tie_breakers(task: Task) -> list[Network]:
    """The objectives that the combined network ignores, most important first."""
    weights, priority = task.options.weights, task.options.priority
    if priority is not None:
        return [task.networks[name] for name in dict.fromkeys([*priority, *task.networks])][1:]
    if weights is not None:
        return [network for weight, network in zip(weights, task.networks.values(), strict=True) if not weight]
    return []
