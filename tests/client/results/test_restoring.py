import json
from pathlib import Path

import pytest

from fuzzyfreight import InvalidInput, Problem, Solution
from fuzzyfreight_workers import solve

RELEASED = json.loads((Path(__file__).parents[2] / "compatibility/data/0.1.0/results.json").read_text())
PROBLEM = Problem(costs=[[4, 6], [5, 3]], supply=[10, 10], demand=[8, 12])


@pytest.mark.parametrize("name", RELEASED)
def test_documents_of_the_first_release_are_read_whole(name):
    def is_within(old, new):
        if isinstance(old, dict):
            return all(key in new and is_within(part, new[key]) for key, part in old.items())
        if isinstance(old, list):
            return len(old) == len(new) and all(map(is_within, old, new))
        return old == new

    assert is_within(RELEASED[name], Solution.from_json(RELEASED[name]).to_json())


def test_a_stored_solution_starts_a_what_if():
    before = Solution.from_json(json.loads(json.dumps(solve(PROBLEM).to_json())))
    after = solve(Problem(costs=[[4, 6], [5, 3]], supply=[10, 10], demand=[8, 11]), previous=before)
    assert [(move.source, move.destination, move.before, move.after) for move in after.moved] == [("S1", "D2", 2, 1)]


@pytest.mark.parametrize(
    ("key", "value"), [("status", "great"), ("value", "74"), ("allocations", [{"source": "S9"}]), ("warnings", "no")]
)
def test_a_spoilt_document_is_refused_by_its_key(key, value):
    with pytest.raises(InvalidInput, match=rf"^solution\.{key}"):
        Solution.from_json(solve(PROBLEM).to_json() | {key: value})
