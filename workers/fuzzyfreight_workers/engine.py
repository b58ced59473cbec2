"""The pipeline: admit, formulate, solve, verify, analyse."""

from __future__ import annotations

from importlib import import_module

from fuzzyfreight import Problem, Solution
from fuzzyfreight._model.options import Options

from .admission import registry
from .analysis.answers import analyse
from .analysis.certified import certify
from .control import Control
from .formulation.transport import formulate
from .methods.task import Task
from .solvers.certified import Prover
from .verify.verdict import verify


def run(
    problem: Problem, options: Options, control: Control | None = None, previous: Solution | None = None
) -> Solution:
    """Raises InvalidInput, Cancelled or CheckFailed. `previous` is the solution before a what-if's changes."""
    registry.admit(problem, options, previous)
    method, control = import_module(registry.METHODS[options.method].module), control or Control()
    control.limit(options.time_limit)
    control.stage("solving", f"Solving by {options.method}")
    task = Task(problem, options, control, formulate(problem, options), Prover(control, certify), previous)
    proposal = method.run(task)
    return analyse(task, proposal, verify(problem, options, proposal))
