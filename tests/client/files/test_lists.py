"""Lists of lanes, supply and demand."""

from pathlib import Path

import numpy as np
import pytest

from fuzzyfreight import load

SUPPLY, DEMAND = "source,supply\nLeeds,100\nYork,80\n", "destination,demand\nBath,50\nEly,60\n"
LANES = "source,destination,cost\nLeeds,Bath,(4;5;8)\nYork,Ely,7\n"
EXPECTED = {
    "sources": ["Leeds", "York"],
    "destinations": ["Bath", "Ely"],
    "supply": [100, 80],
    "demand": [50, 60],
    "lanes": [
        {"source": "Leeds", "destination": "Bath", "cost": [4, 5, 8]},
        {"source": "York", "destination": "Ely", "cost": 7},
    ],
}
ROWS = "\nLeeds,Bath,4,5,8\nYork,Ely,,7,\n"


@pytest.fixture
def folder(files):
    return lambda **changed: files.lists(**{"lanes": LANES, "supply": SUPPLY, "demand": DEMAND, **changed})


@pytest.mark.parametrize(
    "lanes",
    [
        LANES,
        "from,to,cost,quantity,total cost\nLeeds,Bath,4/5/8,50,250\nYork,Ely,7,60,420",
        "from   to    cost\nLeeds  Bath  (4, 5, 8)\nYork   Ely   7",
        "Leeds,Bath,4/5/8\nYork,Ely,7",
        "from,to,cost_low,cost_likely,cost_high" + ROWS,
        "Origin,Customer,Low,Most likely,High" + ROWS,
        "SourceName,DestName,MinCost,UnitCost,MaxCost" + ROWS,
        "from,to,min,mode,max" + ROWS,
        "from,to,low,cost,high" + ROWS,
        "from,to,Price (low),Price (likely),Price (high)" + ROWS,
        "From,To,Cost,,\n,,low,likely,high" + ROWS,
        ",,Cost,,\nFrom,To,low,likely,high" + ROWS,
        "high,to,likely,from,low\n8,Bath,5,Leeds,4\n,Ely,7,York,",
        "Export of 18 March\nRows,2\n\n" + LANES + "Total,,12\n(2 rows)",
        "source,destination,Cost per pallet (EUR)\n,,EUR\nLEEDS ,bath,4/5/8\nYork,Ely,7",
        ",source_id,source_name,to,cost,price\n0,17,Leeds,Bath,4/5/8,1\n1,18,York,Ely,7,1",
        " from  | to   | cost\n-------+------+-----\n Leeds | Bath | 4,5,8\n York  | Ely  | 7\n(2 rows)",
    ],
)
def test_lanes(files, folder, lanes):
    assert files.read(folder(lanes=lanes)) == EXPECTED


@pytest.mark.parametrize(
    "supply",
    [
        "Depot;Stock\nLeeds;100,0\nYork;80\nTotal;180\nCounted on Monday",
        "name,quantity\nLeeds,100\nYork,80",
        "id,name,available\n1,Leeds,100\n2,York,80",
        "depot_id,depot_name,capacity,supply\n1,Leeds,500,100\n2,York,500,80",
        "source supply\nLeeds 100\nYork 80",
        "source,supply,units\nLeeds,100,t\nYork,80,t",
        "Leeds,100\nYork,80",
        "source,pallets\nLeeds,100\nYork,80",
    ],
)
def test_supply(files, folder, supply):
    assert files.read(folder(supply=supply)) == EXPECTED


def test_limits_penalties_and_blocked_lanes(files, folder):
    problem = files.read(
        folder(
            lanes="from,to,cost,capacity,minimum\nLeeds,Bath,4,30,10\nLeeds,Ely,x,,\nYork,Ely,7,inf,",
            supply="source,supply,holding cost\nLeeds,100,1\nYork,80,2",
            demand="destination,demand_low,demand_high,shortage_cost\nBath,40,50,20\nEly,60,70,30",
        )
    )
    assert problem["lanes"] == [
        {"source": "Leeds", "destination": "Bath", "cost": 4, "capacity": 30, "minimum": 10},
        {"source": "Leeds", "destination": "Ely", "cost": None},
        {"source": "York", "destination": "Ely", "cost": 7},
    ]
    assert (problem["surplus_costs"], problem["shortage_costs"]) == ([1, 2], [20, 30])
    assert problem["demand"] == [[40, 50], [60, 70]]
    assert "1 lane was read as blocked" in files.noted


