"""The pages' examples print what is shown, and every link and path leads somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def follow(page, folder, replacements):
    """Runs each block in turn, as a reader would. A block of text must be an excerpt of what the one before printed."""
    (folder / "examples").symlink_to(ROOT / "examples")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed, shown = [], 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        if language == "text":
            assert [line for line in block.splitlines() if line and line.split() not in printed] == [], printed
            shown += 1
            continue
        for old, new in replacements.items():
            block = block.replace(old, new)
        command = ["sh", "-ec", block] if language == "sh" else [sys.executable, "-c", block]
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed = [line.split() for line in done.stdout.splitlines()]
    return shown


def test_the_readme(tmp_path):
    demo = re.search(r"\$\(BIN\)/(fuzzyfreight solve .*)", (ROOT / "Makefile").read_text())[1]
    assert follow("README.md", tmp_path, {"make demo": demo, "make test": ""}) == 2
    assert {"plan.xlsx", "plan.html"} <= set(os.listdir(tmp_path))


def test_the_tutorial(tmp_path, stack):
    assert follow("docs/tutorial.md", tmp_path, {"fuzzyfreight serve": "", "localhost:50051": stack.address}) == 7
    assert {"plan.xlsx", "plan.html"} <= set(os.listdir(tmp_path / "dairy"))


def test_the_page_on_uncertainty(tmp_path):
    assert follow("docs/uncertainty.md", tmp_path, {}) == 2


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_files_that_a_page_names_exist(page):
    packages = [ROOT, *ROOT.glob("*/fuzzyfreight*"), ROOT / "protos/fuzzyfreight/v1"]
    paths = re.findall(r"`([\w/]+(?:\.py|\.proto|/))`", (ROOT / page).read_text("utf-8"))
    assert len(paths) > 20
    assert [path for path in paths if not any((package / path).exists() for package in packages)] == []


def test_the_examples_on_the_model_page():
    failed, attempted = doctest.testfile(str(ROOT / "docs" / "model.md"), module_relative=False)
    assert (failed, attempted > 8) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
