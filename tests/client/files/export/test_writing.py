"""Plans as files, read back by other libraries."""

import csv
import dataclasses
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fuzzyfreight import FuzzyNumber, InvalidInput, Objective, Problem, Solution, Status, save
from fuzzyfreight._files.export import sheets
from fuzzyfreight._files.export.writing import check_output, replace_file
from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._model.names import ByName, Names
from fuzzyfreight._results.allocations import Allocations

RISKY = ["=SUM(A1)", "+1", "-1", "@cmd", "\t=1", "{=A1}", "<r>&</r>", "007", "http://depot", 'a;=1,"b"\nc']


def plan(sources=("Köln", "York"), fuzzy=None):
    """Source i ships i + 0.5 to Bath; the first has 3 left, and Ely is 2 short."""
    rows, columns = Names("S", len(sources), tuple(sources)), Names("D", 2, ("Bath", "Ely"))
    places = np.arange(len(sources))
    return Solution(
        status=Status.OPTIMAL,
        method="exact",
        ranking="expected",
        minimises="cost",
        allocations=Allocations(rows, columns, places, places * 0, places + 0.5, fuzzy),
        surplus=ByName(rows, np.where(places == 0, 3.0, 0), sparse=True),
        shortage=ByName(columns, np.array([0, 2.0]), sparse=True),
        value=12.5,
        bound=12.5,
    )


@pytest.mark.parametrize(("name", "delimiter"), [("plan.csv", ","), ("PLAN.TSV", "\t")])
def test_delimited(tmp_path, name, delimiter):
    save(plan(), tmp_path / name)
    assert pd.read_csv(tmp_path / name, sep=delimiter).to_dict("records") == [
        {"source": "Köln", "destination": "Bath", "quantity": 0.5},
        {"source": "York", "destination": "Bath", "quantity": 1.5},
    ]


def test_only_a_csv_with_other_letters_gets_the_mark_that_excel_needs(tmp_path):
    save(plan(), tmp_path / "marked.csv")
    save(plan(["York"]), tmp_path / "plain.csv")
    assert (tmp_path / "marked.csv").read_bytes().startswith(b"\xef\xbb\xbfsource,")
    assert (tmp_path / "plain.csv").read_bytes() == b"source,destination,quantity\r\nYork,Bath,0.5\r\n"


def test_fuzzy_quantities_get_a_column(tmp_path):
    save(plan(["York"], FuzzyArray.of(np.array([[-1, 0.5, 2]]))), tmp_path / "plan.csv")
    assert pd.read_csv(tmp_path / "plan.csv")["fuzzy_quantity"].tolist() == ["(-1, 0.5, 2)"]


def test_xlsx(tmp_path):
    save(plan(), tmp_path / "plan.xlsx")
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    assert book["Plan"] == [("source", "destination", "quantity"), ("Köln", "Bath", 0.5), ("York", "Bath", 1.5)]
    assert (book["Surplus"][1:], book["Shortage"][1:]) == ([("Köln", 3)], [("Ely", 2)])
    assert {("status", "optimal"), ("value", 12.5), ("gap", 0)} <= set(book["Summary"])


