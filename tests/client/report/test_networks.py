"""What the page, the terminal and the files say about a network's plan."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from fuzzyfreight import InvalidInput, Network, save, write_report
from fuzzyfreight._cli.render.solution import show_solution
from fuzzyfreight._results.records import Records
from fuzzyfreight_workers import solve
from tests.client.report.networks import TOWNS, chain, two_depots, two_weeks
from tests.client.report.reading import NONE, Page, words
from tests.support.networks import random_network

LEGS = [
    ["Mill", "Hub", "rail", "60", "60", "120"],
    ["Mill", "Hub", "road", "30", "30", "60"],
    ["Hub", "Bath", "road", "40", "90", "130"],
    ["Hub", "Ely", "road", "30", "20", "50"],
    ["Mill", "Ely", "road", NONE, "10", "10"],
]


@pytest.fixture(scope="module")
def plan():
    return solve(two_weeks())


def test_the_page_gives_the_legs_costs_loads_stock_and_worth(report, plan):
    page = report(two_weeks(), plan)
    assert page.headline == "Ship 190 units on 5 legs, at a total cost of 1,080."
    assert page.rows("legs") == LEGS
    assert page.rows("costs") == [
        ["Shipping", "870", "80.6%"],
        ["Supply", "190", "17.6%"],
        ["Holding stock", "20", "1.9%"],
    ]
    # One more unit through the hub replaces a direct one to Ely: 10 - (5 + 2).
    assert page.rows("sites") == [
        ["Hub", "W1", "70", "110", "63.6%", "no change"],
        ["Hub", "W2", "110", "110", "100%", "saves 3"],
    ]
    assert "More capacity helps most at Hub in W2: one more unit saves up to 3." in page.text("sites")
    assert page.rows("lanes") == [["Mill", "Hub", "rail", week, "60", "60", "100%", "saves 3"] for week in ("W1", "W2")]
    assert page.rows("stock") == [["Hub", "20", NONE]]
    assert page.rows("storage") == [["Hub", "W1", "20", "50", "40%", "no change"]]
    assert page.rows("supply-worth") == [["Mill", "no change", "saves 1"]]  # It would not have to be kept for a week.
    assert page.rows("demand-worth") == [["Ely", "adds 8", "adds 12"], ["Bath", "adds 7", "adds 11"]]


def test_the_terminal_shows_the_same_tables(plan, capsys):
    show_solution(plan)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    for row in (*LEGS, ["Shipping", "870", "80.6%"], ["Hub", "W2", "110", "110", "100%", "saves", "3"]):
        assert row in lines


def test_the_files_hold_every_row(plan, tmp_path):
    save(plan, tmp_path / "plan.csv")
    heading, *rows = (tmp_path / "plan.csv").read_text().splitlines()
    assert (heading, len(rows)) == ("source,destination,mode,period,quantity", 9)
    assert "Mill,Ely,road,W2,10" in rows
    save(plan, tmp_path / "plan.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    assert sheets["Legs"][:2] == [
        ("source", "destination", "mode", "W1", "W2", "quantity"),
        ("Mill", "Hub", "rail", 60, 60, 120),
    ]
    assert {("Hub", "W2", 110, 110, 1, -3), ("Mill", "W1", 90, None, None, None)} <= set(sheets["Sites"])
    assert sum(row[1] for row in sheets["Costs"][1:]) == 1080


def test_open_sites_trucks_and_what_was_proved(report, capsys):
    solution = solve(two_depots())
    page = report(two_depots(), solution)
    assert page.rows("open-sites") == [["North", "50"]]
    assert "Closed: South." in page.text("open-sites")
    assert page.rows("trucks") == [["North", "Bath", "3", "50", "83.3%"]]
    assert "Fixed costs and trucks come to 130, and what varies by the unit to 50." in page.text("costs")
    assert "It is proved" not in page.text()
    show_solution(solution)
    assert "The bound is the search's own word." in capsys.readouterr().out


def test_a_leg_has_a_row_for_each_product_and_counts_once(report):
    products = {"Flour": 7, "Bran": 2}
    network = Network(
        supply=[{"source": "Mill", "product": name, "supply": 9} for name in products],
        demand=[{"destination": "Bath", "product": name, "demand": units} for name, units in products.items()],
        lanes=[{"source": "Mill", "destination": "Bath", "cost": 1}],
    )
    page = report(network)
    assert page.headline.startswith("Ship 9 units on 1 leg,")
    assert page.rows("legs") == [["Mill", "Bath", "Flour", "7"], ["Mill", "Bath", "Bran", "2"]]


def test_rounding_in_a_dual_is_not_shown_as_a_saving(report, plan):
    noisy = Records(**plan.lane_loads.columns | {"worth": np.full(len(plan.lane_loads), -2e-16)})
    page = report(two_weeks(), replace(plan, lane_loads=noisy))
    assert {row[-1] for row in page.rows("lanes")} == {"no change"}
    assert "saves" not in page.text("lanes")


def read_marks(page):
    marks = [mark for mark in page.part("map").find("figure/svg").iter("path") if mark.get("class").startswith("site")]
    return {
        words(mark).partition(":")[0]: tuple(map(float, re.match(r"M([\d.]+),([\d.]+)", mark.get("d")).groups()))
        for mark in marks
    }


def test_the_map_is_true_to_its_ruler(report, plan):
    page = report(two_weeks(TOWNS), plan)
    marks, ruler = read_marks(page), page.part("map").find(".//path[@class='ruler']").get("d")
    km_a_pixel = float(re.search(r"(\d+) km", page.text("map"))[1]) / float(re.search(r"h([\d.]+)", ruler)[1])
    assert (marks["Bath"][1] - marks["Mill"][1]) * km_a_pixel == pytest.approx(2.4 * 111.2, rel=0.01)  # Due south.
    assert (marks["Ely"][0] - marks["Hub"][0]) * km_a_pixel == pytest.approx(2.2 * 67.8, rel=0.01)  # East, at 52.45 N.
    assert "Mill to Hub by rail: 120 units" in page.text("map")
    assert page.part("flows") is None
    assert not re.search(r"src=|href=|url\(|@import|<script|<link|https?:", page.source)


def test_a_map_across_the_180th_meridian_stays_together(report, plan):
    fiji = {"Mill": (-18.1, 178.4), "Hub": (-16.4, 179.4), "Bath": (-16.8, -179.9), "Ely": (-18.2, -178.8)}
    marks = read_marks(report(two_weeks(fiji), plan))
    assert sorted(marks, key=marks.get) == list(fiji)


def test_sites_without_coordinates_are_owned_up_to_and_drawn_in_the_diagram(report, plan):
    page = report(two_weeks({name: TOWNS[name] for name in ("Mill", "Hub", "Bath")}), plan)
    assert "The map leaves out 1 site without coordinates." in page.text("map")
    assert "Ely · 60" in page.text("flows")


@pytest.mark.parametrize(("count", "columns"), [(2, 2), (5, 5), (9, 2)])
def test_the_diagram_has_a_column_for_each_tier_unless_they_are_too_many(report, count, columns):
    page = report(chain([f"Site {at}" for at in range(count)]))
    assert len({bar.get("x") for bar in page.part("flows").iter("rect")}) == columns
    assert len(page.rows("legs")) == count - 1


def test_the_diagram_accounts_for_every_unit_of_a_large_plan(report):
    stores = [{"destination": f"Store {at}", "demand": at} for at in range(1, 101)]
    lanes = [{"source": "Mill", "destination": store["destination"], "cost": 1} for store in stores]
    page = report(Network(supply=[{"source": "Mill", "supply": 5050}], demand=stores, lanes=lanes))
    assert "76 other destinations · 2,926" in page.text("flows")  # 76 x 77 / 2
    assert "The 60 largest of 100." in page.text("legs")
    assert page.rows("stages") == [["Sources to destinations", "100", "5,050"]]


def test_a_page_needs_no_network_but_refuses_the_wrong_one(plan, tmp_path):
    write_report(plan, tmp_path / "plan.html")
    assert Page(tmp_path / "plan.html").rows("legs") == LEGS
    with pytest.raises(InvalidInput, match="another problem"):
        write_report(plan, tmp_path / "plan.html", problem=two_depots())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_any_network_gives_sound_outputs(report, seed, tmp_path, capsys):
    network = Network(**random_network(seed, design=seed % 3 == 1, priced=seed % 3 == 2))
    solution = solve(network, hedge=seed % 3 == 2, best_effort=seed % 3 < 2, budget=100)
    page = report(network, solution)
    show_solution(solution)
    save(solution, tmp_path / "plan.xlsx")
    for text in page.source.partition("</style>")[2], capsys.readouterr().out:
        assert not re.search(r"\b(nan|inf|None)\b|-0(?![.\d])", text)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    if solution.allocations:
        shipped = sum(shipment.quantity for shipment in solution.allocations)
        assert [sum(row[-1] for row in list(book[name].values)[1:]) for name in ("Legs", "Stages")] == pytest.approx(
            [shipped] * 2
        )
