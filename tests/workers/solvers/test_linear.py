import numpy as np
from hypothesis import given, settings

from fuzzyfreight_workers.compiler import Kernel
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.formulation.program import ConvexCosts, Program
from fuzzyfreight_workers.solvers.linear import solve_linear
from tests.workers.solvers.flow.programs import RNGS, draw_flow


@settings(max_examples=30)
@given(RNGS)
def test_interpreted_kernels_give_what_compiled_ones_do(rng):
    flow, results = draw_flow(rng, has_shortages=rng.random() < 0.8), []
    arcs = np.flatnonzero(flow.tails == len(flow.demands) - 1)
    corners = np.sort(rng.random((2, len(arcs), 9)), axis=2).reshape(2, -1)
    convex = ConvexCosts(arcs, 9 * np.arange(len(arcs) + 1), *corners) if rng.random() < 0.5 else None
    for seconds in (60, 0):
        Kernel.seconds_to_interpret = seconds
        results.append(vars(solve_linear(Program(flow, convex=convex), Control())))
    np.testing.assert_equal(*results)
