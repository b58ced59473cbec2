"""docs/files.md says what is so."""

import dataclasses
import os
import re
from pathlib import Path

import pytest

from fuzzyfreight._cli.reading import Reading

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "files.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_commands_run(checkout, run):
    for line in "".join(blocks("sh")).splitlines():
        command, _, redirected = line.removeprefix("fuzzyfreight ").partition(" < ")
        code, _, err = run(*command.split(), stdin=Path(redirected.split()[0]).read_bytes() if redirected else b"")
        assert code == 0, err
    assert {"lists.xlsx", "plan.xlsx"} <= set(os.listdir(checkout))


def test_the_python_runs(checkout):
    names = {}
    for block in blocks("python"):
        exec(block, names)
    assert (checkout / "plan.csv").read_text().startswith("source,destination,quantity\nBakery")
    assert names["table"].to_dict("index") == {"Leeds": {"Bath": 60, "Ely": 0}, "York": {"Bath": 0, "Ely": 75}}


def test_the_sample_files_are_read(files):
    assert files.read(blocks("text")[1])["costs"] == [[[4, 5, 8], 7, None], [[8, 9, 12], [3, 5], [2, 3, 4, 6]]]
    assert files.read(blocks("json")[0])["costs"] == [[[4, 5, 8], 7], [None, [2, 3, 4, 6]]]
    refusal = files.refusal(files.text(",Bath,Ely,Supply\nYork,1,2,9\nLeeds,3,2006-04-05,9\nDemand,4,5", "costs.csv"))
    assert blocks("text")[0] == f"error: {refusal}\n"


def test_every_reading_flag_is_documented():
    flags = [f"`--{field.name.replace('_', '-').removesuffix('s')}" for field in dataclasses.fields(Reading)]
    assert [flag for flag in flags if flag not in PAGE.partition("## Flags")[2]] == []
