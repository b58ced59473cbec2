"""Network design: programs with fixed costs, trucks, choices or whole units. See docs/design.md."""

from .solver import solve_design

__all__ = ["solve_design"]
