import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfreight import InvalidInput, Network
from fuzzyfreight._model.input.labels import factorise
from fuzzyfreight._model.schema import COLUMNS, TABLES
from tests.client.model.samples import FULL_NETWORK

SUPPLY, DEMAND = [{"source": "Mill", "supply": 9}], [{"destination": "Bath", "demand": 5}]
LANE = {"source": "Mill", "destination": "Bath", "cost": 2}


def build(**tables):
    return Network(**{"supply": SUPPLY, "demand": DEMAND, "lanes": [LANE], **tables})


def test_the_sample_uses_every_column_and_survives_json_and_pickling():
    used = {(table, key) for table in TABLES for record in FULL_NETWORK[table] for key in record}
    assert used == {(column.table, column.name) for column in COLUMNS}
    network = pickle.loads(pickle.dumps(Network.from_json(FULL_NETWORK)))
    assert json.loads(json.dumps(network.to_json())) == FULL_NETWORK


def test_tables_refer_to_one_list_of_each_kind_of_name():
    network = Network(**FULL_NETWORK)
    assert (network.site_names.all, network.product_names.all) == (("Mill", "Hub", "Bath", "Ely"), ("Oats", "Rye"))
    assert network.lanes.indices("destination").tolist() == [1, 1, 1, 4, 3]
    assert network.lanes.indices("mode").tolist() == [0, 0, 1, -1, -1]
    assert network.lanes.numbers("capacity", np.inf).tolist() == [np.inf, 0, np.inf, np.inf, np.inf]
    assert network.products.numbers("size", 1).tolist() == [2, 1]
    assert network.supply.given("surplus_cost").tolist() == [True, False]
    assert network.sites.fuzzy("fixed_cost").values().tolist() == [105, 0, 0, 0]
    assert (network.hubs, network.warnings) == (("Hub",), ())
    assert network.lane_count == (2 + 2 + 1) * 2 * 2


def to_columns(records):
    return {key: [record.get(key) for record in records] for key in {key for record in records for key in record}}


def to_polars(records):
    polars = pytest.importorskip("polars")
    series = []
    for name, cells in to_columns(records).items():
        fuzzy = any(isinstance(cell, list | dict) for cell in cells)
        series.append(polars.Series(name, cells, dtype=polars.Object if fuzzy else None, strict=False))
    return polars.DataFrame(series)


@pytest.mark.parametrize(
    "convert",
    [
        to_columns,
        pd.DataFrame,
        lambda records: pd.DataFrame(records).convert_dtypes(),
        lambda records: pd.DataFrame(records).to_dict("records"),
        lambda records: pd.DataFrame(records).set_index(next(iter(records[0]))),
        to_polars,
    ],
)
def test_every_container_gives_the_same_network(convert):
    tables = {name: convert(FULL_NETWORK[name]) for name in TABLES}
    assert Network(**tables, periods=np.array(["W1", "W2"])).to_json() == FULL_NETWORK


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text("ab店", max_size=6), max_size=300))
def test_an_array_of_names_is_factorised_in_order_of_appearance(names):
    distinct, codes = factorise(np.array(names, "U6"))
    assert distinct == list(dict.fromkeys(names))
    assert [distinct[code] for code in codes] == names


def test_numbers_and_dates_serve_as_names_and_dates_are_put_in_order():
    days = pd.to_datetime(["2025-03-10", "2025-03-03", None])
    demand = pd.DataFrame({"destination": [101.0, 101.0, 102.0], "period": days, "demand": [1, 2, 3]})
    lanes = {"source": np.array(["Mill"] * 2), "destination": np.array([101, 102]), "cost": np.ones((2, 3))}
    network = build(demand=demand, lanes=lanes | {"period": [datetime.date(2025, 3, 3), None]})
    assert network.site_names.all == ("Mill", "101", "102")
    assert network.period_names.all == ("2025-03-03", "2025-03-10")
    assert network.demand.indices("period").tolist() == [1, 0, -1]


GROUPS = [{"name": name, "group": group} for name, group in {"Mill": "mills", "Bath": "shops", "Ely": "shops"}.items()]
TIED = [LANE | {"destination": "shops"}, LANE | {"source": "mills"}]


