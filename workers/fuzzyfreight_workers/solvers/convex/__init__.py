"""Flows with convex, piecewise quadratic costs."""

from .segments import find_marginals, integrate_costs
from .solver import solve_convex

__all__ = ["find_marginals", "integrate_costs", "solve_convex"]
