import contextlib
import copy
import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfreight import FuzzyNumber, InvalidInput, Problem
from fuzzyfreight._model.problem_json import parse_json

DOCUMENT = {
    "sources": ["Leeds", "York"],
    "destinations": ["Bath", "Ely"],
    "supply": [[90, 100, 120], 80],
    "demand": [[50, 60, 80], {"points": [70, 75, 85, 90], "memberships": [0, 0.8, 0.8, 0]}],
    "costs": [[[4, 5, 8], 7], [None, [2, 3, 4, 6]]],
}
FULL = {
    **DOCUMENT,
    "capacities": [[40, None], [None, 70]],
    "minimums": [[5, None], [None, None]],
    "shortage_costs": [[8, 9, 12], 20],
    "surplus_costs": [0, -1],
    "judgements": {"sources": [[1, 2], [0.5, 1]], "destinations": [[1, 4], [0.25, 1]]},
    "lane_order": [["York", "Ely"], ["Leeds", "Bath"]],
}
LANE = {"source": "Leeds", "destination": "Ely", "cost": [1, 2, 4]}
LISTED = {
    **{key: DOCUMENT[key] for key in ("sources", "destinations", "supply", "demand")},
    "lanes": [
        {"source": "York", "destination": "Bath", "objectives": {"cost": 1, "time": [2, 3]}, "capacity": 9},
        {"source": "Leeds", "destination": "Ely", "objectives": {"cost": [1, 2, 4], "time": 5}, "minimum": 2},
    ],
}


@pytest.mark.parametrize("document", [DOCUMENT, FULL, LISTED])
def test_a_problem_file_comes_back_as_it_went_in(document):
    assert json.loads(json.dumps(Problem.from_json(document).to_json())) == document


def test_arrays_lists_and_mappings_give_the_same_problem():
    costs = np.arange(12.0).reshape(2, 2, 3)
    wanted = Problem(costs=costs.tolist(), supply=[1, 2], demand=[[1, 2], [3, 4]]).to_json()
    forms = [
        Problem(costs=costs, supply=np.array([1, 2]), demand=np.array([[1, 2], [3, 4]], np.float32)),
        Problem(costs=np.asfortranarray(costs), supply={"S1": 1, "S2": 2}, demand=[FuzzyNumber([1, 2]), (3, 4)]),
        Problem(costs=list(costs), sources=["S1", "S2"], supply={"S2": 2, "S1": 1}, demand=[[1, 2], [3, 4]]),
    ]
    assert [problem.to_json() for problem in forms] == [wanted] * 3


def test_a_table_of_doubles_is_neither_copied_nor_frozen():
    costs = np.ones((3, 4, 3))
    held = Problem(costs=costs, supply=np.ones(3), demand=np.ones(4)).objectives["cost"].blocks[0].points
    assert np.shares_memory(held, costs)
    assert costs.flags.writeable
    assert not held.flags.writeable


def test_masks_block_lanes_and_hide_what_lies_under_them():
    costs = np.array([[1, np.nan], [np.inf, 4]])
    for lanes in ({"costs": np.ma.masked_invalid(costs)}, {"costs": costs, "blocked": ~np.isfinite(costs)}):
        assert Problem(supply=[1, 1], demand=[1, 1], **lanes).to_json()["costs"] == [[1, None], [None, 4]]


def test_a_gap_in_a_data_frame_is_no_limit_but_never_a_cost():
    costs, limits = pd.DataFrame([[1, 2]]), pd.DataFrame([[None, 4]], dtype="Int64")
    quantities = {"supply": [9], "demand": [1, 1]}
    assert Problem(costs=costs, capacities=limits, **quantities).to_json()["capacities"] == [[None, 4]]
    lanes = pd.DataFrame({"source": "S1", "destination": ["D1", "D2"], "cost": 1, "minimum": [np.nan, 1]})
    assert Problem(lanes=lanes, **quantities).minimums.tolist() == [0, 1]
    with pytest.raises(InvalidInput, match=r"blocked=costs\.isna"):
        Problem(costs=costs.where(costs > 1), **quantities)


def test_points_are_sorted_only_on_request():
    document = {**DOCUMENT, "costs": [[[8, 4, 5], 7], [1, 2]]}
    assert Problem.from_json(document, sort_points=True).objectives["cost"][0] == FuzzyNumber([4, 5, 8])
    with pytest.raises(InvalidInput, match="--sort-points"):
        Problem.from_json(document)


