"""Each compiled rule makes the same steps, with the same scores, as its plain statement."""

from fractions import Fraction

import numpy as np
import pytest

from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
from tests.workers.methods.plain import RULES, Table


def random_table(seed, shape=None):
    """Few distinct costs, so that ties are everywhere; in tenths and thirds too, which doubles cannot hold."""
    rng = np.random.default_rng(seed)
    shape = shape or tuple(map(int, rng.integers(1, 8, 2)))
    rows, columns = np.indices(shape)
    noise = rng.integers(0, rng.choice([1, 2, 3, 6, 50]), shape)
    tilt = rng.integers(0, 9, shape[0])[rows] + rng.integers(0, 9, shape[1])[columns]
    along_a_road = np.abs(rng.integers(0, 9, shape[0])[rows] - rng.integers(0, 9, shape[1])[columns]) ** 2
    whole = [noise, noise, noise + tilt, along_a_road][rng.integers(4)]
    price, unit = (Fraction(1, int(rng.choice([1, 1, 3, 10]))) for _ in range(2))
    is_open = rng.random(shape) >= rng.choice([0, 0, 0.2])
    costs = {(int(i), int(j)): int(whole[i, j]) * price for i, j in np.argwhere(is_open)}
    demand = rng.integers(0, rng.choice([3, 20]), shape[1])
    supply = rng.multinomial(int(demand.sum() * rng.choice([1, 1, 0.6, 1.5])), np.full(shape[0], 1 / shape[0]))
    return costs, [int(amount) * unit for amount in supply], [int(amount) * unit for amount in demand]


def assert_same_steps(method, costs, supply, demand):
    rows, columns = len(supply), len(demand)
    table = [[costs.get((i, j)) for j in range(columns)] for i in range(rows)]
    trace = solve(Problem(costs=table, supply=supply, demand=demand), method=method, trace=True).trace
    if method == "absolute-point":  # The exact solver's finish has no scores.
        trace = [step for step in trace if step.score is not None]
    wanted = Table(costs, supply, demand, dummy=method != "absolute-point").steps(RULES[method])
    cells = [(f"S{i + 1}" if i < rows else None, f"D{j + 1}" if j < columns else None) for i, j, _, _ in wanted]
    assert [(step.source, step.destination) for step in trace] == cells
    assert [step.quantity for step in trace] == pytest.approx([float(amount) for _, _, amount, _ in wanted])
    assert [step.score for step in trace] == pytest.approx([score and float(score) for *_, score in wanted], abs=1e-9)


@pytest.mark.parametrize("method", RULES)
def test_small_tables(method):
    for seed in range(70):
        assert_same_steps(method, *random_table(seed))


@pytest.mark.parametrize("shape", [(3, 70), (70, 3), (14, 15)])
@pytest.mark.parametrize("method", RULES)
def test_tables_that_take_several_words_and_slices(method, shape):
    assert_same_steps(method, *random_table(shape[0], shape))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(2, 140), (140, 3)])
@pytest.mark.parametrize("method", [name for name in RULES if name != "absolute-point"])
def test_tables_that_are_searched_block_by_block(method, shape):
    assert_same_steps(method, *random_table(5, shape))


@pytest.mark.parametrize("method", RULES)
def test_a_vast_cost_does_not_make_the_small_ones_equal(method):
    costs = {(0, 0): 3, (0, 1): 1, (0, 2): 10**15, (1, 0): 1, (1, 1): 4, (1, 2): 2, (2, 0): 5, (2, 1): 7, (2, 2): 9}
    assert_same_steps(method, costs, [4, 5, 6], [7, 3, 5])


@pytest.mark.parametrize("method", [name for name in RULES if name != "modern-zero-suffix"])
def test_negative_costs(method):
    for seed in range(10):
        costs, supply, demand = random_table(seed)
        assert_same_steps(method, {cell: cost - 4 for cell, cost in costs.items()}, supply, demand)
