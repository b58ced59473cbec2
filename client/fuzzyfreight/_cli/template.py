"""The `template` command."""

from __future__ import annotations

from .._errors import InvalidInput


def template() -> None:
    """Write a workbook to fill in."""
    raise InvalidInput.of("template", "is not written yet")
