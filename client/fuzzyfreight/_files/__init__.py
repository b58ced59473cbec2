"""Problem files in, plans out.

1. `formats` turns bytes into sheets: grids of cells, with what the file shows of them beside their content.
2. `blocks` cuts each sheet into the tables that it holds.
3. `roles` tells what each block is, with `tableau` and `lists`, and gives a Layout: where each column stands.
4. `assembly` reads those cells, and builds the Problem or the Network.

`words` knows what headings, titles and units mean, and `cells` how numbers and dates are typed. `export` writes plans.
"""

from .formats.opening import list_problem_files
from .loading import load

__all__ = ["list_problem_files", "load"]
