"""Formulates a Problem as tableaux: ranked costs, and the crisp quantities and limits that a plan must meet."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Problem
from fuzzyfreight._fuzzy.array import Block, FuzzyArray
from fuzzyfreight._fuzzy.shape import Shape
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.problem import replace_fields
from fuzzyfreight._typing import Floats

from .tableau import Tableau


def formulate(problem: Problem, options: Options) -> dict[str, Tableau]:
    """A tableau for each objective, by name. Each counts the shortage and surplus costs."""
    ranking = options.ranker
    surplus, shortage = (None if own is None else own.values(ranking) for own in get_penalties(problem))
    supply, demand = (
        rank_quantities(problem.supply, options, cover=False),
        rank_quantities(problem.demand, options, cover=True),
    )
    shared = supply, demand, *round_limits(problem, options), (surplus, shortage)
    return {name: Tableau(problem.lanes, costs.values(ranking), *shared) for name, costs in problem.objectives.items()}


def get_penalties(problem: Problem) -> tuple[FuzzyArray | None, FuzzyArray | None]:
    """By source, and by destination."""
    return problem.surplus_costs, problem.shortage_costs


def negate_profits(problem: Problem) -> Problem:
    """The greatest profit is the least cost, where each cost is a profit negated."""
    objectives = {
        name: FuzzyArray(
            Block(Shape(b.shape.memberships[::-1]), 0.0 - b.points[:, ::-1], b.positions) for b in cells.blocks
        )
        for name, cells in problem.objectives.items()
    }
    return replace_fields(problem, objectives=objectives)


def rank_quantities(numbers: FuzzyArray, options: Options, *, cover: bool) -> Floats:
    """Expected values, or the ends of the cuts that the service level asks for. Demand is to `cover`; supply is not."""
    level = options.service_level
    if level is None:
        values = numbers.values()
    elif level >= 0.5:
        values = (numbers.upper if cover else numbers.lower)(2 * (1 - level))
    else:
        values = (numbers.lower if cover else numbers.upper)(2 * level)
    return (round_up if cover else round_down)(values) if options.whole_units else values


def cut_quantities(problem: Problem, options: Options, alpha: float) -> tuple[Floats, Floats]:
    """The left and the right ends of the cuts, each with every supply and then every demand."""
    supply = np.array([problem.supply.lower(alpha), problem.supply.upper(alpha)])
    demand = np.array([problem.demand.lower(alpha), problem.demand.upper(alpha)])
    low, high = np.hstack([round_down(supply), round_up(demand)] if options.whole_units else [supply, demand])
    return np.minimum(low, high), high


def round_limits(problem: Problem, options: Options) -> tuple[Floats | None, Floats | None]:
    """Capacities and minimums."""
    capacities, minimums = problem.capacities, problem.minimums
    if not options.whole_units:
        return capacities, minimums
    return None if capacities is None else round_down(capacities), None if minimums is None else round_up(minimums)


def round_down(values: Floats) -> Floats:
    """A value that misses a whole number only by the rounding of its ranking counts as that number."""
    return np.floor(values + np.minimum(values * 1e-14, 0.25))


def round_up(values: Floats) -> Floats:
    return np.ceil(values - np.minimum(values * 1e-14, 0.25))
