"""`compare` and `solve --trace`, as a user sees them."""

import json
import re
import sys

import pytest

from fuzzyfreight._cli.main import main
from fuzzyfreight_workers.admission import registry
from tests.workers.methods.problems import HARD, PAPERS, ROOT


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["fuzzyfreight", *map(str, arguments), "--in-process"])
        with pytest.raises(SystemExit) as stop:
            main()
        said = capsys.readouterr()
        assert (stop.value.code or 0) == code, said.err
        return said

    return run


def test_compare_ranks_only_like_with_like_and_says_why_a_method_is_left_out(run):
    said = run("compare", PAPERS / "aini.json")
    crisp, fuzzy = said.out.split("Minimising the rank of the fuzzy total")
    assert crisp.index("exact") < crisp.index("asm") < crisp.index("zero-suffix") < crisp.index("north-west")
    assert "168,650 (0.8%)" in crisp
    assert "(20,358,550; 21,284,900; 21,824,200)" in crisp
    assert "fully-fuzzy" in fuzzy
    assert "fully-fuzzy" not in crisp
    assert "max-min: needs several objectives" in fuzzy
    assert "asm: feasible, value 21,356,787.50, gap 168,650" in said.err


def test_compare_as_json(run):
    found = json.loads(run("compare", PAPERS / "leema.json", "--json").out)["comparisons"]
    lines = {line["method"]: line for line in found}
    assert lines.keys() == registry.METHODS.keys()
    assert [total["rank"] for total in lines["modern-zero-suffix"]["objectives"]] == [71, 76, 88]
    assert lines["fully-fuzzy"]["reason"] == "fully-fuzzy cannot honour several objectives; exact can"


def test_compare_takes_methods_and_options_and_writes_a_report(run, tmp_path):
    page = tmp_path / "comparison.html"
    said = run(
        "compare", PAPERS / "aini.json", "--methods", "zero-suffix, asm", "--improve", "--json", "--report", page
    )
    found = [(line["method"], line["start_value"], line["value"]) for line in json.loads(said.out)["comparisons"]]
    assert found == [("asm", 21_356_787.5, 21_188_137.5), ("zero-suffix", 21_501_225, 21_188_137.5)]
    assert "zero-suffix" in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--methods", "vogle"], "did you mean 'vogel'"),
        (["--methods", ","], "at least one"),
        (["--methods", "max-min"], "needs several objectives"),
        (["--weights", "1,2"], "weights"),
    ],
)
def test_compare_refuses(run, arguments, words):
    assert words in run("compare", PAPERS / "aini.json", *arguments, code=2).err


def test_compare_on_an_infeasible_problem(run):
    assert "infeasible" in run("compare", HARD / "cut-off.json", code=1).out


def test_a_trace_draws_each_reduced_table_and_marks_the_choice(run):
    shown = run("solve", PAPERS / "solaiappan.json", "--method", "zero-termination", "--improve", "--trace").out
    rows = [row.split() for row in shown.splitlines()]
    assert ["S3", "[0]", "0", "0", "2", "5"] in rows
    assert "Ship 4 = (1, 3, 5, 7) from S3 to D1 (termination value: 5)." in shown
    assert "S1 to D1 enters (net evaluation: -1), and S1 to D2 leaves." in shown
    assert "<(-18, -4, 10, 24)>" in shown


def test_ahp_weights_and_layers_are_shown(run):
    shown = run("solve", PAPERS / "saman-judged.json", "--method", "ahp-vogel", "--allow-inconsistent", "--trace").out
    assert "AHP weights of sources: S1 0.653; S2 0.224; S3 0.123" in shown
    assert "Layer 4" in shown


def test_names_in_a_trace_stay_text(run, tmp_path):
    problem = {"sources": ["[red]a\x1b[2J", "b"], "supply": [[4, 5, 7], 5], "demand": [3], "costs": [[1], [2]]}
    (tmp_path / "p.json").write_text(json.dumps(problem))
    shown = run("solve", tmp_path / "p.json", "--method", "absolute-point", "--trace").out
    assert "\x1b" not in shown
    assert "Cheapest outlet for each surplus: [red]a\\x1b[2J to D1 at 1" in shown


PAGE = (ROOT / "docs" / "methods.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "shown"), re.findall(r"```sh\n([^`]*)```\n(?:\n```text\n([^`]*)```)?", PAGE), ids=lambda _: ""
)
def test_the_docs_examples_print_what_is_shown(run, monkeypatch, command, shown):
    monkeypatch.chdir(ROOT)
    printed = [line.split() for line in run(*command.split()[1:]).out.splitlines()]
    assert printed
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


def test_the_docs_name_every_method():
    assert [name for name in registry.METHODS if f"`{name}`" not in PAGE] == []
