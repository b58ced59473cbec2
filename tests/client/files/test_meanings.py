"""Files whose figures are not what they seem: totals, plans, profits, other units, or turned the other way."""

import pytest
from openpyxl.styles import Font

from .samples import (
    COSTS,
    DEMAND,
    LANE_ROWS,
    LISTS,
    MATRIX,
    PLAN,
    ROWS,
    STOCKS,
    SUPPLY,
    TABLE,
    TABLEAU,
    turn,
    with_column,
)

PIVOT = "Row Labels,Bath,Ely,Rye,Grand Total\nLeeds,4,5,6,15\nYork,7,3,9,19\nGrand Total,11,8,15,34\n"
SAME_PLACES = {"supply": "source,supply\nA,9\nB,1", "demand": "destination,demand\nA,2\nB,8"}


@pytest.fixture
def folder(files):
    return lambda **changed: files.lists(**LISTS | changed)


@pytest.mark.parametrize(
    "text",
    [
        PIVOT,
        PIVOT.replace("Grand Total", "Summe"),
        PIVOT.replace("Grand Total", "Razem"),
        PIVOT.replace("Grand Total", ""),
        ",Bath,Ely,Rye,Total\nLeeds,4,5,6,5\nYork,7,3,9,6.33\nTotal,5.5,4,7.5,5.67",
        ",Bath,Ely,Rye,Supply\nLeeds,4,5,6,100\nYork,7,3,9,80\nTotal,11,8,15,180",
        ",Bath,Ely,Rye,Total\nLeeds,4,5,6,15\nYork,7,3,9,19\nDemand,50,60,70",
        ",Bath,Ely,Rye,Supply\nLeeds,4,5,6,100\nYork,7,3,9,80\nRazem,11,8,15,",
    ],
)
def test_totals_are_no_supply_or_demand(files, text):
    assert "total" in files.refusal(text)


def test_totals_can_be_confirmed(files):
    assert files.read(PIVOT, supply_in="last", demand_in="last")["supply"] == [15, 19]


@pytest.mark.parametrize("name", ["Total", "Sum", "Mean"])
@pytest.mark.parametrize("lay_out", [str, turn])
def test_a_place_that_is_named_like_a_summary_is_not_dropped_in_silence(files, name, lay_out):
    text = TABLEAU.replace("Demand", f"{name},2,8,1,35\nDemand")
    assert files.table(lay_out(text)) == TABLE
    assert f"'{name}' has figures of its own" in files.noted
    assert "rename it if it is a place, or else remove it" in files.refusal(lay_out(text.replace("70", "105")))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Result": PLAN, "Data": TABLEAU},
        {"Data": TABLEAU, "Tabelle2": turn(PLAN)},
        {"Data": TABLEAU, "Sheet2": ",Bath,Ely,Rye\nLeeds,50,,50\nYork,,60,20"},
        {"Data": TABLEAU, "Sheet2": ",Bath,Ely,Rye\nLeeds,0,0,0\nYork,0,0,0"},
        {"Data": TABLEAU, "Shipments": ",Bath,Ely,Rye\nLeeds,10,0,5\nYork,0,6,20"},
        {"Rates": MATRIX, "Plan": PLAN},
    ],
)
def test_a_sheet_of_shipments_is_no_objective(files, sheets):
    assert files.table(files.workbook(**sheets)) == TABLE
    assert "was taken for a plan" in files.noted


@pytest.mark.parametrize(
    "text",
    [
        "Contribution margin (EUR per case)\n" + TABLEAU,
        "Gewinn" + TABLEAU,
        TABLEAU + "\nAll figures are profit per unit",
        "Maximise the total\n" + TABLEAU,
        "Unit revenue\n" + MATRIX + "\nShipments\n" + PLAN,
    ],
)
def test_profits_are_not_minimised(files, text):
    assert "--maximise" in files.refusal(text)
    assert files.table(text, maximise=True) == TABLE


