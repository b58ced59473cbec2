"""The network simplex for general graphs."""

from .forest import Forest, find_needs
from .layout import freeze_ends
from .scaling import get_minimums, sum_quantities
from .simplex import NetworkSimplex

__all__ = ["Forest", "NetworkSimplex", "find_needs", "freeze_ends", "get_minimums", "sum_quantities"]
