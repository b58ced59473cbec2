"""Reads the user's own tables and options, so that a fault in the formulation cannot pass its own check."""

from __future__ import annotations

from functools import reduce

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.options import Options
from fuzzyfreight._typing import Floats

from ..admission.registry import HARMONIC_MEAN, METHODS
from .tableau import TableauChecker


def read_tableau(problem: Problem, options: Options, weights: Floats | None = None) -> TableauChecker:
    """Under the sum of the objectives by `weights`, in which each objective counts the penalties; or as options say."""
    ranking, names = options.ranker, list(problem.objectives)
    costs = [numbers.values(ranking) for numbers in problem.objectives.values()]
    blend, times = costs[names.index(options.priority[0]) if options.priority else 0], 1.0
    if len(costs) > 1 and METHODS[options.method].info.minimises == HARMONIC_MEAN:
        with np.errstate(divide="ignore", over="ignore"):
            blend = len(costs) / reduce(np.add, (1 / np.abs(each) for each in costs))
    elif weights is not None:
        blend = reduce(np.add, (w * each for w, each in zip(weights, costs, strict=True) if w))
        times = float(weights.sum())
    penalties = problem.surplus_costs, problem.shortage_costs
    surplus, shortage = (None if own is None else times * own.values(ranking) for own in penalties)
    return TableauChecker(
        problem.lanes,
        blend,
        read_quantities(problem.supply, options, cover=False),
        read_quantities(problem.demand, options, cover=True),
        None if problem.capacities is None else round_limit(problem.capacities, options, up=False),
        None if problem.minimums is None else round_limit(problem.minimums, options, up=True),
        (surplus, shortage),
    )


def read_quantities(numbers: FuzzyArray, options: Options, *, cover: bool) -> Floats:
    """The mean; or what, with the service level's credibility, will `cover` a demand or be there of a supply."""
    if (level := options.service_level) is None:
        return round_limit(numbers.values(), options, up=cover)
    end = numbers.upper if (level >= 0.5) == cover else numbers.lower
    return round_limit(end(2 * min(level, 1 - level)), options, up=cover)


def round_limit(values: Floats, options: Options, *, up: bool) -> Floats:
    if not options.whole_units:
        return values
    margin = np.minimum(1e-14 * np.abs(values), 0.25)
    return np.ceil(values - margin) if up else np.floor(values + margin)
