"""docs/analysis.md shows what its examples print."""

import re
import shlex
import sys

import pytest

from fuzzyfreight import load
from fuzzyfreight._cli.main import main
from fuzzyfreight._wording.figures import format_amount
from fuzzyfreight_workers import solve
from tests.workers.analysis import ROOT

PAGE = (ROOT / "docs/analysis.md").read_text("utf-8")
EXAMPLES = re.findall(r"```(sh|python)\n([^`]*)```\n\n```text\n([^`]*)```", PAGE)


@pytest.mark.parametrize(("language", "code", "shown"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_prints_what_is_shown(language, code, shown, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    if language == "python":
        exec(code, {})
    else:
        monkeypatch.setattr(sys, "argv", shlex.split(code))
        with pytest.raises(SystemExit, match="0"):
            main()
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line for line in shown.splitlines() if line and line.split() not in printed] == []


def test_every_output_on_the_page_is_checked():
    assert len(EXAMPLES) == PAGE.count("```text") > 0


@pytest.mark.parametrize(
    ("row", "options"),
    [
        ("`--weights 1,3`", {"weights": [1, 3]}),
        ("`--priority hours`", {"priority": ["hours"]}),
        ("neither", {}),
        ("`--method max-min` | Z", {"method": "max-min"}),
    ],
)
def test_the_table_of_choices(row, options):
    values = solve(load(ROOT / "examples/bakery.json"), **options).trade_off.values
    line = next(line for line in PAGE.splitlines() if line.startswith(f"| {row}"))
    assert line.endswith(f"| {', '.join(map(format_amount, values))} |")
