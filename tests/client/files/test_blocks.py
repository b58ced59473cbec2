"""Sheets that hold several tables: Solver models, and the supply, the demand and the costs each on their own."""

import pytest
from openpyxl.workbook.defined_name import DefinedName

from .samples import MATRIX, NAMELESS, NEEDS, PLAN, STOCKS, TABLE, TABLEAU, beside, turn

ZEROS = ",Bath,Ely,Rye,Supply\nLeeds,0,0,0,100\nYork,0,0,0,80\nDemand,50,60,70\n"
ONES = ZEROS.replace(",0", ",1")
HOURS = ",Bath,Ely,Rye\nLeeds,1,2,8\nYork,2,2,1\n"
SIGNED = (
    ",Bath,Ely,Rye,Shipped,,Supply\nLeeds,1,1,1,3,<=,100\nYork,1,1,1,3,<=,80\n"
    "Received,2,2,2\n,>=,>=,>=\nDemand,50,60,70\n"
)
POLISH = SIGNED.replace("Shipped,,Supply", "Razem,,Podaż").replace("Received", "Razem").replace("Demand", "Popyt")
FLOWS = (
    "From,To,Ship,Unit cost\nLeeds,Bath,0,4\nLeeds,Ely,0,5\nLeeds,Rye,0,6\nYork,Bath,0,7\nYork,Ely,0,3\nYork,Rye,0,9\n"
)

