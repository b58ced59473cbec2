"""How low and how high the optimal cost can turn out: Liu and Kao's use of the extension principle."""

from .box import Solved
from .levels import find_cost_range

__all__ = ["Solved", "find_cost_range"]
