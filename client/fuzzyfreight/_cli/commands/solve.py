"""`fuzzyfreight solve`."""

from __future__ import annotations

from ..backend import InProcess, open_backend
from ..connection import Connection
from ..outputs import Outputs, make_title
from ..reading import ProblemFile, Reading, read_problem
from ..render.progress import open_progress_line
from ..solving import SolvingOne


def solve(
    file: ProblemFile,
    *,
    solving: SolvingOne,
    outputs: Outputs,
    reading: Reading,
    in_process: InProcess = False,
    connection: Connection,
) -> None:
    """Plan the shipments for a problem file, on a private service unless --server or --in-process is given."""
    options = solving.options()
    outputs.check(file)
    problem = read_problem(file, reading, maximise=bool(options.get("maximise")))
    with open_backend(connection, in_process) as backend, open_progress_line(outputs.preview) as show_progress:
        solution = backend.solve(problem, on_progress=show_progress, **options)
    outputs.deliver(solution, problem, make_title(file))
