"""What single methods ask of a problem, beyond their features. Importing this loads no compiled code.

Each function raises InvalidInput, naming the field, unless its condition holds.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight import InvalidInput, Problem
from fuzzyfreight._fuzzy.shape import Shape, merge_shapes
from fuzzyfreight._model.options import Options
from fuzzyfreight._text import format_figure, format_name

from .judgements import find_inconsistencies

_SPARE_CELLS = 10_000_000  # How far a method may blow a problem up, whatever its size.
_SPARE_FACTOR = 8


def require_full_table(problem: Problem, options: Options) -> None:
    """A list of lanes is not so sparse that the full table would dwarf it."""
    rows, columns = problem.shape
    if rows * columns > max(_SPARE_CELLS, _SPARE_FACTOR * problem.lanes.count):
        raise InvalidInput.of(
            "method",
            f"{options.method} works on the full table of {rows * columns:,} cells, and this problem has only "
            f"{problem.lanes.count:,} lanes; exact needs memory for the lanes alone",
        )


def merge_layer_shapes(problem: Problem) -> Shape:
    """The shape of fuzzy shipments: it has a point wherever a supply, a demand or a cost bends."""
    numbers = (problem.supply, problem.demand, *problem.objectives.values())
    return merge_shapes([shape for array in numbers for shape in array.shapes], symmetric=True)


def require_layers(problem: Problem, options: Options) -> None:
    """The problem splits into layers, and not too many."""
    if not options.ranker.linear:
        raise InvalidInput.of(
            "ranking",
            f"{options.method} needs a linear ranking: expected, integral or graded-mean; exact can use any",
        )
    if options.service_level is not None:
        raise InvalidInput.of(
            "service_level", f"{options.method} meets every point of the demand, not one level of it; exact can"
        )
    count, size = merge_layer_shapes(problem).arity, problem.lanes.count + sum(problem.shape)
    if count * size > max(_SPARE_CELLS, _SPARE_FACTOR * problem.nbytes // 8):
        raise InvalidInput.of(
            "method",
            f"{options.method} would need {count:,} layers to hold all this problem's shapes; exact needs none",
        )


def require_consistency(problem: Problem, options: Options) -> None:
    if not options.allow_inconsistent and (faults := find_inconsistencies(problem)):
        advice = ". Revise the judgements, or accept them with --allow-inconsistent"
        raise InvalidInput(replace(fault, message=fault.message + advice) for fault in faults)


def require_no_negative_costs(problem: Problem, options: Options) -> None:
    """The harmonic mean is defined."""
    lanes = problem.lanes
    for name, costs in problem.objectives.items():
        if all(block.points[:, 0].min() >= 0 for block in costs.blocks):
            continue
        values = costs.values(options.ranker)
        negative = np.flatnonzero(values < 0 if lanes.blocked is None else (values < 0) & ~lanes.blocked)[:1]
        for lane, row, column in zip(negative, *lanes.find_ends(negative), strict=True):
            table = "costs" if list(problem.objectives) == ["cost"] else f"objectives.{format_name(name)}"
            raise InvalidInput.of(
                f"{table}[{row}][{column}]" if lanes.dense else f"lanes[{lane}]",
                f"{options.method} takes a harmonic mean, which allows no negative value, but the {format_name(name)} "
                f"from {format_name(problem.source_names[row])} to {format_name(problem.destination_names[column])} "
                f"ranks {format_figure(values[lane])}; exact can take it",
            )