SOLVER = {
    "a plan under the tableau": TABLEAU + "\n" + PLAN,
    "a plan over the tableau": PLAN + "\n" + TABLEAU,
    "no gap": "Costs\n" + MATRIX + "Shipments\n" + PLAN,
    "zeros beside bare costs": beside(ZEROS, MATRIX),
    "an empty plan": MATRIX + "\n" + ZEROS.replace(",0", ","),
    "signs": MATRIX + "\n" + SIGNED,
    "signs first": SIGNED + "\n" + MATRIX,
    "signs beside the costs": beside(MATRIX, SIGNED),
    "turned": turn(MATRIX) + "\n" + turn(SIGNED),
    "only the plan turned": MATRIX + "\n" + turn(SIGNED),
    "signs for labels": "Koszty\n" + MATRIX + "\nPrzewozy\n" + POLISH,
    "signs for labels, turned": turn(MATRIX) + "\n" + turn(POLISH),
    "equal signs and unknown labels": MATRIX + "\n" + POLISH.replace("<=", "=").replace(">=", "="),
    "unknown labels and no signs": MATRIX + "\n" + PLAN.replace("Supply", "Podaż").replace("Demand", "Popyt"),
    "the margin before its sign": MATRIX + "\n,Bath,Ely,Rye,Supply,,Sent\nLeeds,1,1,1,100,≥,3\nYork,1,1,1,80,≥,3\n"
    "Demand,50,60,70\n,≤,≤,≤\nGot,2,2,2",
    "signs without sums": ",Bath,Ely,Rye,,Supply\nLeeds,4,5,6,<=,100\nYork,7,3,9,<=,80\n,=,=,=\nDemand,50,60,70",
    "sums without signs": MATRIX
    + "\n,Bath,Ely,Rye,Out,Supply\nLeeds,50,0,50,100,100\nYork,0,60,20,80,80\nIn,50,60,70\nDemand,50,60,70",
    "sums around a plan without margins": TABLEAU
    + "\n,Bath,Ely,Rye,Out\nLeeds,50,0,50,100\nYork,0,60,20,80\nIn,50,60,70",
    "unsaved sums": MATRIX
    + "\n"
    + SIGNED.replace(",3,", ",=SUM(B6:D6),").replace("2,2,2", "=SUM(B6:B7),=SUM(C6:C7),=SUM(D6:D7)"),
    "captions tell a stale plan": "Unit cost\n" + MATRIX + "\nUnits shipped\n" + ONES,
    "a total in the corner": "Unit Cost,,,Destination\n,,Bath,Ely,Rye\nSource,Leeds,4,5,6\n(Plant),York,7,3,9\n\n"
    "Shipment Quantity,,,Destination\n(truckloads),,Bath,Ely,Rye,Total Shipped,,Supply\n"
    "Source,Leeds,50,0,50,100,=,100\n"
    "(Plant),York,0,60,20,80,=,80\n,Total Received,50,60,70\n,,=,=,=,,,Total Cost\n,Demand,50,60,70,,,860",
    "gaps before the sums": "Unit Cost"
    + MATRIX
    + "\n\nShipments,Bath,Ely,Rye,,Total Out,,Supply\nLeeds,0,0,0,,0,=,100\n"
    "York,0,0,0,,0,=,80\n\nTotal In,0,0,0\n,=,=,=,,,,Total Cost\nDemand,50,60,70,,,,0",
    "remarks to the right": beside(
        "Model\n\nUnit costs\n" + MATRIX + "\nPlan\n" + SIGNED,
        "Range names:\n" + "Name,=Model!A\n".replace("=", "") * 9,
    ),
    "the supply by the costs, the demand by the plan": TABLEAU.partition("Demand")[0]
    + "\nShipments"
    + MATRIX.replace("4,5,6", "0,0,0").replace("7,3,9", "0,0,0")
    + "Demand,50,60,70",
    "a distance table too": "Distance (km)\n" + HOURS + "\nCost per tonne\n" + MATRIX + "\n" + SIGNED,
    "parameters on top": "Rate per km,2\nTrucks,7\n\n" + TABLEAU + "\n" + PLAN + "\nTotal cost,860",
    "lanes and sums by place": FLOWS + "\nPlant,Out,,Capacity\nLeeds,0,<=,100\nYork,0,<=,80\n\nShop,In,,Need\n"
    "Bath,0,>=,50\nEly,0,>=,60\nRye,0,>=,70\n\nZ,,,0",
    "lanes beside signed nodes": beside(
        FLOWS, "Nodes,Net Flow,,Supply/Demand\nLeeds,0,=,100\nYork,0,=,80\nBath,0,=,-50\nEly,0,=,-60\nRye,0,=,-70"
    ),
}
APART = {
    "captions over lists": f"Supply\n{STOCKS}\nDemand\n{NEEDS}\nCosts\n{MATRIX}",
    "no gaps": f"Costs\n{MATRIX}Supply\n{STOCKS}Demand\n{NEEDS}",
    "headings": f"Plant,Capacity\n{STOCKS}\n{MATRIX}\nStore,Orders\n{NEEDS}",
    "side by side": beside("Plant,Capacity\n" + STOCKS, "Store,Orders\n" + NEEDS, MATRIX),
    "two lists that touch": "Plant,Supply,Store,Demand\nLeeds,100,Bath,50\nYork,80,Ely,60\n,,Rye,70\n\n" + MATRIX,
    "rows with labels": turn("Plant,Supply\n" + STOCKS) + turn("Store,Demand\n" + NEEDS) + MATRIX,
    "rows under captions": f"Demand\n{turn(NEEDS)}\nSupply\n{turn(STOCKS)}\n{turn(MATRIX)}",
    "German": f"Angebot\n{turn(STOCKS)}\nBedarf\n{turn(NEEDS)}\nKosten\n{MATRIX}",
    "unknown words": f"Varasto,Määrä\n{STOCKS}\nKauppa,Tarve\n{NEEDS}\n{MATRIX}",
    "lines without names": MATRIX + "Supply,100,80\nDemand,50,60,70",
    "lines without names first": "Demand:,50,60,70\nSupply:,100,80\n\n" + MATRIX,
    "a supply column and a demand list": TABLEAU.partition("Demand")[0] + "\nStore,Demand\n" + NEEDS,
    "a demand row and a supply list": f"Plant,Supply\n{STOCKS}\n{MATRIX}Demand,50,60,70",
    "costs without names": f"Plant,Supply\n{STOCKS}\nStore,Demand\n{NEEDS}\nCosts\n4,5,6\n7,3,9",
    "one list of places": "Place,Supply,Demand\nLeeds,100\nYork,80\nBath,,50\nEly,,60\nRye,,70\n\n" + MATRIX,
    "lists in another order": "Supply\nYork,80\nLeeds,100\n\nDemand\nRye,70\nBath,50\nEly,60\n\n" + MATRIX,
    "headings on each page": ",Bath,Ely,Rye,Supply\nLeeds,4,5,6,100\n\n,Bath,Ely,Rye,Supply\n"
    "York,7,3,9,80\nDemand,50,60,70",
    "groups": ",Bath,Ely,Rye,Supply\nPlants\nLeeds,4,5,6,100\n\nWarehouses\nYork,7,3,9,80\nDemand,50,60,70",
    "groups, turned": turn(",Bath,Ely,Rye,Supply\nNorth\nLeeds,4,5,6,100\nSouth\nYork,7,3,9,80\nDemand,50,60,70"),
    "rules": TABLEAU.replace("\nLeeds", "\n---,---,---,---,---\nLeeds").replace("\nDemand", "\n=====\nDemand"),
    "single dashes": TABLEAU.replace("\nYork", "\n-,-,-,-,-\nYork"),
    "a source with just dashes": TABLEAU.replace("\nYork", "\nHull,-,-,-,-\nYork"),
}


