"""Figures at which a big constant, or HiGHS's tolerances, would give a wrong plan. The values are worked by hand."""

import pytest

from fuzzyfreight import InvalidInput, Network
from fuzzyfreight_workers import solve


def lane(route, cost, **columns):
    return {"source": route[0], "destination": route[1], "cost": cost, **columns}


def plan(lanes, demand, supply=1e15, **options):
    demands = [{"destination": name, "demand": amount} for name, amount in demand.items()]
    return solve(Network(supply=[{"source": "P", "supply": supply}], demand=demands, lanes=lanes), **options)


@pytest.mark.parametrize("large", [1e3, 1e7, 1e9, 1e11])
def test_a_switch_near_zero_carries_nothing_for_free(large):
    """A hub could carry X's large demand, so Y's one unit needs a mere sliver of the lane into it."""
    lanes = [lane("PX", 0), lane("PH", 0, fixed_cost=500), lane("PG", 0, fixed_cost=700), lane("PY", 900)]
    lanes += [lane("GH", 0), lane("HX", 1), lane("HY", 3)]
    solution = plan(lanes, {"X": large, "Y": 1})
    assert (solution.status, solution.value) == ("optimal", pytest.approx(503))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("money", [1e-9, 1e9])
def test_the_units_of_measure_do_not_matter(unit, money):
    """Two trucks take 20 for 50. The last 3 cost 25 by truck, and 3 x 6 + 5 by van."""
    trucks = lane("PX", 0, mode="truck", truck_size=10 * unit, truck_cost=25 * money)
    solution = plan(
        [trucks, lane("PX", 6 * money / unit, mode="van", fixed_cost=5 * money)], {"X": 23 * unit}, 30 * unit
    )
    assert (solution.status, solution.value) == ("optimal", pytest.approx(73 * money, rel=1e-9, abs=0))


def test_a_prohibitive_cost_does_not_hide_the_others():
    lanes = [lane("PX", 1e18, mode="air"), lane("PX", 2, mode="road", fixed_cost=9, capacity=4)]
    solution = plan([*lanes, lane("PX", 3, mode="rail", fixed_cost=4, minimum_if_used=5)], {"X": 7})
    assert (solution.status, solution.value) == ("optimal", 25)


def test_goods_may_circle_to_keep_up_a_minimum():
    """Only 2 are wanted, but the lane takes 10 or nothing, so 8 come back."""
    solution = plan([lane("PX", 1, minimum_if_used=10), lane("XP", 2)], {"X": 2})
    assert (solution.status, solution.value) == ("optimal", 26)


def test_a_cycle_that_gains_is_opened_if_it_pays_its_fixed_cost():
    for fixed_cost, value in ((50, 2 + 50 - 100), (150, 2)):
        solution = plan([lane("PX", 1), lane("XH", -3, fixed_cost=fixed_cost), lane("HX", 2, capacity=100)], {"X": 2})
        assert (solution.status, solution.value) == ("optimal", value)


@pytest.mark.parametrize("capacity", [None, 1e20])
def test_a_cycle_that_only_trucks_limit_fills_the_truck_that_must_go(capacity):
    """Each unit that circles gains 1, and a truck of 10 costs 30. So the 8 free places gain 8, less the fixed 5."""
    lanes = [lane("PX", 0, truck_size=10, truck_cost=30), lane("XP", -1, fixed_cost=5, capacity=capacity)]
    solution = plan(lanes, {"X": 2})
    assert (solution.status, solution.value) == ("optimal", 27)


def test_a_cycle_that_pays_for_its_trucks_is_refused():
    with pytest.raises(InvalidInput, match="cycle"):
        plan([lane("PX", 0, truck_size=10, truck_cost=5), lane("XP", -1, fixed_cost=5)], {"X": 2})
