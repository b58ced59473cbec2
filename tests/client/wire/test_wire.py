import numpy as np
import pytest

from fuzzyfreight import InvalidInput, Problem
from fuzzyfreight._model.options import Options
from fuzzyfreight._wire.options import options_from_proto, options_to_proto
from fuzzyfreight._wire.problem import problem_from_bytes, problem_from_proto, problem_to_bytes
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight.v1 import problem_pb2
from fuzzyfreight_workers import solve
from tests.client.model.test_problem import FULL, LISTED
from tests.support.tableaux import random_problem


def plain(*cells):
    return {"values": [{"points": points} for points in cells]}


@pytest.mark.parametrize("problem", [*map(Problem.from_json, [FULL, LISTED]), *map(random_problem, range(12))])
def test_problems_and_solutions_survive_the_wire(problem):
    assert problem_from_bytes(problem_to_bytes(problem)).to_json() == problem.to_json()
    solution = solve(problem)
    assert solution_from_parts(solution_to_parts(solution)).to_json() == solution.to_json()


def test_options_survive_the_wire_zeros_included():
    options = Options(ranking="integral", gamma=0, budget=0, service_level=0, priority=("b", "a"), trace=True)
    assert options_from_proto(options_to_proto(options)) == options


def test_a_message_written_by_hand():
    message = problem_pb2.Problem(
        supply=plain([5, 6, 9]), demand=plain([2], [0]), objectives=[{"costs": plain([1, 2, 3], [])}]
    )
    assert problem_from_proto(message).to_json()["costs"] == [[[1, 2, 3], None]]


def test_a_big_result_with_long_names_travels_in_parts_under_a_mebibyte():
    count = 40_000
    names = [f"{'店' * 30} {place}" for place in range(count)]
    solution = solve(Problem(costs=np.ones((1, count)), supply=[count - 5], demand=np.ones(count), destinations=names))
    parts = list(solution_to_parts(solution))
    assert max(part.ByteSize() for part in parts) < 2**20
    assert [part.HasField("summary") for part in parts] == [False] * (len(parts) - 1) + [True]
    assert solution_from_parts(parts).to_json() == solution.to_json()
    with pytest.raises(InvalidInput, match="incomplete"):
        solution_from_parts(parts[:-1])


def test_an_unspecified_status_is_never_taken_for_a_result():
    (part,) = solution_to_parts(solve(random_problem(0)))
    part.summary.ClearField("status")
    with pytest.raises(InvalidInput, match="not a known status"):
        solution_from_parts([part])
