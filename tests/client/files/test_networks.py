"""A network's tables, as a folder, as sheets, or as blocks of one sheet."""

import json

import pytest

from fuzzyfreight import Network, Problem, load

from .samples import COSTS, LISTS, TABLEAU, with_column

TABLES = {
    "sites": "name,group,latitude,longitude,capacity,handling_cost,storage,holding_cost,fixed_cost,single_source\n"
    "Hub,,52.5,-1.9,150,0.5,40,0.2,300,\nBath,stores,51.4,-2.4,,,,,,yes\nEly,stores,52.4,0.3,,,,,,no",
    "products": "name,size\nflour,1\nbran,2.5",
    "periods": "period\nW2\nW1",
    "supply": "source,product,period,supply,supply_cost,top_up_cost\nMill,flour,,(90;100;120),1,\nMill,bran,W1,30,,9",
    "demand": "destination,product,period,demand_low,demand_likely,demand_high,shortage_cost\n"
    "Bath,flour,W1,120,140,170,30\nEly,bran,,,10,,",
    "lanes": "source,destination,mode,product,cost,cost_per_km,max_km,capacity,lead_time,truck_size,truck_cost\n"
    "Mill,Hub,rail,,(2;3;5),,,80,1,,\nMill,Hub,road,,6,,,,,20,90\nMill,Hub,road,bran,7,,,,,,\nHub,stores,,,,0.1,200,,,,",
}
NETWORK = {
    "periods": ["W2", "W1"],
    "sites": [
        {"name": "Hub", "latitude": 52.5, "longitude": -1.9, "capacity": 150, "handling_cost": 0.5}
        | {"storage": 40, "holding_cost": 0.2, "fixed_cost": 300},
        {"name": "Bath", "group": "stores", "latitude": 51.4, "longitude": -2.4, "single_source": True},
        {"name": "Ely", "group": "stores", "latitude": 52.4, "longitude": 0.3},
    ],
    "products": [{"name": "flour", "size": 1}, {"name": "bran", "size": 2.5}],
    "supply": [
        {"source": "Mill", "product": "flour", "supply": [90, 100, 120], "supply_cost": 1},
        {"source": "Mill", "product": "bran", "period": "W1", "supply": 30, "top_up_cost": 9},
    ],
    "demand": [
        {"destination": "Bath", "product": "flour", "period": "W1", "demand": [120, 140, 170], "shortage_cost": 30},
        {"destination": "Ely", "product": "bran", "demand": 10},
    ],
    "lanes": [
        {"source": "Mill", "destination": "Hub", "mode": "rail", "cost": [2, 3, 5], "capacity": 80, "lead_time": 1},
        {"source": "Mill", "destination": "Hub", "mode": "road", "cost": 6, "truck_size": 20, "truck_cost": 90},
        {"source": "Mill", "destination": "Hub", "mode": "road", "product": "bran", "cost": 7},
        {"source": "Hub", "destination": "stores", "cost_per_km": 0.1, "max_km": 200},
    ],
}
HUB = {
    "supply": "source,supply\nMill,9",
    "demand": "destination,demand\nBath,8",
    "lanes": "from,to,cost\nMill,Hub,1\nhub,Bath,2",
}


def test_every_table_in_every_form(files):
    assert files.read(files.lists(**TABLES)) == NETWORK
    assert files.read(files.workbook(**{name.title(): text for name, text in TABLES.items()})) == NETWORK
    assert files.read(files.text(json.dumps(NETWORK), "network.json")) == NETWORK
    assert not files.notes


def test_tables_under_captions_on_one_sheet(files):
    text = "\n\n".join(f"{name.title()}\n{text}" for name, text in TABLES.items())
    assert files.read(text) == NETWORK


def test_a_hub_makes_a_network_and_a_slip_does_not(files):
    assert load(files.lists(**HUB), on_note=files.notes.append).hubs == ("hub",)
    assert "read as a network, since it has hubs" in files.noted
    assert "(A4): 'Hbu' is not in supply, demand or sites" in files.refusal(
        files.lists(lanes=HUB["lanes"] + "\nHbu,Bath,3")
    )
    assert "the source 'Bath' is not in lists/supply.csv" in files.refusal(
        files.lists(lanes="from,to,cost\nBath,Mill,1")
    )