@pytest.mark.parametrize(
    ("tables", "field", "words"),
    [
        ({"lanes": []}, "lanes", "cannot be empty"),
        ({"supply": 5}, "supply", "must be a list of records"),
        ({"supply": [5]}, "supply[0]", "must be a record"),
        ({"supply": [{"source": "Mill"}]}, "supply", "'supply' is missing"),
        ({"supply": [*SUPPLY, {"source": "Farm", "supply": np.nan}]}, "supply[1].supply", "Farm: a value is needed"),
        ({"supply": [{"source": "Mill", "supply": -1}]}, "supply[0].supply", "cannot be negative"),
        ({"supply": [{"source": 1.5, "supply": 1}]}, "supply[0].source", "must be text"),
        ({"supply": {"source": [1, True], "supply": [1, 1]}}, "supply[1].source", "must be text"),
        ({"supply": {"source": [["Mill"]], "supply": [1]}}, "supply[0].source", "must be text"),
        ({"supply": {"source": ["Mill"], "supply": [1, 2]}}, "supply.source", "has 1 cells"),
        ({"supply": SUPPLY * 2}, "supply[1]", "Mill: this row is listed twice"),
        ({"supply": [SUPPLY[0] | {"product": "Oats"}]}, "demand[0].product", "each row must name one"),
        ({"lanes": [LANE, LANE | {"capcity": 1}]}, "lanes[1]", "did you mean 'capacity'"),
        ({"lanes": [LANE | {"cost": [3, 2]}]}, "lanes[0].cost", "Mill to Bath: the points (3, 2) are out of order"),
        ({"lanes": [LANE | {"cost": "2"}]}, "lanes[0].cost", "not a number"),
        ({"lanes": [LANE | {"cost": None}]}, "lanes", "no row has a cost"),
        ({"lanes": [LANE | {"capacity": [1, 2]}]}, "lanes[0].capacity", "one plain number"),
        ({"lanes": [LANE | {"capacity": True}]}, "lanes[0].capacity", "one plain number"),
        ({"lanes": [LANE | {"capacity": 10**200}]}, "lanes[0].capacity", "one plain number"),
        ({"lanes": [LANE | {"capacity": 1, "minimum": 2}]}, "lanes[0].minimum", "above the capacity"),
        ({"lanes": [LANE | {"lead_time": 1.5}]}, "lanes[0].lead_time", "a whole number"),
        ({"lanes": [LANE | {"fixed_cost": [-1, 2]}]}, "lanes[0].fixed_cost", "cannot be negative"),
        ({"lanes": [LANE | {"truck_cost": 1}]}, "lanes[0].truck_size", "needed with a truck_cost"),
        ({"lanes": [LANE | {"truck_size": 0}]}, "lanes[0].truck_size", "above 0"),
        ({"lanes": [LANE | {"cost_per_km": 1}]}, "lanes[0].cost_per_km", "a longitude for Bath"),
        ({"lanes": [LANE | {"destination": "Bth"}]}, "lanes[0].destination", "did you mean 'Bath'"),
        ({"lanes": [LANE | {"destination": "Mill"}]}, "lanes[0].destination", "cannot end where it starts"),
        ({"lanes": [LANE | {"product": "Oats"}]}, "lanes[0].product", "there is no product 'Oats'"),
        ({"lanes": [LANE | {"period": "W3"}], "periods": ["W1"]}, "lanes[0].period", "there is no period 'W3'"),
        ({"periods": ["W1", "W1"]}, "periods[1]", "used twice"),
        ({"periods": "W1"}, "periods", "must be a list"),
        ({"sites": [{"name": "Mill", "latitude": 91}]}, "sites[0].latitude", "from -90 to 90"),
        ({"sites": [{"name": "Mill", "latitude": 1}]}, "sites[0].longitude", "needed with a latitude"),
        ({"sites": [{"name": "Mill", "single_source": "yes"}]}, "sites[0].single_source", "true or false"),
        ({"sites": [{"name": "Mill", "group": "Bath"}]}, "demand[0].destination", "is a group's name"),
        ({"sites": GROUPS, "lanes": TIED}, "lanes[0]", "both hold for Mill to Bath"),
        (
            FULL_NETWORK | {"lanes": [LANE | {"product": "Rye", "lead_time": 1}]},
            "lanes[0].lead_time",
            "products share this",
        ),
    ],
)
def test_bad_input_is_refused_by_table_row_and_column(tables, field, words):
    with pytest.raises(InvalidInput) as refusal:
        build(**tables)
    assert refusal.value.violations[0].field == field
    assert words in refusal.value.violations[0].message


def test_a_tie_between_group_rows_is_settled_by_a_row_for_the_pair_a_period_or_distance():
    build(sites=GROUPS, lanes=[*TIED, LANE])
    build(sites=GROUPS, lanes=[TIED[0], TIED[1] | {"period": "W1"}])
    placed = [site | {"latitude": north, "longitude": 0} for north, site in enumerate(GROUPS)]
    build(sites=placed, lanes=[TIED[0] | {"max_km": 111.1}, TIED[1]])  # A degree is 111.195 km.
    with pytest.raises(InvalidInput, match="both hold"):
        build(sites=placed, lanes=[TIED[0] | {"max_km": 111.2}, TIED[1]])


def test_too_many_lanes_are_refused_without_being_made():
    sites = {"name": np.arange(3000), "group": ["all"] * 3000}
    lanes = [LANE, {"source": "all", "destination": "all", "cost": 1}]
    with pytest.raises(InvalidInput, match=r"9,000,001 lanes \(with groups\) x 3 periods come to 27,000,003"):
        build(sites=sites, lanes=lanes, periods=[1, 2, 3])
    with pytest.raises(InvalidInput, match="3,002 sites x 4,000 periods"):
        build(sites=sites, periods=range(4000))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sites": [{"name": "Hubb", "capacity": 5}]}, "names Hubb"),
        ({"lanes": [LANE | {"lead_time": 2}]}, "Mill to Bath: the lead time"),
        ({"lanes": [LANE, LANE | {"mode": "van", "cost": None, "fixed_cost": 9}]}, "by van: a row needs a cost"),
        ({"demand": [DEMAND[0] | {"period": week} for week in ("W2", "W1")]}, "W2 and W1"),
    ],
)
def test_likely_slips_are_warned_of(tables, words):
    (warning,) = build(**tables).warnings
    assert words in warning