def test_min_and_max_are_limits_when_a_word_or_a_flag_says_so(files, folder):
    lane = {"source": "Leeds", "destination": "Bath", "cost": 4, "capacity": 9, "minimum": 1}
    assert files.read(folder(lanes="from,to,cost,min_qty,max_qty\nLeeds,Bath,4,1,9"))["lanes"] == [lane]
    path = folder(lanes="from,to,cost,min,max\nLeeds,Bath,4,1,9")
    assert files.read(path, columns={"minimum": "min", "capacity": "max"})["lanes"] == [lane]
    assert "no heading 'mx' for the capacity" in files.refusal(path, columns={"minimum": "min", "capacity": "mx"})


def test_a_row_without_a_likely_value_is_a_range_with_a_note(files, folder):
    assert files.read(folder(lanes="from,to,low,likely,high\nLeeds,Bath,4,,8"))["lanes"][0]["cost"] == [4, 8]
    assert "(D2): a row with no likely value is a range" in files.noted


def test_a_trapezoid_in_four_columns(files, folder):
    problem = files.read(folder(lanes="from,to,low,likely_low,likely_high,high\nLeeds,Bath,1,2,3,4"))
    assert problem["lanes"][0]["cost"] == [1, 2, 3, 4]
    assert "no lane has the source York" in files.noted


def test_extra_columns_are_noted_or_chosen(files, folder):
    path = folder(lanes="from,to,cost,time_low,time_high,CO2 (kg),carrier\nLeeds,Bath,4,1,2,9,Ace")
    assert files.read(path)["lanes"][0]["cost"] == 4
    assert "ignored the columns time_low, time_high, CO2 (kg) and carrier" in files.noted
    chosen = files.read(path, objectives=["time", "co2", "cost"])["lanes"][0]["objectives"]
    assert list(chosen.items()) == [("time", [1, 2]), ("co2", 9), ("cost", 4)]
    assert "did you mean 'carrier'" in files.refusal(path, objectives=["carier"])


def test_columns_are_given_roles_by_flag(files, folder):
    path = folder(lanes="Werk,Filiale,Satz,Maut\nLeeds,Bath,4/5/8,1\nYork,Ely,7,1")
    assert "--objective HEADING" in files.refusal(path)
    assert files.read(path, columns={"source": "Werk", "destination": "filiale", "cost": "Satz"}) == EXPECTED


def test_a_source_called_total_is_kept(files, folder):
    path = folder(lanes=LANES.replace("York", "Total"), supply=SUPPLY.replace("York", "Total"))
    assert files.read(path)["sources"] == ["Leeds", "Total"]


def test_a_table_of_costs_in_place_of_lanes(files):
    path = files.lists(costs=",Ely,Bath\nYork,7,\nLeeds,5,4", supply=SUPPLY, demand=DEMAND, plan="a,b")
    assert files.read(path)["costs"] == [[4, 5], [None, 7]]
    assert "nothing was read from plan.csv" in files.noted


@pytest.mark.parametrize("titles", [("Lanes", "Supply", "Demand"), ("Routes", "Depots", "Customers"), ("A", "B", "C")])
def test_a_workbook_of_lists(files, titles):
    tables = [[line.split(",") for line in text.splitlines()] for text in (LANES, SUPPLY, DEMAND)]
    assert files.read(files.workbook(Notes=[["Week 12"]], **dict(zip(titles, tables, strict=True)))) == EXPECTED


