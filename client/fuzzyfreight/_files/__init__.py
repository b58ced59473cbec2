"""Problem files in, plans out.

bytes (`opening`, `decoding`) -> grids of cells (`delimited`, `workbooks`) -> a layout that says where each part stands
(`arrangement`; `survey`, `placing` and `tableau`; `headed` and `lists`) -> numbers (`scanning`, `notation`,
`conventions`, `values`) -> a Problem (`assembly`).
"""

from .loading import load

__all__ = ["load"]