@pytest.mark.parametrize("layout", [*SOLVER, *APART])
def test_a_sheet_of_blocks(files, layout):
    text = (SOLVER | APART)[layout]
    assert files.table(text) == TABLE
    assert files.table(files.workbook(Sheet1="\n" + "".join(f",{line}\n" for line in text.splitlines()))) == TABLE


@pytest.mark.parametrize(
    "text",
    [
        "Supply\nLeeds 100\nYork 80\n\nDemand\nBath 50\nEly 60\nRye 70\n\nCosts\nBath Ely Rye\nLeeds 4 5 6\nYork 7 3 9",
        "      Bath Ely Rye\nLeeds 4 5 6\nYork  7 3 9\n\nSupply: 100 80\nDemand: 50 60 70",
        "2 3\nBath Ely Rye Supply\nLeeds 4 5 6 100\nYork 7 3 9 80\nDemand 50 60 70",
        "Bath Ely Rye Supply\nNorth\nLeeds 4 5 6 100\nSouth\nYork 7 3 9 80\n----- - - -\nDemand 50 60 70",
    ],
)
def test_blocks_between_spaces(files, text):
    assert files.table(text) == TABLE


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n100 80\n50 60 70\n4 5 6\n7 3 9",
        "2,3\n4,5,6\n7,3,9\n100,80\n50,60,70",
        "2\n3\n\n100 80\n\n4 5 6\n7 3 9\n\n50 60 70",
        "3 2\n100 80\n50 60 70\n4 5 6\n7 3 9",
        "2 3\n100\n80\n50\n60\n70\n4 5 6\n7 3 9",
        "2 3\n4 5 6 100\n7 3 9 80\n50 60 70 180",
        "Problem one\n100;80\n50;60;70\n4;5;6\n7;3;9",
        "50 60 70\n100 80\n4 5 6\n7 3 9",
        "Supply: 100 80\nDemand: 50 60 70\nCosts:\n4 5 6\n7 3 9",
        "# costs\n4,5,6\n7,3,9\n# demand\n50,60,70\n# supply\n100,80",
    ],
)
def test_numbers_without_names(files, text):
    assert files.read(text) == NAMELESS


def test_the_totals_tell_the_lines_of_a_square_problem(files):
    costs, lines = [[4, 5, 6], [7, 3, 9], [2, 8, 1]], "100 80 30\n50 60 70\n"
    for text in (lines + "4 5 6\n7 3 9\n2 8 1", "4 5 6\n7 3 9\n2 8 1\n" + lines):
        problem = files.read(text)
        assert (problem["supply"], problem["demand"], problem["costs"]) == ([100, 80, 30], [50, 60, 70], costs)
    assert "it was read as with --costs A1:C3 --supply A4:C4 --demand A5:C5" in files.noted


def test_an_indented_first_line_is_the_demand_of_a_tableau(files):
    problem = files.read(",32,21\n55,24,30\n117,10,18\n122,19,14")
    assert (problem["supply"], problem["demand"]) == ([55, 117, 122], [32, 21])


def test_numbers_that_can_be_read_in_two_ways_are_refused_with_the_flags_for_each(files):
    text = "14 15\n16 12\n13 18\n19 11"
    message = files.refusal(text)
    assert "--costs A3:B4 --supply A1:B1 --demand A2:B2; or --costs A1:B2 --supply A3:B3 --demand A4:B4" in message
    assert files.read(text, costs="A1:B2", supply="A3:B3", demand="A4:B4")["costs"] == [[14, 15], [16, 12]]


def test_numbers_as_names_in_a_solver_sheet(files):
    text = "Cost,1,2,3\n11,4,5,6\n12,7,3,9\n\nShipments,1,2,3,Supply\n11,0,0,0,100\n12,0,0,0,80\nDemand,50,60,70"
    assert files.read(text) == NAMELESS | {"sources": ["11", "12"], "destinations": ["1", "2", "3"]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SIGNED, "B2:D3 looks like a plan"),
        ("Shipments\n" + ZEROS, "since all its cells are 0 or empty"),
        (MATRIX.replace("Leeds", "L").replace("York", "Y") + "\n" + ZEROS, "no other table has a cell for each lane"),
        (MATRIX + "\n" + HOURS + "\n" + ZEROS, "the costs could be in B2:D3 and B6:D7; choose with --costs RANGE"),
        ("Units to ship\n" + ONES + "\n" + MATRIX, "the costs could be in B3:D4 (Units to ship) and B8:D9"),
        (TABLEAU + "\n" + PLAN.replace("80", "85"), "(E8): supply of York: 85 differs from 80"),
        (TABLEAU + "\n" + TABLEAU.replace("York", "Hull"), "it lacks York"),
        (f"Supply\n{STOCKS}\nCosts\n{MATRIX}", "no demand was found"),
        (f"Supply\n{STOCKS}\nDemand\n{NEEDS}\n{MATRIX.replace('York', 'Yrok')}", "did you mean 'York'"),
    ],
)
def test_refusals(files, text, words):
    assert words in files.refusal(text)