@pytest.mark.parametrize("place", [0, 16_383, 16_384, 39_999])
@pytest.mark.parametrize("cell", [[1, 3, 2], [1, np.nan, 2], [1, 2, np.inf]])
def test_one_bad_cell_is_found_anywhere_in_a_big_table(place, cell):
    costs = np.tile([1.0, 2, 3], (200, 200, 1))
    costs[divmod(place, 200)] = cell
    with pytest.raises(InvalidInput) as refusal:
        Problem(costs=costs, supply=np.ones(200), demand=np.ones(200))
    assert [violation.field for violation in refusal.value.violations] == ["costs[{}][{}]".format(*divmod(place, 200))]


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        (
            {"costs": [[1, [625, 680, 1]], [1, 1]]},
            "costs[0][1]",
            "Leeds to Ely: the points (625, 680, 1) are out of order",
        ),
        ({"costs": [[1, 1], [math.nan, 1]]}, "costs[1][0]", "York to Bath: nan is not a finite number"),
        ({"costs": [[1, 1], [1, math.inf]]}, "costs[1][1]", "not a finite number"),
        ({"costs": [[1, 1], [1, 10**400]]}, "costs[1][1]", "too large"),
        ({"costs": [[1, "4"], [1, 1]]}, "costs[0][1]", "'4' is not a number"),
        ({"costs": [[1, True], [1, 1]]}, "costs[0][1]", "True is not a number"),
        ({"costs": [[1, []], [1, 1]]}, "costs[0][1]", "at least one point"),
        ({"costs": [[1, {"point": [1]}], [1, 1]]}, "costs[0][1]", "did you mean 'points'"),
        ({"costs": [[1, 1], [1]]}, "costs[1]", "the row of York has 1 cells"),
        ({"costs": []}, "costs", "has 0 rows"),
        ({"costs": None}, "costs", "exactly one of"),
        ({"supply": []}, "supply", "cannot be empty"),
        ({"supply": 5}, "supply", "must be a list"),
        ({"supply": [5, None]}, "supply[1]", "York: a value is needed"),
        ({"demand": [[-1, 2, 3], 5]}, "demand[0]", "Bath: a quantity cannot be negative"),
        ({"demand": {"Bath": 1, "Elly": 2}}, "demand", "did you mean 'Ely'"),
        ({"sources": ["Leeds", "Leeds"]}, "sources[1]", "used twice"),
        ({"sources": ["Leeds", " "]}, "sources[1]", "cannot be empty"),
        ({"sources": ["Leeds", "\ud800"]}, "sources[1]", "not valid Unicode"),
        ({"sources": ["Leeds"]}, "sources", "1 names, but supply has 2"),
        ({"capacites": []}, "problem", "did you mean 'capacities'"),
        ({"capacities": [[1, -1], [1, 1]]}, "capacities[0][1]", "between 0 and"),
        ({"capacities": [[1, [1, 2, 3]], [1, 1]]}, "capacities[0][1]", "one plain number"),
        ({"capacities": [[1, 1], [1, 1]], "minimums": [[2, 0], [0, 0]]}, "minimums[0][0]", "above the capacity"),
        ({"minimums": [[0, 0], [1, 0]]}, "minimums[1][0]", "a blocked lane cannot have a minimum"),
        ({"shortage_costs": [1]}, "shortage_costs", "1 entries, but 2"),
        ({"costs": None, "objectives": {"time": [[1, 1], [1, "x"]]}}, "objectives.time[1][1]", "York to Ely"),
        ({"costs": None, "lanes": [{**LANE, "source": "Leds"}]}, "lanes[0].source", "did you mean 'Leeds'"),
        ({"costs": None, "lanes": [LANE, LANE]}, "lanes[1]", "from Leeds to Ely is listed twice"),
        ({"costs": None, "lanes": [{**LANE, "capacty": 1}]}, "lanes[0]", "did you mean 'capacity'"),
        ({"costs": None, "lanes": [{**LANE, "cost": [3, 2]}]}, "lanes[0].cost", "out of order"),
        ({"judgements": {"sources": [[1, 0], [1, 1]], "destinations": []}}, "judgements.sources[0][1]", "above 0"),
        ({"lane_order": [["York", "Ely"]] * 2}, "lane_order[1]", "listed twice"),
    ],
)
def test_bad_input_is_refused_by_field_and_cell(change, field, words):
    with pytest.raises(InvalidInput) as refusal:
        Problem.from_json({**DOCUMENT, **change})
    assert refusal.value.violations[0].field == field
    assert words in refusal.value.violations[0].message


def test_many_faults_are_counted_not_all_listed():
    with pytest.raises(InvalidInput) as refusal:
        Problem(costs=np.full((30, 30), np.nan), supply=np.ones(30), demand=np.ones(30))
    assert len(refusal.value.violations) == 21
    assert str(refusal.value).endswith("and 880 more")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"supply": [1,]}', "line 1, column"),
        ('{"supply": 1, "supply": 2}', "given twice"),
        ("[" * 10**5, "too deeply"),
    ],
    ids=["comma", "key", "depth"],
)
def test_broken_json_is_refused(text, words):
    with pytest.raises(InvalidInput, match=words):
        parse_json(text, "file.json")


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "York", "cost", "\x1b[2J"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["points", "cost", "York", ""]), inner),
    max_leaves=6,
)


@settings(max_examples=25)
@given(document=st.sampled_from([FULL, LISTED]), values=st.lists(ANY_JSON, min_size=1, max_size=4))
def test_any_value_in_any_place_gives_a_sound_problem_or_a_clean_refusal(document, values):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
            yield node, key
            yield from places(node[key])

    document = copy.deepcopy(document)
    for number, (node, key) in enumerate(list(places(document))):
        original, node[key], problem = node[key], values[number % len(values)], None
        with contextlib.suppress(InvalidInput):
            problem = Problem.from_json(document)
        if problem is not None:
            saved = json.dumps(problem.to_json(), allow_nan=False)
            assert Problem.from_json(json.loads(saved)).to_json() == problem.to_json()
        node[key] = original