def test_each_file_keeps_the_decimal_mark_of_its_own_kind(files, folder):
    path = folder(lanes=LANES.replace("7", "7.5"), supply="source;supply\nLeeds;1.200\nYork;80")
    assert "supply.csv, row 2, column 2 (B2): supply of Leeds: '1.200' is ambiguous" in files.refusal(path)


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"lanes": LANES + "Leds,Ely,3"}, "(A4): the source 'Leds' is not in lists/supply.csv; did you mean 'Leeds'?"),
        ({"lanes": LANES + "Leeds,,3"}, "(B4): the destination is missing"),
        ({"lanes": LANES + "Leeds"}, "(B4): the destination is missing"),
        ({"lanes": LANES + "Leeds,Bath,3"}, "row 4, column 3 (C4): the lane from Leeds to Bath is listed twice"),
        ({"lanes": LANES + "Leeds,Ely,3,5"}, "(D4): this row has more cells than there are headings"),
        ({"lanes": "from,to,low,likely,high\nLeeds,Bath,4,5,1"}, "(C2): Leeds to Bath: the points (4, 5, 1) are out"),
        ({"lanes": "from,to,low,likely,high\nLeeds,Bath,4,5,"}, "(E2): Leeds to Bath: a number is needed here"),
        ({"lanes": "from,to,low,likely,high\nLeeds,Bath,4,5..6,8"}, "(D2): Leeds to Bath: '5..6' must be one plain"),
        ({"lanes": "from,to,cost_low,cost_likely\nLeeds,Bath,4,5"}, "needs low, likely and high"),
        ({"lanes": "from,to,cost,min,max\nLeeds,Bath,4,1,9"}, "may be the ends of the cost, or limits on the load"),
        ({"lanes": "from,to,cost,cost\nLeeds,Bath,4,5"}, "more than one cost"),
        ({"lanes": "from,to,hours\nLeeds,Bath,4"}, "--objective HEADING"),
        ({"lanes": "from,to,cost,capacity\nLeeds,Bath,4,-1"}, "(D2): Leeds to Bath: must lie between 0"),
        ({"lanes": "from,to,cost,capacity\nLeeds,Bath,4,closed"}, "(D2): Leeds to Bath: 'closed' blocks a lane only"),
        ({"lanes": "from,to,cost,capacity,minimum\nLeeds,Bath,4,1,2"}, "(E2): Leeds to Bath: the minimum, 2, is above"),
        ({"lanes": "from,to,cost\n"}, "no rows"),
        ({"supply": SUPPLY + "York,5"}, "supply.csv, row 4, column 1 (A4): the name 'York' is used twice"),
        (
            {"supply": SUPPLY.replace(",80", ",")},
            "supply.csv, row 3, column 2 (B3): supply of York: a number is needed",
        ),
        ({"supply": SUPPLY + ",180"}, "(A4): the source's name is missing"),
        (
            {"demand": DEMAND.replace("60", "-60")},
            "demand.csv, row 3, column 2 (B3): Ely: a quantity cannot be negative",
        ),
        ({"routes": LANES, "lanes": ""}, "lanes.csv: is empty"),
    ],
)
def test_refusals(files, folder, changed, words):
    assert words in files.refusal(folder(**changed))


def test_a_missing_part_is_named(files):
    assert "give the folder that holds lanes.csv" in files.refusal(files.text(LANES, "lanes.csv"))
    assert "there is no demand.csv" in files.refusal(files.lists(lanes=LANES, supply=SUPPLY))
    (files.folder / "lists" / "lanes.csv").unlink()
    assert "no list of lanes" in files.refusal(files.lists(demand=DEMAND))


def test_many_lanes_keep_every_digit(files):
    """More than are scanned at once."""
    costs = np.random.default_rng(0).random((330, 330)) * 100
    lanes = "".join(f"{i},{j},{cost!r}\n" for i, row in enumerate(costs.tolist()) for j, cost in enumerate(row))
    side = "".join(f"{place},1\n" for place in range(330))
    problem = load(
        files.lists(lanes="from,to,cost\n" + lanes, supply="id,supply\n" + side, demand="id,demand\n" + side)
    )
    assert np.array_equal(problem.objectives["cost"].values(), costs.reshape(-1))
    assert np.array_equal(problem.lanes.list_cells(), np.arange(costs.size))


def test_the_relief_tables_hold_the_same_problem_as_their_json():
    relief = Path(__file__).parents[4] / "shared" / "cases" / "relief"
    if not relief.exists():
        pytest.skip("the relief data is not distributed")
    tables, document = load(relief / "madagascar-tables").to_json(), load(relief / "madagascar.json").to_json()
    assert [lane["cost"] for lane in tables.pop("lanes")] == [cell for row in document.pop("costs") for cell in row]
    assert tables == document


@pytest.mark.parametrize(
    ("heading", "first", "second", "words"),
    [
        ("notes", "4,5", "6,new", "(D2): a bare number under 'notes' may have slipped"),
        ("currency", "4,EUR", "6,USD", "(D3): 'USD' is not 'EUR', as above"),
        ("notes", "4,5 pallets", "6,", None),
        ("currency", "4,EUR", "6,eur", None),
    ],
)
def test_an_ignored_column_that_shows_a_cost_to_be_wrong(files, heading, first, second, words):
    folder = files.lists(
        lanes=f"source,destination,cost,{heading}\nP,A,{first}\nP,B,{second}",
        supply="source,supply\nP,9",
        demand="destination,demand\nA,4\nB,5",
    )
    if words:
        assert words in files.refusal(folder)
    else:
        assert [lane["cost"] for lane in files.read(folder)["lanes"]] == [4, 6]