def test_profits_in_a_title_or_a_heading(files, folder):
    assert "--maximise" in files.refusal(files.workbook(Profits=TABLEAU))
    path = folder(lanes="from,to,Margin per unit\n" + LANE_ROWS)
    assert "(C1): 'Margin per unit' says that these figures are profits" in files.refusal(path)
    assert files.table(path, maximise=True) == TABLE
    path = folder(lanes=with_column(LISTS["lanes"], "profit", 2))
    assert (files.table(path), set(files.table(path, maximise=True)[2].values())) == (TABLE, {2})


@pytest.mark.parametrize("title", ["A non-profit food bank", "Costs that eat our profit", "Profit plan\nCost per case"])
def test_not_every_mention_of_profit_counts(files, title):
    assert files.table(f"{title}\n{TABLEAU}") == TABLE


@pytest.mark.parametrize(
    ("top", "is_turned"),
    [
        ("To \\ From", True),
        ("Destination / Origin", True),
        ("Nach/Von", True),
        ("From → To ↓", True),
        ("Customer", True),
        (",From\n", True),
        ("From \\ To", False),
        ("To → / From ↓", False),
        (",To\n", False),
        ("", False),
    ],
)
def test_the_corner_says_which_way_lanes_run(files, top, is_turned):
    path = files.lists(costs=f"{top},A,B\nA,0,5\nB,7,0", **SAME_PLACES)
    assert files.read(path)["costs"] == ([[0, 7], [5, 0]] if is_turned else [[0, 5], [7, 0]])
    assert ("--rows destinations would turn" in files.noted) == (not top)


def test_a_flag_says_which_way_lanes_run(files):
    path = files.lists(costs="To,A,B\nA,0,5\nB,7,0", **SAME_PLACES)
    assert "--rows sources or --rows destinations" in files.refusal(path)
    assert files.read(path, rows="destinations")["costs"] == [[0, 7], [5, 0]]


def test_a_turned_corner_places_margins_that_have_no_labels(files):
    assert files.table("To \\ From,Leeds,York,\nBath,4,7,50\nEly,5,3,60\nRye,6,9,70\n,100,80") == TABLE


def in_units(supply, demand, caption="", scale=""):
    text = TABLEAU.replace("Supply", supply).replace("Demand,50,60,70", f"{demand},50{scale},60{scale},70{scale}")
    return f"{caption}\n{text}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (in_units("Supply (t)", "Demand (kg)"), "--unit t or --unit kg"),
        (in_units("Stock in pallets", "Orders in cases"), "is in pallets, but 'Orders in cases' is in cases"),
        (in_units("supply_m3", "demand_litres"), "--unit m3 or --unit litres"),
        (in_units("Supply per week", "Demand per day"), "give both for the same period"),
        (in_units("Monthly supply", "Weekly demand"), "give both for the same period"),
        (in_units("Supply (000 t)", "Demand (t)"), "is in 1,000 t"),
        (in_units("Supply (t)", "Demand (t)", "Cost per pallet"), "is per pallet, but the quantities are in t"),
        (in_units("Supply", "Demand (kg)").replace("\nLeeds", "\n,EUR,EUR,EUR,t\nLeeds"), "is in t, but"),
    ],
)
def test_units_that_differ_are_refused(files, text, words):
    assert words in files.refusal(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (in_units("Supply (tonnes)", "Demand (t)", "EUR per ton"), {}),
        (in_units("Supply (t)", "Demand (kg)", "Cost in EUR/t", "000"), {}),
        (in_units("Supply (t)", "Demand (kg)", "", "000"), {"unit": "t"}),
        (in_units("Supply (pallets)", "Demand (cases)"), {"unit": "pallets"}),
        (in_units("Supply (000s)", "Demand (000s)"), {}),
        (in_units("Supply (base case)", "Demand (week 12)"), {}),
    ],
)
def test_units_that_agree_or_convert(files, text, options):
    assert files.table(text, **options) == TABLE


def test_costs_are_converted_to_the_quantities_unit(files):
    problem = files.read(in_units("Supply (t)", "Demand (t)", "Freight per 100 kg"))
    assert problem["costs"] == [[10 * cost for cost in row] for row in ROWS]
    assert "was converted to per t" in files.noted


