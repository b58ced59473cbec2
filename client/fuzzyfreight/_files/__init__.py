"""Problem files in, plans out."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from .._errors import InvalidInput
from .._problem import Problem
from .._problem_json import parse_json


def load(path: str | PathLike[str], *, sort_points: bool = False) -> Problem:
    """The problem in a JSON file."""
    try:
        text = Path(path).read_text("utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise InvalidInput.of(str(path), f"cannot be read: {error}") from None
    return Problem.from_json(parse_json(text, str(path)), sort_points=sort_points)
