"""Flows whose arcs share limits, as products share a hub."""

from .programme import Scales, add_prices, build_programme, read_prices, snap_to_limits, sum_loads
from .solver import solve_shared

__all__ = ["Scales", "add_prices", "build_programme", "read_prices", "snap_to_limits", "solve_shared", "sum_loads"]
