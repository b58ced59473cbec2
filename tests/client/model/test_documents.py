import pandas as pd
import pytest

from fuzzyfreight import InvalidInput, Network, Problem
from fuzzyfreight._model.conversion import as_network, fill_penalties
from fuzzyfreight._model.documents import instance_from_json

LISTS = {"supply": {"A": 9, "B": 4}, "demand": {"B": 5, "C": 3}}
TABLES = {
    "supply": [{"source": "A", "supply": 9}, {"source": "B", "supply": 4}],
    "demand": [{"destination": "B", "demand": 5, "shortage_cost": 7}, {"destination": "C", "demand": 3}],
}
LANES = [{"source": "A", "destination": "B", "cost": 1}, {"source": "B", "destination": "C", "cost": 2, "capacity": 6}]
VIA_HUB = [{"source": "A", "destination": "Hub", "cost": 1}, {"source": "Hub", "destination": "C", "cost": 1}]


def test_tables_that_use_nothing_more_are_a_problem_in_which_like_names_stay_apart():
    problem = instance_from_json(TABLES | {"lanes": LANES, "sites": None, "description": "two towns"})
    assert problem.to_json() == Problem(**LISTS, lanes=LANES, shortage_costs={"B": 7}).to_json()
    assert (problem.shape, problem.to_json()["shortage_costs"]) == ((2, 2), [7, None])


@pytest.mark.parametrize("form", [LISTS, TABLES])
@pytest.mark.parametrize(
    ("extra", "feature"),
    [
        ({"lanes": [*LANES, *VIA_HUB]}, "hubs"),
        ({"lanes": [LANES[0] | {"fixed_cost": 3}]}, "lanes.fixed_cost"),
        ({"lanes": LANES, "periods": ["W1"]}, "periods"),
        ({"lanes": LANES, "sites": [{"name": "B", "capacity": 2}]}, "sites.capacity"),
    ],
)
def test_anything_that_a_problem_lacks_makes_a_network(form, extra, feature):
    assert instance_from_json(form | extra).features[0] == feature


def test_a_forced_network_joins_like_names_and_drops_a_free_diagonal():
    network = instance_from_json(LISTS | {"costs": [[1, None], [0, 2]]}, network=True)
    assert network.site_names.all == ("A", "B", "C")
    assert network.to_json()["lanes"] == [LANES[0], {"source": "B", "destination": "C", "cost": 2}]
    with pytest.raises(InvalidInput, match="from it to itself must be 0"):
        instance_from_json(LISTS | {"costs": [[1, None], [3, 2]]}, network=True)


def test_several_objectives_go_with_tables_but_not_with_a_network():
    lanes = [{"source": "A", "destination": "C", "objectives": {"cost": 1, "time": 2}}]
    assert list(instance_from_json(TABLES | {"lanes": lanes}).objectives) == ["cost", "time"]
    with pytest.raises(InvalidInput, match=r"lanes\.lead_time makes this a network"):
        instance_from_json(TABLES | {"lanes": [lanes[0] | {"lead_time": 1}]})


def test_a_key_of_the_other_form_is_not_passed_over():
    with pytest.raises(InvalidInput, match="give the column surplus_cost in supply"):
        instance_from_json(TABLES | {"lanes": LANES, "surplus_costs": [1, 1]})


def test_costs_by_source_and_destination_block_the_pairs_that_they_leave_out():
    problem = Problem(**LISTS, costs={"B": {"C": [1, 2, 4]}, "A": {"C": 3, "B": 1}}, capacities={"A": {"C": 2}})
    assert problem.to_json()["costs"] == [[1, 3], [None, [1, 2, 4]]]
    assert problem.to_json()["capacities"] == [[None, 2], [None, None]]
    with pytest.raises(InvalidInput, match=r"costs\.A: there is no destination 'D'"):
        Problem(**LISTS, costs={"A": {"D": 1}})


def test_a_problem_as_a_network_keeps_its_places_apart_and_only_its_open_lanes():
    problem = Problem(**LISTS, costs=[[1, None], [3, 2]], top_up_costs=pd.Series({"B": 5, "A": None}))
    network = as_network(problem)
    assert network.site_names.all == ("A", "B", "B", "C")
    assert [network.lanes.indices(end).tolist() for end in ("source", "destination")] == [[0, 1, 1], [2, 2, 3]]
    assert network.lanes.fuzzy("cost").values().tolist() == [1, 3, 2]
    assert network.supply.given("top_up_cost").tolist() == problem.given("top_up_costs").tolist() == [False, True]


def test_penalties_are_filled_in_only_where_there_are_none():
    problem = fill_penalties(instance_from_json(TABLES | {"lanes": LANES}), shortage_cost=0, top_up_cost=2)
    assert (problem.to_json()["shortage_costs"], problem.to_json()["top_up_costs"]) == ([7, 0], [2, 2])
    network = fill_penalties(Network(**TABLES, lanes=LANES), shortage_cost=4, overstock_cost=None)
    assert [row["shortage_cost"] for row in network.to_json()["demand"]] == [7, 4]
    assert "overstock_cost" not in network.demand