def test_a_list_is_not_cut_short_where_its_names_come_again(files):
    supply = "Week 1\nsource,supply\nLeeds,100\nYork,80\n\nWeek 2\nLeeds,90\nYork,70"
    lanes = "source,destination,cost\nLeeds,Bath,4\nYork,Bath,5"
    assert "used twice" in files.refusal(files.lists(supply=supply, demand="Bath,50", lanes=lanes))


def test_a_second_table_is_noted_or_chosen(files):
    text = "Cost\n" + TABLEAU + "\nHours\n" + HOURS
    assert files.table(text) == TABLE
    assert "the costs were read from B3:D4 (Cost), and nothing from B9:D10 (Hours)" in files.noted
    assert files.read(text, objectives=["hours", "cost"])["objectives"]["hours"] == [[1, 2, 8], [2, 2, 1]]


def test_blocks_of_limits_and_penalties(files):
    problem = files.read(f"{TABLEAU}\nRoute capacity\n{HOURS}\nShortage cost\nRye,9\nBath,7\nEly,8")
    assert (problem["capacities"], problem["shortage_costs"]) == ([[1, 2, 8], [2, 2, 1]], [7, 8, 9])


def test_a_formula_tells_the_costs_from_other_tables(files):
    text = f"{HOURS}\n{MATRIX}\n{ZEROS}\nZ,=SUMPRODUCT(B6:D7;B10:D11)"
    assert files.table(files.workbook(Model=text)) == TABLE


@pytest.mark.parametrize(
    "ranges",
    [
        {"costs": "B6:D7"},
        {"costs": "Model!$A$5:$D$7"},
        {"costs": "b6:d7", "supply": "E10:E11"},
        {"costs": "B6:D7", "supply": "E9:E11", "demand": "B12:D12"},
        {"costs": "rates"},
    ],
)
def test_the_user_can_point(files, ranges):
    def name(book):
        book.defined_names["rates"] = DefinedName("rates", attr_text="Model!$B$6:$D$7")

    path = files.workbook(name if "rates" in ranges.values() else None, Model=f"{HOURS}\n{MATRIX}\n{ZEROS}")
    assert files.table(path, **ranges) == TABLE


def test_pointing_at_a_margin_with_an_unknown_label_or_at_a_list(files):
    text = ",Bath,Ely,Rye,Maks,Plan\nLeeds,4,5,6,500,100\nYork,7,3,9,500,80\nPopyt,50,60,70"
    assert files.table(text, costs="B2:D3", supply="F2:F3", demand="B4:D4") == TABLE
    text = beside(FLOWS.replace("From,To,Ship,Unit cost", "a,b,c,d"), STOCKS, NEEDS)
    assert files.table(text, costs="D2:D7", supply="G1:G2", demand="J1:J3") == TABLE


def test_named_ranges_settle_what_nothing_else_does(files):
    def name(book):
        for name, cells in {"UnitCost": "$A$1:$B$2", "Supply": "$A$3:$B$3", "Demand": "$A$4:$B$4"}.items():
            book.defined_names[name] = DefinedName(name, attr_text=f"'Week 1'!{cells}")

    problem = files.read(files.workbook(name, **{"Week 1": "14,15\n16,12\n13,18\n19,11"}))
    assert (problem["supply"], problem["costs"]) == ([13, 18], [[14, 15], [16, 12]])
    assert "used the named ranges UnitCost for the costs" in files.noted


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"costs": "B2-D3"}, "--costs: 'B2-D3' is no range"),
        ({"costs": "X1:Z9"}, "there are no numbers in X1:Z9"),
        ({"costs": "Other!B2:D3"}, "there is no sheet 'Other'"),
        ({"supply": "B2:D3"}, "must be one row or one column"),
        ({"costs": "B2:C3", "supply": "E2:E3", "demand": "B4:D4"}, "2 sources and 3 destinations"),
    ],
)
def test_pointing_amiss(files, ranges, words):
    assert words in files.refusal(TABLEAU, **ranges)