def test_units_in_lists(files, folder):
    supply, demand = with_column(LISTS["supply"], "unit", "t"), with_column(LISTS["demand"], "unit", "kg")
    assert "--unit t or --unit kg" in files.refusal(folder(supply=supply, demand=demand))
    assert "'kg' is not 't', as above" in files.refusal(folder(supply=with_column(LISTS["supply"], "UoM", "t", "kg")))
    lanes = with_column(LISTS["lanes"], "Capacity (kg)", 2500)
    path = folder(supply="source,supply (t)\n" + STOCKS, lanes=lanes.replace("cost", "cost per t"))
    assert files.read(path)["lanes"][0]["capacity"] == 2.5
    assert "counts trucks" in files.refusal(folder(lanes=with_column(LISTS["lanes"], "Max (trucks)", 3)))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Minimum (EUR)", 9),
        ("Min $", 9),
        ("Minimum", "€9"),
        ("Capacity per truck", 9),
        ("Truck capacity", 9),
        ("Capacity (t/truck)", 9),
        ("Max (days)", 9),
        ("Limit [h]", 9),
        ("Max (km)", 9),
        ("Lead time (days)", 9),
    ],
)
def test_a_limit_on_something_else_is_no_limit_on_the_load(files, folder, heading, cell):
    problem = files.read(folder(lanes=with_column(LISTS["lanes"], heading, cell)))
    assert problem["lanes"][0] == {"source": "Leeds", "destination": "Bath", "cost": 4}
    assert heading in files.noted


@pytest.mark.parametrize("heading", ["Max (t)", "Capacity per week", "max pallets", "Maximum (units)"])
def test_a_limit_on_the_load(files, folder, heading):
    assert files.read(folder(lanes=with_column(LISTS["lanes"], heading, 9)))["lanes"][0]["capacity"] == 9


def test_ends_in_money_are_those_of_the_cost(files, folder):
    lanes = "from,to,Cost (EUR),Min (EUR),Max (EUR)\nLeeds,Bath,4,3,9"
    assert files.read(folder(lanes=lanes))["lanes"][0]["cost"] == [3, 4, 9]
    assert "may limit the load, or something else" in files.refusal(
        folder(lanes="from,to,cost,Max (°C)\nLeeds,Bath,4,8")
    )


def test_a_sheet_of_least_charges_is_no_least_load(files):
    problem = files.read(files.workbook(Cost=TABLEAU, **{"Minimum (EUR)": MATRIX}))
    assert (problem["costs"], problem.get("minimums")) == (ROWS, None)
    assert "nothing was read from Minimum (EUR)" in files.noted


@pytest.mark.parametrize(
    ("heading", "table", "column"),
    [
        ("Production cost (EUR/t)", "supply", "supply_cost"),
        ("Fertigungskosten", "supply", "supply_cost"),
        ("Unit cost", "supply", "supply_cost"),
        ("Fixed cost", "sites", "fixed_cost"),
        ("Weekly fixed plant cost", "sites", "fixed_cost"),
    ],
)
def test_a_source_s_own_costs_count(files, folder, heading, table, column):
    tableau = with_column(TABLEAU, heading, 2, 3, "")
    block = f"{TABLEAU}\nPlant,{heading}\nYork,3\nLeeds,2"
    for source in (tableau, turn(tableau), block, folder(supply=with_column(LISTS["supply"], heading, 2, 3))):
        network = files.read(source)
        assert [row[column] for row in network[table]] == [2, 3]
        assert {(lane["source"], lane["destination"]): lane["cost"] for lane in network["lanes"]} == COSTS


def test_a_sheet_of_fixed_costs_is_no_objective(files):
    lanes = files.read(files.workbook(Cost=TABLEAU, **{"Fixed charges": MATRIX.replace("9", "90")}))["lanes"]
    assert lanes[-1] == {"source": "York", "destination": "Rye", "cost": 9, "fixed_cost": 90}


def test_a_source_s_costs_do_not_make_one_site_of_two_places(files):
    network = files.read(",A,B,Supply,Production cost\nA,0,5,9,1\nB,7,0,1,2\nDemand,2,8")
    assert [row["destination"] for row in network["demand"]] == ["A (destination)", "B (destination)"]
    assert len(network["lanes"]) == 4


