"""Problem files in, plans out.

bytes -> grids of cells (`formats`) -> a layout that says where each part stands (`arrangement`, with `tableau` and
`lists`) -> numbers (`cells`, `values`) -> a Problem (`assembly`).
"""

from .loading import load

__all__ = ["load"]
