"""`check`, `template` and the reading flags, through the command line."""

import json
from pathlib import Path

import openpyxl
import pytest

DATA, EXAMPLES = Path(__file__).parent / "data", Path(__file__).parents[3] / "examples" / "spreadsheets"


def test_check_shows_what_was_understood(run):
    code, out, err = run("check", DATA / "german-excel.csv")
    assert code == 0
    assert "supply in column F and demand in row 5" in out
    assert "11 open, of 12 pairs" in out
    assert "supply exceeds demand by 30" in out  # 118.75 + 80 + 102.5, less 62.5 + 77.5 + 55 + 76.25.
    assert "Lübeck (8, 9, 12) (6, 7.5, 9) blocked" in out
    assert "1 lane was read as blocked, from 'x'" in err


def test_check_refuses_with_the_cell(run):
    code, out, err = run("check", DATA / "typo.csv")
    assert (code, out) == (2, "")
    assert "typo.csv, row 3, column 3 (C3): Lübeck to Graz" in err


def test_check_shows_only_a_corner_of_a_large_table(run):
    _, out, _ = run("check", "-", stdin=("1," * 40 + "9\n").encode() * 30 + b"5," * 40)
    assert "the first 10 of 30 sources and 8 of 40 destinations" in out


def test_check_keeps_names_from_the_terminal(run):
    _, out, _ = run("check", "-", stdin=b",[bold]A,Supply\n\x1b[31mB,x,9\nDemand,8")
    assert "[bold]A" in out
    assert "\x1b" not in out


def test_flags_reach_the_reader_and_json_comes_out_alone(run):
    content = "Werk;Łódź;Podaż\nLeeds;(3; 2; 1);1.200\nPopyt;1,650,700".encode("cp1250")
    flags = ["--encoding", "cp1250", "--delimiter", "semicolon", "--decimal", "comma", "--groups", "points"]
    code, out, _ = run("check", "-", "--json", "--sort-points", "--column", "demand=Popyt", *flags, stdin=content)
    assert (code, json.loads(out)) == (
        0,
        {
            "sources": ["Leeds"],
            "destinations": ["Łódź"],
            "supply": [1200],
            "demand": [[1, 650, 700]],
            "costs": [[[1, 2, 3]]],
        },
    )
    assert "must be ROLE=HEADING" in run("check", "-", "--column", "Popyt")[2]


@pytest.mark.parametrize("flags", [[], ["--lanes"]])
def test_a_template_is_read_as_it_is(run, flags):
    assert run("template", *flags)[0] == 0
    problem = json.loads(run("check", "problem.xlsx", "--json")[1])
    assert (problem["supply"], problem["demand"]) == ([[90, 100, 120], 80], [[50, 60, 80], 75, 40])


def test_a_template_keeps_what_is_typed_and_is_not_overwritten(run):
    run("template", "mine.xlsx")
    book = openpyxl.load_workbook("mine.xlsx")
    assert book["Cost"]["B2"].number_format == "@"
    book["Cost"]["B2"] = "1/2/3"
    book.save("mine.xlsx")
    assert run("template", "mine.xlsx")[0] == 2
    assert json.loads(run("check", "mine.xlsx", "--json")[1])["costs"][0][0] == [1, 2, 3]
    assert run("template", "mine.xlsx", "--force")[0] == 0
    assert json.loads(run("check", "mine.xlsx", "--json")[1])["costs"][0][0] == [4, 5, 8]


def test_the_shipped_examples(run):
    assert "Bakery North" in run("check", EXAMPLES / "tableau.csv")[1]
    _, out, err = run("check", EXAMPLES / "lists", "--objective", "cost", "--objective", "hours")
    assert "Objective hours" in out
    assert "ignored the column carrier" in err


def test_a_network_s_template_is_read_and_solved_as_it_is(run):
    assert run("template", "--network")[0] == 0
    code, out, err = run("check", "problem.xlsx")
    assert (code, err) == (0, "")
    assert "Kind a network, because of sites.group" in out
    assert "Hubs 1: Hub" in out
    assert "Supply 265 expected in all" in out  # Two weeks of 102.5 and 30.
    assert "lanes.lead_time sheet Lanes, K2:K4" in out
    assert json.loads(run("solve", "problem.xlsx", "--in-process", "--json")[1])["status"] == "optimal"


def test_check_shows_which_cells_were_taken_for_what(run):
    text = b"Profit,A,B\nP,4,5\n\nShipments,A,B,Supply\nP,0,0,9\nDemand,3,6"
    code, out, err = run("check", "-", stdin=text)
    assert code == 0
    assert "Kind a problem" in out
    assert "costs B2:C2 supply D5 supply.source A5 demand B6:C6 demand.destination B4:C4" in out
    assert "solve with --maximise" in err
    assert run("solve", "-", "--in-process", stdin=text)[0] == 2
    assert json.loads(run("solve", "-", "--in-process", "--maximise", "--json", stdin=text)[1])["value"] == 42