def strike(*cells):
    def edit(book):
        for cell in cells:
            book["Data"][cell].font = Font(strike=True)

    return edit


def test_struck_cells_need_a_word_from_the_user(files):
    text = TABLEAU.replace("\nYork", "\nHull,1,1,1,40\nYork")
    for cells in (["A3"], ["A3", "B3", "C3", "D3", "E3"]):
        path = files.workbook(strike(*cells), Data=text)
        assert "is struck through; use --struck skip" in files.refusal(path)
        assert files.table(path, struck="skip") == TABLE
        assert files.table(path, struck="keep")[0]["Hull"] == 40


def test_a_struck_destination_or_cost_is_left_out(files):
    supply, demand, costs = files.table(files.workbook(strike("B1", "D3"), Data=TABLEAU), struck="skip")
    assert (supply, list(demand), list(costs)) == (
        SUPPLY,
        ["Ely", "Rye"],
        [("Leeds", "Ely"), ("Leeds", "Rye"), ("York", "Ely")],
    )


def test_struck_cells_that_are_not_read_do_not_matter(files):
    assert files.table(files.workbook(strike("A6"), Data=TABLEAU + "\nOld remark")) == TABLE


def test_hidden_lines_are_read_with_a_note(files):
    def hide(book):
        book["Lanes"].row_dimensions[3].hidden = book["Demand"].column_dimensions["B"].hidden = True
        book["Supply"].row_dimensions[9].hidden = True

    assert files.table(files.workbook(hide, **{name.title(): text for name, text in LISTS.items()})) == TABLE
    assert [note.rpartition("sheet ")[2] for note in sorted(files.notes)] == [
        "Demand: hidden or filtered out, but read like the rest: column B",
        "Lanes: hidden or filtered out, but read like the rest: row 3",
    ]


@pytest.mark.parametrize("word", ["unlimited", "No limit", "∞", "unbegrenzt"])
def test_a_supply_without_limit_covers_all_demand(files, folder, word):
    supply = {**SUPPLY, "York": sum(DEMAND.values())}
    assert files.table(TABLEAU.replace("80", word))[0] == supply
    assert files.table(folder(supply=LISTS["supply"].replace("80", word)))[0] == supply
    assert "the supply of York has no limit" in files.noted
    assert "capacity" not in files.read(folder(lanes=with_column(LISTS["lanes"], "capacity", word, 9)))["lanes"][0]


def test_what_cannot_be_without_limit(files):
    assert "(C4): demand of Ely: 'unlimited' can only stand for a supply" in files.refusal(
        TABLEAU.replace("60", "unlimited")
    )
    assert "leaves a surplus without limit" in files.refusal(
        with_column(TABLEAU.replace("80", "unlimited"), "Surplus cost", 1, 1, "")
    )


def test_optimistic_and_pessimistic_ends_are_put_in_order(files, folder):
    problem = files.read(
        folder(
            lanes="from,to,optimistic,most likely,pessimistic\nLeeds,Bath,3,4,8",
            supply="source,Supply (pessimistic),Supply (likely),Supply (optimistic)\nLeeds,70,100,110",
            demand="destination,worst case,best case\nBath,60,40",
        )
    )
    assert (problem["lanes"][0]["cost"], problem["supply"], problem["demand"]) == (
        [3, 4, 8],
        [[70, 100, 110]],
        [[40, 60]],
    )


@pytest.mark.parametrize(
    ("source", "row"),
    [
        ("from,to,cost,capacity\nLeeds,Bath,4,5,\nYork,Ely,7,\nYork,Rye,7,30", 2),
        (",Bath,Supply,Surplus cost\nLeeds,4,100,1\nYork,7,5,80,\nDemand,50,,", 3),
    ],
)
def test_an_unquoted_decimal_comma_does_not_fill_an_optional_column(files, folder, source, row):
    assert f"row {row}: has more cells than the headings" in files.refusal(
        folder(lanes=source) if "from" in source else source
    )
