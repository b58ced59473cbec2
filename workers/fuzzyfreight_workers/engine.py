"""The pipeline: admit, formulate, solve, verify, analyse."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from fuzzyfreight import CheckFailed, InvalidInput, Network, Problem, Solution
from fuzzyfreight._model.conversion import as_network
from fuzzyfreight._model.network import Instance
from fuzzyfreight._model.options import Options

from . import compiler
from .admission import networks, registry
from .analysis.answers import add_saving, analyse, is_worth_hedging, restore_profits
from .analysis.certified import certify
from .analysis.network.account import account_for_network
from .analysis.tableau import account_for_tableau, explore_alternatives
from .analysis.what_if import compare_with_previous
from .control import Control
from .formulation.network import NetworkModel
from .formulation.transport import formulate, negate_profits
from .formulation.warm_start import lay_out_flows
from .methods.task import Task
from .solvers.certified import Prover
from .verify.network.verdict import verify_network
from .verify.verdict import verify


def run(
    instance: Instance, options: Options, control: Control | None = None, previous: Solution | None = None
) -> Solution:
    """Raises InvalidInput, Cancelled or CheckFailed. `previous` is the solution before a what-if's changes."""
    instance, control = registry.admit(instance, options, previous), control or Control()
    control.limit(options.time_limit or networks.choose_time_limit(instance, options))
    compiler.on_compile.set(control.report_compiling)
    control.stage("solving", f"Solving by {options.method}")
    if options.maximise and isinstance(instance, Problem):
        instance = negate_profits(instance)
    if networks.is_hedged(instance, options):
        average = _solve(instance, replace(options, hedge=False, budget=None), control.share(1 / 3), None)
        solution = add_saving(_solve(instance, options, control, previous or average), average, "saving")
    else:
        solution = _solve(instance, options, control, previous)
        if is_worth_hedging(instance, options, solution):
            with suppress(InvalidInput, CheckFailed):  # Only a hint is lost: the plan itself has been verified.
                hedging = Options(hedge=True, ranking=options.ranking, gamma=options.gamma)
                hedged = _solve(registry.admit(instance, hedging), hedging, control.share(1 / 2), solution)
                solution = add_saving(solution, hedged, "possible_saving")
    if options.maximise:
        solution = restore_profits(solution)
    answers = {} if previous is None else compare_with_previous(solution, previous)
    return replace(solution, statistics=replace(solution.statistics, seconds=control.elapsed), **answers)


def _solve(instance: Instance, options: Options, control: Control, start: Solution | None) -> Solution:
    if isinstance(instance, Problem) and networks.is_tableau(instance, options):
        return _solve_tableau(instance, options, control, start)
    return _solve_network(instance, options, control, start)


def _solve_tableau(problem: Problem, options: Options, control: Control, start: Solution | None) -> Solution:
    task = Task(problem, options, control, formulate(problem, options), Prover(control, certify), start)
    proposal = import_module(registry.METHODS[options.method].module).run(task)
    verdict = verify(problem, options, proposal)
    solution = analyse(problem, options, verdict, account_for_tableau(task, proposal, verdict))
    return explore_alternatives(task, proposal, verdict, solution)


def _solve_network(instance: Instance, options: Options, control: Control, start: Solution | None) -> Solution:
    from .methods.network import solve_network  # As for any method, its solvers are imported when they are needed.

    network = instance if isinstance(instance, Network) else as_network(instance)
    model = NetworkModel(network, options)
    proposal = solve_network(model, control, options.gap, lay_out_flows(model, instance, start))
    del model  # Verify needs as much memory again.
    audit = verify_network(network, options, proposal)
    return analyse(instance, options, audit.verdict, account_for_network(instance, audit, proposal.pivots))
