import pytest

from fuzzyfreight import Changes, InvalidInput, Network, Problem
from fuzzyfreight._wire.changes import changes_from_proto, changes_to_proto
from tests.client.model.samples import FULL_NETWORK

NETWORK = Network(**FULL_NETWORK)
ROAD = {"source": "Mill", "destination": "Hub", "mode": "road"}
TO_BATH = {"source": "Hub", "destination": "Bath"}


@pytest.fixture(params=["here", "over the wire"])
def change(request):
    def apply(instance=NETWORK, **arguments):
        changes = Changes(**arguments)
        return (changes if request.param == "here" else changes_from_proto(changes_to_proto(changes))).apply(instance)

    return apply


def test_a_record_changes_only_the_cells_that_it_gives(change):
    document = change(
        sites=[{"name": "Hub", "capacity": None, "storage": 0}, {"name": "Bath", "single_source": False}],
        demand={"Ely": [10, 12, 20]},
        lanes=[ROAD | {"cost": [1, 2], "truck_cost": None}],
    ).to_json()
    hub = {key: cell for key, cell in FULL_NETWORK["sites"][1].items() if key != "capacity"}
    assert document["sites"][1] == hub | {"storage": 0}
    assert "single_source" not in document["sites"][2]
    assert document["demand"] == [*FULL_NETWORK["demand"][:2], FULL_NETWORK["demand"][2] | {"demand": [10, 12, 20]}]
    assert document["lanes"] == [ROAD | {"cost": [1, 2], "truck_size": 30}, *FULL_NETWORK["lanes"][1:]]
    assert NETWORK.to_json() == FULL_NETWORK


def test_a_new_row_starts_as_the_one_that_stood_for_it(change):
    strike = {"source": "Mill", "product": "Oats", "period": "W2", "supply": 0}
    network = change(supply=[strike], lanes=[TO_BATH | {"capacity": 7}])
    assert network.to_json()["supply"][2:] == [FULL_NETWORK["supply"][0] | strike]
    assert network.to_json()["lanes"][5:] == [FULL_NETWORK["lanes"][3] | TO_BATH | {"capacity": 7}]
    assert network.site_names == NETWORK.site_names


def test_no_cost_blocks_a_lane_that_is_priced_by_distance(change):
    assert change(lanes=[TO_BATH | {"cost": None}]).to_json()["lanes"][5] == TO_BATH | {"max_km": 200, "minimum": 0}


def test_a_cost_opens_a_lane_that_is_beyond_its_groups_reach(change):
    near = change(lanes=[{"source": "Hub", "destination": "stores", "max_km": 10}])
    assert change(near, lanes=[TO_BATH | {"cost": 3}]).to_json()["lanes"][5] == TO_BATH | {"cost": 3}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"demand": {"Bath": 3}}, "'Bath' has 2 rows"),
        ({"demand": {"Elly": 3}}, "did you mean 'Ely'"),
        ({"sites": [{"name": "Hubb", "capacity": 1}]}, "did you mean 'Hub'"),
        (
            {"supply": [{"source": "Hub", "product": "Rye", "supply_cost": 1}]},
            r"supply\[0\].supply: Hub for Rye: a value",
        ),
        ({"lanes": [{"source": "Mill", "destination": "Hub", "cost": 1}]}, "name the lane's mode"),
        ({"lanes": [{"source": "Mill", "destination": "Ely", "capacity": 1}]}, "no such row"),
        ({"lanes": [ROAD | {"cost": None}]}, "set its capacity to 0"),
        ({"lanes": [ROAD | {"truck_size": None}]}, "needed with a truck_cost"),
        ({"lanes": [ROAD, ROAD]}, "listed twice"),
        ({"lanes": [TO_BATH | {"objectives": {"time": 1}}]}, "one cost for each lane"),
    ],
)
def test_a_change_that_would_not_do_what_it_seems_to_is_refused(change, arguments, words):
    with pytest.raises(InvalidInput, match=words):
        change(**arguments)


def test_records_change_a_problems_penalties_but_not_what_only_a_network_has(change):
    problem = Problem(costs=[[1, 2]], supply=[9], demand=[3, 4], shortage_costs=[5, 6])
    demand = [{"destination": "D2", "demand": 1, "shortage_cost": None, "overstock_cost": 2}]
    document = change(problem, demand=demand).to_json()
    assert [document[key] for key in ("demand", "shortage_costs", "overstock_costs")] == [[3, 1], [5, None], [None, 2]]
    with pytest.raises(InvalidInput, match=r"lanes\.mode: only a Network has this"):
        change(problem, lanes=[{"source": "S1", "destination": "D1", "mode": "rail", "cost": 1}])