def test_a_node_with_nothing_is_a_hub(files):
    path = files.lists(nodes="node,demand\nMill,-9\nHub,0\nBath,8", edges="source,target,cost\nMill,Hub,1\nHub,Bath,2")
    assert load(path).hubs == ("Hub",)


def test_a_file_is_a_network_only_if_it_has_to_be(files):
    assert isinstance(load(files.lists(**LISTS | {"lanes": with_column(LISTS["lanes"], "fixed_cost", "")})), Problem)
    for source in (files.lists(**LISTS), files.text(TABLEAU)):
        network = load(source, network=True)
        assert isinstance(network, Network)
        assert {(lane["source"], lane["destination"]): lane["cost"] for lane in network.to_json()["lanes"]} == COSTS


def test_a_problem_may_price_only_some_places(files):
    problem = files.read(with_column(TABLEAU, "Top-up cost", 9, "", "") + "Shortage cost,,30,\nOverstock cost,1,1,2")
    assert (problem["shortage_costs"], problem["top_up_costs"]) == ([None, 30, None], [9, None])
    assert problem["overstock_costs"] == [1, 1, 2]


@pytest.mark.parametrize(
    ("lanes", "lane"),
    [
        ("from,to,low,mode,high\nLeeds,Bath,1,2,3", {"cost": [1, 2, 3]}),
        ("from,to,mode,cost\nLeeds,Bath,rail,2", {"mode": "rail", "cost": 2}),
        ("from,to,low,likely,high,Mode\nLeeds,Bath,1,2,3,rail", {"mode": "rail", "cost": [1, 2, 3]}),
        ("from,to,cost,minimum load\nLeeds,Bath,2,5", {"cost": 2, "minimum": 5}),
        ("from,to,cost,Minimum if used\nLeeds,Bath,2,5", {"cost": 2, "minimum_if_used": 5}),
        ("from,to,cost,Spedition\nLeeds,Bath,2,Ace\nLeeds,Bath,3,Bee\nYork,Ely,1,Ace", {"mode": "Ace", "cost": 2}),
        (
            "from,to,cost,Cost per truck,Capacity per truck\nLeeds,Bath,0,90,20",
            {"cost": 0, "truck_cost": 90, "truck_size": 20},
        ),
    ],
)
def test_headings_that_may_mean_two_things(files, lanes, lane):
    assert files.read(files.lists(**LISTS | {"lanes": lanes}))["lanes"][0] == {
        "source": "Leeds",
        "destination": "Bath",
        **lane,
    }


def test_other_words_for_products_and_periods_count_where_rows_need_them(files):
    supply = "Plant,SKU,Stock\nLeeds,A,5\nYork,B,6"
    demand = "Store,SKU,Date,Orders\nBath,a,13.02.2031,1\nBath,a,02.01.2031,2\nEly,B,02.01.2031,3"
    network = load(
        files.lists(
            supply=supply,
            demand=demand,
            lanes=LISTS["lanes"].replace("Rye", "Ely").partition("Leeds,Ely")[0] + "York,Ely,1",
        )
    )
    assert (network.product_names.all, network.period_names.all) == (("A", "B"), ("2031-01-02", "2031-02-13"))


