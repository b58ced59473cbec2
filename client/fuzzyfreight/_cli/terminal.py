"""The two output streams, and users' text made safe for them."""

from __future__ import annotations

import json
import sys
import unicodedata
from typing import Any

from rich.console import Console
from rich.text import Text

# Without markup, emoji codes or highlighting, a name is printed as it was given.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)

_JOINERS = "\u200c\u200d"  # Invisible, but needed to spell Persian and the Indic scripts.


def make_text(value: object, style: str = "") -> Text:
    """Anything, with control and direction characters shown as escapes so that the terminal does not obey them."""
    shown = str(value)
    if not shown.isprintable():
        shown = "".join(ascii(char)[1:-1] if _is_control(char) else char for char in shown)
    return Text(shown, style=style)


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") and char not in _JOINERS


def say(value: object, style: str = "") -> None:
    """One line on standard error, left unwrapped so that it can be searched and copied."""
    err.print(make_text(value, style), soft_wrap=True)


def print_json(document: Any) -> None:
    """A document on standard output: indented for a terminal, compact for a pipe, and ASCII for both."""
    sys.stdout.write(json.dumps(document, indent=2 if sys.stdout.isatty() else None, allow_nan=False) + "\n")
    sys.stdout.flush()
