"""MODI's steps, fuzzy quantities, and the bounds on a trace."""

import json

import numpy as np
import pytest

from fuzzyfreight import FuzzyNumber, InvalidInput, Problem, Status
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.methods import tracing
from tests.workers.methods.problems import fuzzy_problem, paper


def random_table(seed, rows, columns, top=9, points=1):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 5, columns) + rows
    supply = 1 + rng.multinomial(demand.sum() - rows + rng.choice([0, 0, 7]), np.full(rows, 1 / rows))
    spread = np.linspace(-1, 1, points) if points > 1 else 0
    costs = rng.integers(1, top, (rows, columns))
    return costs, Problem(costs=costs, supply=supply[:, None] + spread, demand=demand[:, None] + spread)


def test_each_pivot_is_the_textbook_s():
    """The shown potentials fit the basis, the most negative cell enters, and the least on a losing corner moves."""
    pivots = 0
    for seed in range(40):
        costs, problem = random_table(seed, 2 + seed % 4, 3 + seed % 3)
        solution = solve(problem, method="north-west", improve=True, trace=True)
        value = solution.statistics.start_value
        for step in (step for step in solution.trace if step.kind != "ship"):
            table = step.table
            held, nets = (np.array(rows, float) for rows in (table.quantities, table.entries))
            padded = np.pad(costs, [(0, 0), (0, held.shape[1] - costs.shape[1])])
            reduced = padded - np.add.outer(table.source_margin, table.destination_margin)
            assert np.count_nonzero(~np.isnan(held)) == sum(held.shape) - 1
            assert np.where(np.isnan(held), nets, 0) == pytest.approx(reduced)
            assert np.nansum(held * padded) == pytest.approx(value)
            if step.kind == "test":
                assert reduced.min() >= 0
                continue
            loop = [(table.sources.index(c.source), table.destinations.index(c.destination)) for c in step.loop]
            assert step.score == reduced.min() == reduced[loop[0]] < 0
            assert all(a[0] == b[0] or a[1] == b[1] for a, b in zip(loop, loop[1:] + loop[:1], strict=True))
            assert step.quantity == min(held[corner] for corner in loop[1::2])
            assert step.leaving in step.loop[1::2]
            value, pivots = value + step.score * step.quantity, pivots + 1
        assert solution.trace[-1].kind == "test"
        assert solution.statistics.pivots == sum(step.kind == "pivot" for step in solution.trace)
    assert pivots > 80


@pytest.mark.parametrize("method", ["zero-termination", "absolute-point"])
@pytest.mark.parametrize("improve", [False, True])
def test_a_fuzzy_quantity_ranks_as_its_crisp_one(method, improve):
    for seed in range(25):
        solution = solve(fuzzy_problem(seed), method=method, improve=improve, trace=True)
        json.dumps(solution.to_json(), allow_nan=False)
        for shipment in solution.allocations:
            assert shipment.fuzzy_quantity.rank() == pytest.approx(shipment.quantity, abs=1e-9)
        for crisp, fuzzy in ((solution.surplus, solution.fuzzy_surplus), (solution.shortage, solution.fuzzy_shortage)):
            assert {name: number.rank() for name, number in fuzzy.items()} == pytest.approx(dict(crisp), abs=1e-9)


def test_a_tie_in_rank_ships_the_demand():
    problem = Problem(costs=[[1]], supply=[[0, 5, 10]], demand=[[4, 5, 6]])
    assert solve(problem, method="zero-termination").allocations[0].fuzzy_quantity == FuzzyNumber([4, 5, 6])


def test_fuzzy_quantities_that_outgrow_their_digits_are_worked_out_afresh():
    _, problem = random_table(1, 70, 70, top=1000, points=3)
    solution = solve(problem, method="zero-termination", improve=True)
    assert solution.status is Status.OPTIMAL
    assert any("too wide" in warning for warning in solution.warnings)
    assert [a.fuzzy_quantity.rank() for a in solution.allocations] == pytest.approx(solution.allocations.quantities)


def test_on_a_large_table_pivots_are_counted_but_not_traced():
    _, problem = random_table(2, 210, 200, top=1000)
    solution = solve(problem, method="north-west", improve=True, trace=True)
    assert (solution.status, solution.value) == (Status.OPTIMAL, solve(problem).value)
    assert solution.trace_omitted == solution.statistics.pivots > 0
    assert {(step.kind, step.table) for step in solution.trace} == {("ship", None)}


def test_a_long_trace_is_cut_says_so_and_travels_in_small_pieces():
    _, problem = random_table(3, 1, tracing.MOST_STEPS + 7, points=24)
    solution = solve(problem, method="zero-termination", trace=True)
    assert len(solution.trace) == tracing.MOST_STEPS
    assert solution.trace_omitted == 7 + len(solution.surplus)
    assert any("The trace is cut" in warning for warning in solution.warnings)
    parts = list(solution_to_parts(solution))
    assert sum(part.ByteSize() for part in parts) > 2**21
    assert max(part.ByteSize() for part in parts) < 600_000
    assert solution_from_parts(parts).trace == solution.trace


def test_tables_are_bounded_too(monkeypatch):
    monkeypatch.setattr(tracing, "MOST_TABLES", 3)
    solution = solve(paper("aini"), method="asm", trace=True)
    assert [step.table is not None for step in solution.trace] == [True] * 3 + [False] * 7
    assert solution.warnings == ("The trace is cut: only its first 3 tables are drawn.",)


def test_exact_traces_its_shipments_and_their_proof_and_has_nothing_to_improve():
    solution = solve(paper("aini"), trace=True, improve=True)
    *shipments, proof = solution.trace
    assert sum(step.quantity * step.score for step in shipments) == 21_188_137.5
    assert min(net for row in proof.table.entries for net in row if net is not None) >= 0
    assert (solution.statistics.start_value, solution.statistics.pivots) == (21_188_137.5, 0)


@pytest.mark.parametrize("damage", ["kind", "source", "entries"])
def test_a_damaged_step_is_refused(damage):
    (part,) = solution_to_parts(solve(paper("aini"), method="asm", trace=True))
    step = part.explanation[1].steps[0]
    if damage == "source":
        step.cell.source = 3
    else:
        (step if damage == "kind" else step.table).ClearField(damage)
    with pytest.raises(InvalidInput):
        solution_from_parts([part])
