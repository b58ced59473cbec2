"""`--report` on the command line."""

import json
import sys

import pytest

from fuzzyfreight._cli.main import main
from tests.client.report.reading import Page, small


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds week.json, and gives its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FUZZYFREIGHT_SERVER", raising=False)
    (tmp_path / "week.json").write_text(json.dumps(small().to_json()))

    def run(command):
        monkeypatch.setattr(sys, "argv", ["fuzzyfreight", *command.split(), "--in-process"])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        return stopped.value.code, out, " ".join(err.split())

    return run


def test_solve_writes_the_page_beside_its_other_output(run, tmp_path):
    (tmp_path / "plan.html").write_text("last week's")
    code, out, err = run("solve week.json --report plan.html --output plan.json --json")
    assert (code, json.loads(out)["value"]) == (0, 640)
    assert "Wrote the report to plan.html" in err
    assert Page(tmp_path / "plan.html").text().startswith("Shipping plan · week.json Ship 150 units")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.html", "plan.json", "week.json"]


def test_compare_writes_a_page(run, tmp_path):
    assert run("compare week.json --report methods.html")[0] == 0
    assert {"exact", "vogel"} <= {row[0] for row in Page(tmp_path / "methods.html").rows()}


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_an_infeasible_result_gets_a_page_and_keeps_its_exit_code(run, tmp_path, command):
    (tmp_path / "week.json").write_text(json.dumps(small(supply=[50, 200]).to_json()))
    assert run(f"{command} week.json --report plan.html")[0] == 1
    assert Page(tmp_path / "plan.html").headline == "No plan is possible."


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize(
    ("place", "why"),
    [
        ("nowhere/plan.html", "its folder does not exist"),
        ("folder.html", "it is a folder"),
        ("plan.pdf", ".html"),
        ("week.json", ".html"),
        ("link.html", "the problem file itself"),
        ("x" * 300 + ".html", "cannot be written"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_place_is_refused_before_solving(run, tmp_path, command, place, why):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "link.html").symlink_to("week.json")
    before = (tmp_path / "week.json").read_text()
    code, out, err = run(f"{command} week.json --report {place}")
    assert (code, out) == (2, "")
    assert why in err
    assert (tmp_path / "week.json").read_text() == before


def test_the_plan_is_not_saved_over_a_table_of_the_problems_folder(run, tmp_path):
    tables = {
        "lanes": "source,destination,cost\nA,B,3\n",
        "supply": "name,supply\nA,2\n",
        "demand": "name,demand\nB,2\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    code, _, err = run("solve . --output lanes.csv")
    assert code == 2
    assert "the problem file itself" in err
    assert (tmp_path / "lanes.csv").read_text() == tables["lanes"]
    assert [run("solve . --output plan.csv --report lanes.html")[0] for _ in range(2)] == [0, 0]
