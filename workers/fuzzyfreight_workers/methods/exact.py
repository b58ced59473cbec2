"""`exact`: the proved optimum of the ranked costs; with several objectives, the weighted or lexicographic one."""

from __future__ import annotations

from dataclasses import replace

from ..control import Unproved
from ..formulation.warm_start import find_warm_start
from ..plans import Proposal
from ..solvers.multiobjective.lexicographic import break_ties
from ..solvers.simplex import optimise
from .objectives import combine_objectives, list_tie_breakers
from .solved import trace_optimum
from .task import Task


def run(task: Task) -> Proposal:
    blend, doubt = combine_objectives(task), ""
    found = optimise(blend.tableau, task.control, *find_warm_start(task.problem, task.previous))
    if (others := list_tie_breakers(task)) and found.finished:
        try:
            if (first := task.prover.certify(blend.tableau, found)) is not None:
                found = replace(found, plan=break_ties(blend.tableau, first, others, task.prover).plan)
        except Unproved as stop:
            doubt = f"{stop} before ties were broken by the other objectives."
    proposal = Proposal.from_optimum(found, weights=blend.weights, warnings=blend.warnings, doubt=doubt)
    return trace_optimum(task, blend.tableau, proposal, found.potentials)