def test_a_plan_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    save(plan("ABCD"), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    parts = {sheet.title: [cell.value for cell in sheet["A"]] for sheet in book if sheet.title.startswith("Plan")}
    assert parts == {"Plan": ["source", "A", "B"], "Plan 2": ["source", "C", "D"]}


def test_a_fuzzy_total_too_long_for_a_cell_is_written_whole(tmp_path):
    points, levels = np.arange(1, 1025) * np.pi * 1e5, np.sin(np.linspace(0.1, 3, 1024))
    total = Objective("cost", 1, FuzzyNumber(points, levels), 1)
    save(dataclasses.replace(plan(), objectives=(total,)), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "see rows 2 to 1025 of the sheet Long numbers" in dict(book["Summary"].values)["cost: fuzzy total"]
    np.testing.assert_allclose(list(book["Long numbers"].values)[1:], np.c_[points, levels], rtol=1e-15)


def test_json(tmp_path):
    save(plan(), tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert (document["value"], document["surplus"], len(document["allocations"])) == (12.5, {"Köln": 3}, 2)


def test_names_stay_text_in_a_workbook(tmp_path):
    save(plan(RISKY), tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in RISKY]


def test_names_stay_text_in_a_csv(tmp_path):
    save(plan(RISKY), tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(newline="") as file:
        names = [row["source"] for row in csv.DictReader(file)]
    assert names == [f"'{name}" for name in RISKY[:5]] + RISKY[5:]


def test_no_plan_gives_only_the_heading(tmp_path):
    empty = Allocations(Names("S", 1), Names("D", 1))
    save(dataclasses.replace(plan(), status=Status.INFEASIBLE, allocations=empty), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == "source,destination,quantity\n"


@pytest.mark.parametrize(("failure", "raised"), [(OSError(28, "No space"), InvalidInput), (KeyboardInterrupt(), None)])
def test_a_failure_leaves_the_earlier_file_and_nothing_else(tmp_path, failure, raised):
    (tmp_path / "plan.csv").write_text("earlier")

    def write_half():
        with replace_file(tmp_path / "plan.csv") as temporary:
            temporary.write_text("hal")
            raise failure

    with pytest.raises(raised or type(failure)):
        write_half()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "earlier")]


def test_a_link_is_written_through_and_permissions_are_kept(tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    save(plan(["York"]), tmp_path / "link.csv")
    assert "York" in (tmp_path / "real.csv").read_text()
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "words"),
    [("plan.pdf", ".csv, .tsv, .xlsx and .json"), ("none/plan.csv", "does not exist"), ("folder.csv", "is a folder")],
)
def test_bad_places_are_refused_beforehand(tmp_path, name, words):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InvalidInput, match=words):
        check_output(tmp_path / name)


def test_a_solution_is_one_call_from_a_data_frame():
    solution = plan()
    assert pd.DataFrame(solution.to_records()).groupby("destination")["quantity"].sum().to_dict() == {"Bath": 2}
    table = pd.DataFrame(solution.to_array(), solution.sources, solution.destinations)
    assert table.to_dict("index") == {"Köln": {"Bath": 0.5, "Ely": 0}, "York": {"Bath": 1.5, "Ely": 0}}


@pytest.mark.parametrize("dtype", ["int64", "float32", "Int64", "Float64", "object"])
def test_data_frames_are_matched_by_their_labels(dtype):
    costs = pd.DataFrame([[7, 8], [5, 4]], ["York", "Leeds"], [102, 101], dtype=dtype)
    supply, demand = pd.Series({"Leeds": 100, "York": 80}, dtype=dtype), pd.Series({101: 50, 102: 60}, dtype=dtype)
    assert Problem(costs=costs, supply=supply, demand=demand).to_json() == {
        "sources": ["Leeds", "York"],
        "destinations": ["101", "102"],
        "supply": [100, 80],
        "demand": [50, 60],
        "costs": [[4, 5], [8, 7]],
    }


def test_data_frames_with_fuzzy_cells_and_gaps():
    supply = pd.DataFrame({"low": [90], "likely": [100], "high": [120]}, ["Leeds"])
    costs = pd.DataFrame({"Bath": [(4, 5, 8)], "Ely": [np.nan]}, ["Leeds"])
    problem = Problem(costs=costs, blocked=costs.isna(), supply=supply, demand=[50, 60]).to_json()
    assert (problem["supply"], problem["costs"]) == ([[90, 100, 120]], [[[4, 5, 8], None]])


def test_a_data_frame_of_lanes():
    lanes = pd.DataFrame({"source": ["Leeds"], "destination": [101], "cost": [4.5], "capacity": [30]})
    problem = Problem(lanes=lanes, supply=pd.Series({"Leeds": 9}), demand=pd.Series({101: 8}))
    assert problem.to_json()["lanes"] == [{"source": "Leeds", "destination": "101", "cost": 4.5, "capacity": 30}]
