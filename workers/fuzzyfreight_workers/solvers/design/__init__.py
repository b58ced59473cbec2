"""Network design: programs with fixed costs, trucks, choices or whole units. See docs/design.md."""

from .solver import load_kernels, solve_design

__all__ = ["load_kernels", "solve_design"]
