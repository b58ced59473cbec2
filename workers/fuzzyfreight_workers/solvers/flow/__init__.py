"""The network simplex for general graphs."""

from .forest import Forest
from .layout import freeze_ends
from .scaling import get_minimums, sum_quantities
from .simplex import NetworkSimplex

__all__ = ["Forest", "NetworkSimplex", "freeze_ends", "get_minimums", "sum_quantities"]
