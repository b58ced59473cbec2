import datetime
import gzip
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import xlsxwriter

from fuzzyfreight import InvalidInput, fit
from tests.support.stack import run_command

ROOT = Path(__file__).parents[3]
BATH = [{"destination": "Bath", "demand": [5, 7]}]


@pytest.fixture
def fit_text(tmp_path):
    def read(text, **options):
        (tmp_path / "orders.csv").write_text(text, "utf-8")
        return fit(tmp_path / "orders.csv", points=2, **options)

    return read


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2025-03-04T23:30:00-08:00", "2025-03-13T00:10:00Z"),
        ("2025-03-04 23:30:00.123 UTC", "2025/3/13 7:05"),
        ("04/03/2025", "13/03/2025 08:15"),
        ("3/4/25 11:30 PM", "3/13/25"),
        ("4.3.2025", "13.3.25"),
        ("4-Mar-25", "March 13, 2025"),
        ("Tuesday, March 4, 2025", "Thu 13 March 2025"),
        ("Di., 4. März 2025", "Thu 13/03/2025"),
        ("20250304", "20250313"),
        ("45720", "45729,75"),
    ],
)
def test_dates_as_systems_write_them(fit_text, first, second):
    text = f"date;store;quantity\n{first};Bath;2\n{first};Bath;3\n{second};Bath;7\n"
    assert fit_text(text) == BATH
    for day, expected in (("2025-03-05", [5, 5]), ("2025-03-13", [5, 5]), ("2025-03-14", [5, 7])):
        assert fit_text(text, for_date=day)[0]["demand"] == expected
    with pytest.raises(InvalidInput, match="no record before 2025-03-04"):
        fit_text(text, for_date="2025-03-04")


def test_dates_that_could_be_either_are_refused_by_name(fit_text):
    text = "date,destination,demand\n03/04/2025,Bath,5\n04/03/2025,Bath,7\n"
    with pytest.raises(InvalidInput, match=r"A2.*'03/04/2025' is 2025-04-03 with --dates day-first"):
        fit_text(text)
    assert fit_text(text, dates="day-first", for_date="2025-04-01")[0]["demand"] == [7, 7]
    assert fit_text(text, dates="month-first", for_date="2025-04-01")[0]["demand"] == [5, 5]
    assert fit_text(text.replace("/", "."), for_date="2025-04-01")[0]["demand"] == [7, 7]
    assert fit_text(text.replace("/", "."), dates="month-first", for_date="2025-04-01")[0]["demand"] == [5, 5]
    with pytest.raises(InvalidInput, match=r"history\[0\].date: '03/04/2025' could be either"):
        fit([{"date": "03/04/2025", "destination": "Bath", "demand": 5}])


def test_short_dates_that_begin_with_the_year_are_not_misread(fit_text):
    with pytest.raises(InvalidInput, match="'25-03-01' is not a date"):
        fit_text("date,destination,demand\n" + "".join(f"25-03-0{day},Bath,5\n" for day in range(1, 8)))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Order ID,Order date,Customer,Qty", "9001,{},Bath,{}"),
        ("order,ordered at,store,quantity,amount", "9001,{},Bath,{},31.5"),
        ("week,day,warehouse,store,qty,unit price", "10,{},Leeds,Bath,{},2.5"),
    ],
)
def test_an_orders_number_and_price_are_not_taken_for_its_demand(fit_text, headings, cells):
    assert fit_text("\n".join([headings, cells.format("2025-03-04", 5), cells.format("2025-03-05", 7)])) == BATH


def test_numbered_stores_keep_their_names_and_spellings_of_one_name_are_joined(fit_text):
    text = "date,store,product,demand\n2025-03-04,101.0,Oats,5\n2025-03-05,101.0,OATS,7\n"
    assert fit_text(text) == [{"destination": "101", "product": "Oats", "demand": [5, 7]}]


def test_an_orders_number_is_not_taken_for_a_missing_destination(fit_text):
    with pytest.raises(InvalidInput, match="there is no destination column"):
        fit_text("created at,order no,quantity\n45720,9001,5\n45721,9002,7\n")


def test_a_file_with_two_figures_asks_which_and_lanes_keep_their_modes(fit_text):
    text = "date,from,to,carrier,quantity,freight\n2025-03-04,Mill,Bath,rail,5,2\n2025-03-04,Mill,Bath,road,1,3\n"
    with pytest.raises(InvalidInput, match="--column cost='freight' or --column demand='quantity'"):
        fit_text(text)
    lanes = fit_text(text, columns={"cost": "freight"})
    assert [(lane["mode"], lane["cost"]) for lane in lanes] == [("rail", [2, 2]), ("road", [3, 3])]


@pytest.mark.parametrize(
    ("row", "words"), [("31/02/2025,Bath,1", "A3"), ("2025-03-05,,1", "B3"), ("2025-03-05,Bath,", "C3")]
)
def test_a_bad_cell_is_refused_by_its_place(fit_text, row, words):
    with pytest.raises(InvalidInput, match=words):
        fit_text(f"date,destination,demand\n2025-03-04,Bath,5\n{row}\n2025-03-06,Bath,5\n")


def test_a_workbooks_own_dates_and_gzipped_json(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "orders.xlsx", {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "Store", "Sold"])
        sheet.write_row(1, 0, [datetime.datetime(2025, 3, 4, 23, 30), "Bath", 5])
        sheet.write_row(2, 0, [datetime.date(2025, 4, 3), "Bath", 7])
    assert fit(tmp_path / "orders.xlsx", points=2) == BATH
    assert fit(tmp_path / "orders.xlsx", points=2, for_date="2025-03-05")[0]["demand"] == [5, 5]
    records = [{"date": f"2025-03-0{units}", "destination": "Bath", "demand": units} for units in (5, 7)]
    (tmp_path / "orders.json.gz").write_bytes(gzip.compress(json.dumps(records).encode()))
    assert fit(tmp_path / "orders.json.gz", points=2) == BATH


@pytest.mark.slow
def test_the_manuals_commands_go_from_orders_to_a_hedged_plan_and_a_backtest(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/history", tmp_path / "examples/history")
    monkeypatch.chdir(tmp_path)
    (demand := Path("examples/history/dairy/demand.csv")).unlink()
    lines = re.findall(
        r"^fuzzyfreight (.*)", (ROOT / "docs/history.md").read_text("utf-8").replace("\\\n", ""), re.MULTILINE
    )
    results = [run_command(*shlex.split(line)) for line in lines]
    assert [result.returncode for result in results] == [0, 0, 0], [result.stderr for result in results]
    assert demand.read_text() == (ROOT / demand).read_text()
    assert "Hedging would have saved" in results[2].stdout
    assert "100% done" in results[2].stderr
    assert "Cost over time" in Path("backtest.html").read_text("utf-8")


def test_the_command_prints_records_and_never_writes_over_its_history(tmp_path):
    orders = shutil.copy(ROOT / "examples/history/orders.csv", tmp_path)
    printed = run_command("fit", orders, "--json", "--window", "3")
    assert json.loads(printed.stdout) == fit(orders, window=3)
    refused = run_command("fit", orders, "--output", orders)
    assert (refused.returncode, "would be lost" in refused.stderr) == (2, True)
