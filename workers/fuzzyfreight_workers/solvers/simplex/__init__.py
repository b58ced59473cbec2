"""The exact solver: a network simplex in whole numbers, steered from Python."""

from .solver import optimise

__all__ = ["optimise"]