def test_dates_that_may_be_read_either_way_need_a_flag(files):
    path = files.lists(**HUB | {"demand": "destination,period,demand\nBath,1/3/2031,1\nBath,2/1/2031,2"})
    assert "'1/3/2031' is 2031-03-01 with --dates day-first, or 2031-01-03 with" in files.refusal(path)
    assert load(path, dates="day-first").period_names.all == ("2031-01-02", "2031-03-01")


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("sites", "52.5", "152.5", "sites.csv, row 2, column 3 (C2): Hub"),
        ("sites", "yes", "maybe", "sites.csv, row 3, column 10 (J3): single source of Bath: 'maybe' must be yes or no"),
        (
            "products",
            "2.5",
            "2..3",
            "products.csv, row 3, column 2 (B3): size of bran: '2..3' must be one plain number",
        ),
        ("supply", "bran,W1", "bran,W3", "supply.csv, row 3, column 3 (C3)"),
        ("supply", "Mill,bran", "Mill,", "supply.csv, row 3, column 2 (B3)"),
        ("demand", "120,140", "150,140", "demand.csv, row 2, column 4 (D2)"),
        ("lanes", "road,bran", "road,", "lanes.csv, row 4, column 1 (A4)"),
        ("lanes", "80,1,", "80,1.5,", "lanes.csv, row 2, column 9 (I2)"),
        ("lanes", ",20,90", ",,90", "lanes.csv, row 3, column 1 (A3), truck_size: Mill to Hub by road"),
        ("lanes", "stores,,,,0.1", "stores,,,x,0.1", "(E5): Hub to stores: 'x' blocks a lane only without a cost per"),
        ("lanes", "0.1,200,", "0.1,200,closed", "(H5): Hub to stores: 'closed' blocks a lane only in place of its"),
        ("lanes", "road,,6,", "road,,6,inf", "(F3): Mill to Hub: 'inf' blocks a lane only in place of its cost"),
        ("lanes", ",20,90", ",20,M", "(K3): Mill to Hub: 'M' blocks a lane only in place of its cost"),
        ("sites", "0.2,300", "0.2,inf", "(I2): fixed cost of Hub: 'inf' would count as no cost at all"),
        ("supply", "120),1,", "120),M,", "(E2): supply cost of Mill: 'M' would count as no cost at all"),
        ("lanes", "Hub,stores", "Hub,store", "lanes.csv, row 5, column 2 (B5)"),
        (
            "lanes",
            "lead_time",
            "Lead time (days)",
            "(I1): 'Lead time (days)' is in days, but a lead time counts periods",
        ),
    ],
)
def test_a_fault_is_named_by_file_row_and_column(files, table, old, new, words):
    assert words in files.refusal(files.lists(**TABLES | {table: TABLES[table].replace(old, new)}))


def test_a_mark_that_means_what_an_empty_cell_does_is_read_as_one(files):
    marked = {
        "demand": TABLES["demand"].replace("10,,", "10,,inf"),
        "lanes": TABLES["lanes"].replace("road,,6,", "road,,6,n/a"),
    }
    assert files.read(files.lists(**TABLES | marked)) == NETWORK


def test_a_faulty_list_is_named_and_no_other_table_is_read_instead(files):
    sites = "name,latitude,longitude,capacity\nHub,52,1,90\nBath,51,2,80\nMill,50,3,70\nEly,53,4,"
    path = files.lists(**HUB | {"sites": sites, "demand": "period,demand\nW1,8\nW2,9"})
    assert "demand.csv, row 1: there is no destination column" in files.refusal(path)


def test_a_network_has_one_objective(files):
    path = files.lists(**LISTS | {"lanes": with_column(with_column(LISTS["lanes"], "hours", 2), "mode", "road")})
    assert "is a network because of lanes.mode" in files.refusal(path, objectives=["cost", "hours"])
    assert files.read(path, objectives=["hours"])["lanes"][0]["cost"] == 2


def test_a_gap_does_not_cut_off_a_store_that_lanes_name_only_by_its_group(files):
    assert files.read(files.lists(**TABLES | {"demand": TABLES["demand"].replace("\nEly", "\n\nEly")})) == NETWORK


def test_one_period_in_three_spellings(files):
    supply, demand = (
        "source,period,supply\nMill,47921,5\nMill,47928,5",
        "destination,period,demand\nBath,14 March 2031,1",
    )
    lanes = "from,to,period,cost\nMill,Bath,2031-03-21 00:00:00,1"
    assert load(files.lists(supply=supply, demand=demand, lanes=lanes)).period_names.all == ("2031-03-14", "2031-03-21")
