"""The README and the pages on the model say what is so, and every page's links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)


def test_the_readme_commands_run_and_the_demo_ends_as_shown(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    demo = re.search(r"\$\(BIN\)/(fuzzyfreight solve .*)", (ROOT / "Makefile").read_text())[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = f"set -e\n{demo}\n{blocks('sh')[1]}"
    done = subprocess.run(
        ["sh", "-c", script], cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert blocks("text")[0] in done.stdout
    assert {"plan.xlsx", "plan.html"} <= set(os.listdir(tmp_path))


def test_the_readme_python_prints_what_is_shown(capsys):
    exec(blocks("python")[0], {})
    assert capsys.readouterr().out == blocks("text")[1]


def test_the_examples_on_the_model_page():
    failed, attempted = doctest.testfile(str(ROOT / "docs" / "model.md"), module_relative=False)
    assert (failed, attempted > 8) == (0, True)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
