"""The two output streams, and users' text made safe for them."""

from __future__ import annotations

import json
import sys
from typing import Any

from rich.console import Console
from rich.text import Text

from .._text import spell_controls

# Without markup, emoji codes or highlighting, a name is printed as it was given.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def make_text(value: object, style: str = "") -> Text:
    """Anything, made safe to print."""
    return Text(spell_controls(str(value)), style=style)


def print_line(value: object = "", style: str = "") -> None:
    out.print(make_text(value, style), soft_wrap=True)


def say(value: object, style: str = "") -> None:
    """One line on standard error, left unwrapped so that it can be searched and copied."""
    err.print(make_text(value, style), soft_wrap=True)


def print_json(document: Any) -> None:
    """A document on standard output: indented for a terminal, compact for a pipe, and ASCII for both."""
    sys.stdout.write(json.dumps(document, indent=2 if sys.stdout.isatty() else None, allow_nan=False) + "\n")
    sys.stdout.flush()
