"""Reads the cells that a Layout points at, and builds the Problem or the Network."""

from __future__ import annotations

from ..._model.network import Instance
from ..layout import Layout
from ..settings import Settings
from .network import build_network
from .problem import build_problem
from .reader import LayoutReader
from .safeguards import check_markup, check_profit
from .units import convert_units


def assemble(layout: Layout, where: str, settings: Settings) -> Instance:
    """Adds to the layout's notes."""
    check_profit(layout, settings)
    check_markup(layout.runs, settings, layout.notes)
    convert_units(layout, settings)
    reader = LayoutReader(layout, where, settings)
    is_network = settings.network or layout.has_network_columns or layout.has_hubs
    instance = build_network(reader) if is_network else build_problem(reader)
    reader.note_assumptions()
    return instance
