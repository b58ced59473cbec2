"""Figures for the terminal."""

from ..._wording.figures import format_amount as format_amount
