"""Messages are written with the command line's flags. Over gRPC they name the request's fields instead."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import fields, replace

from .._errors import InvalidInput, Violation
from .._model.options import Options
from .._results.solution import Solution

Translate = Callable[[str], str]

_FIELDS = {
    "--ranking integral": 'options.ranking = "integral"',
    "use --sort-points (sort_points=True)": "sort each number's points",
    "solve the problem as one, with --network": "submit the problem in the field `network`",
    "choose one with --objective": "send just one of the objectives",
    **{f"--{option.name.replace('_', '-')}": f"options.{option.name}" for option in fields(Options)},
}


def _make_translator(terms: Mapping[str, str]) -> Translate:
    """A term that is quoted, or is part of a longer word, is the user's own text and stays."""
    pattern = re.compile(rf"""(?<![\w'"-])({"|".join(map(re.escape, terms))})(?![\w-])""")
    return lambda text: pattern.sub(lambda match: terms[match[0]], text)


name_fields = _make_translator(_FIELDS)
name_flags = _make_translator({field: flag for flag, field in _FIELDS.items()})


def translate_error(error: InvalidInput, translate: Translate) -> InvalidInput:
    return InvalidInput(Violation(fault.field, translate(fault.message)) for fault in error.violations)


def translate_solution(solution: Solution, translate: Translate) -> Solution:
    message, warnings = translate(solution.message), tuple(map(translate, solution.warnings))
    is_same = (message, warnings) == (solution.message, solution.warnings)
    return solution if is_same else replace(solution, message=message, warnings=warnings)
