"""Saaty's analytic hierarchy process. Importing this loads no compiled code."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import Problem, Violation
from fuzzyfreight._model.names import ByName, Names
from fuzzyfreight._results.explanation import Ahp, Priorities
from fuzzyfreight._text import format_name
from fuzzyfreight._typing import Floats

_RANDOM_INDEX = (0, 0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
_HIGHEST_RATIO = 0.1


def derive_weights(matrix: Floats) -> Floats:
    """The row means of the matrix, once each column adds up to 1."""
    weights: Floats = (matrix / matrix.sum(axis=0)).mean(axis=1)
    return weights


def derive_priorities(matrix: Floats, names: Names) -> Priorities:
    size, weights = len(matrix), derive_weights(matrix)
    lambda_max = float((matrix @ weights / weights).mean())
    index = (lambda_max - size) / (size - 1) if size > 1 else 0.0
    # Beyond Saaty's table, Alonso and Lamata's fit.
    random_index = _RANDOM_INDEX[size] if size < len(_RANDOM_INDEX) else (1.7699 * size - 4.3513) / (size - 1)
    return Priorities(
        weights=ByName(names, weights),
        lambda_max=lambda_max,
        consistency_index=index,
        consistency_ratio=index / random_index if random_index else 0.0,
    )


def analyse_judgements(problem: Problem) -> Ahp | None:
    if (given := problem.judgements) is None:
        return None
    return Ahp(
        derive_priorities(given.sources, problem.source_names),
        derive_priorities(given.destinations, problem.destination_names),
    )


def find_inconsistencies(problem: Problem) -> list[Violation]:
    """For each matrix that contradicts itself, its worst pair."""
    if (given := problem.judgements) is None:
        return []
    found = (
        _find_unreciprocated(field, matrix, names) or _find_contradiction(field, matrix, names)
        for field, matrix, names in (
            ("judgements.sources", given.sources, problem.source_names),
            ("judgements.destinations", given.destinations, problem.destination_names),
        )
    )
    return [violation for violation in found if violation]


def _find_unreciprocated(field: str, matrix: Floats, names: Names) -> Violation | None:
    """A pair passes if its product is within a tenth of 1, or the smaller is one over the larger to one decimal."""
    smaller, larger = np.minimum(matrix, matrix.T), np.maximum(matrix, matrix.T)
    rounded = (np.abs(smaller - 1 / larger) <= 0.05 + 1e-9) & (smaller == np.round(smaller, 1))
    wrong = (np.abs(smaller * larger - 1) > 0.1 + 1e-9) & ~rounded
    if not wrong.any():
        return None
    i, j = divmod(int((np.abs(np.log(smaller * larger)) * wrong).argmax()), len(matrix))
    first, second = format_name(names[i]), format_name(names[j])
    if i == j:
        return Violation(f"{field}[{i}][{j}]", f"{first} against itself is {matrix[i, j]:g}, not its own reciprocal, 1")
    pair = f"{first} against {second} is {matrix[i, j]:g}, and {second} against {first} is {matrix[j, i]:g}"
    return Violation(f"{field}[{i}][{j}]", f"{pair}: these are not reciprocal")


def _find_contradiction(field: str, matrix: Floats, names: Names) -> Violation | None:
    ratio = derive_priorities(matrix, names).consistency_ratio
    if ratio < _HIGHEST_RATIO:
        return None
    weights = derive_weights(matrix)
    implied = weights[:, None] / weights
    i, j = divmod(int(np.triu(np.abs(np.log(matrix) - np.log(implied)), 1).argmax()), len(matrix))
    return Violation(
        f"{field}[{i}][{j}]",
        f"the judgements are inconsistent: their consistency ratio is {ratio:.3g}, not below {_HIGHEST_RATIO}. "
        f"The worst pair is {format_name(names[i])} against {format_name(names[j])}: "
        f"it is {matrix[i, j]:g}, where the weights imply {implied[i, j]:.3g}",
    )
