import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
SHARED_CASES = ROOT.parent / "shared" / "cases"


def run(*arguments, **environment):
    command = [Path(sys.executable).with_name("fuzzyfreight"), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env={**os.environ, **environment})
    assert "Traceback" not in done.stderr
    return done


def test_json_has_the_keys_of_the_contract():
    done = run("solve", "examples/papers/aini.json", "--in-process", "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["value"], answer["gap"]) == (0, "optimal", 21188137.5, 0)
    assert answer["objectives"][0]["fuzzy_cost"] == {"points": [20358550, 21284900, 21824200], "memberships": [0, 1, 0]}
    assert answer["allocations"][0].keys() == {"source", "destination", "quantity"}
    assert answer["duals"].keys() == {"sources", "destinations", "supply", "demand", "lanes"}
    assert answer.keys() >= {"method", "ranking", "warnings", "message", "bound", "surplus", "shortage"}


def test_names_stay_text_in_the_terminal(tmp_path):
    problem = {"sources": ["[red]x[/red] :smile:"], "destinations": ["\x1b[2JKöln"], "supply": [9], "demand": [4]}
    (tmp_path / "p.json").write_text(json.dumps({**problem, "costs": [[[1, 2, 7]]]}))
    shown = run("solve", tmp_path / "p.json", "--in-process", PYTHONIOENCODING="ascii").stdout
    assert "[red]x[/red] :smile:" in shown
    assert r"\x1b[2JK\xf6ln" in shown
    assert "Fuzzy total cost: (4, 8, 28), rank 12" in shown


def test_the_plan_says_what_parts_its_value_from_its_cost(tmp_path):
    (tmp_path / "p.json").write_text('{"supply": [4], "demand": [9], "costs": [[2]], "shortage_costs": [10]}')
    shown = run("solve", tmp_path / "p.json", "--in-process").stdout
    assert "Charges for unmet demand add 50.\nStatus: optimal, by exact. Value 58 " in shown


def test_an_infeasible_problem_exits_with_1_and_says_why():
    done = run("solve", "tests/data/hard/cut-off.json", "--in-process")
    assert done.returncode == 1
    assert "Bath and Ely need 20, but only Leeds can reach them" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["examples/papers/aini-unsorted.json"], "costs[0][1]: A1 to D2"),
        (["nowhere.json"], "nowhere.json"),
        (["examples/papers/aini.json", "--method", "exakt"], "did you mean 'exact'"),
        (["examples/papers/aini.json", "--gamma", "0.9"], "--ranking integral"),
        (["examples/papers/aini.json", "--time-limit", "nan"], "time_limit"),
    ],
)
def test_bad_input_exits_with_2(arguments, words):
    done = run("solve", *arguments, "--in-process")
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_help_lists_every_command():
    shown = run("--help").stdout
    assert all(
        name in shown for name in ("solve", "compare", "check", "template", "methods", "jobs", "serve", "worker")
    )


@pytest.mark.parametrize("command", ["solve", "jobs list", "serve"])
def test_help_names_values_in_words_and_not_by_their_types(command):
    shown = run(*command.split(), "--help", COLUMNS="200").stdout
    assert not re.search(r"<[\w |]+>", shown)
    assert re.search(r"--help +Show this", shown)


@pytest.mark.skipif(not SHARED_CASES.exists(), reason="the relief data is not part of this project")
def test_real_relief_data():
    answer = json.loads(run("solve", SHARED_CASES / "relief" / "madagascar.json", "--in-process", "--json").stdout)
    assert (answer["status"], round(answer["value"], 2)) == ("optimal", 15757731.34)
