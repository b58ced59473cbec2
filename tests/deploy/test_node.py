"""The Node.js example, which knows the service only by its .proto files."""

import re
import shutil
import subprocess

import pytest

from tests.deploy.recipes import ROOT, SECRET
from tests.support.stack import Stack, environment
from tests.support.tools import require_tool

pytestmark = pytest.mark.packaging

# York's 80 go to Ely, where it is the cheaper; Leeds sends the other 10, and Bath's 60.
PLAN = ["Leeds -> Bath: 60", "Leeds -> Ely: 10", "York -> Ely: 80"]
TOTAL = [60 * bath + 10 * 7 + 80 * ely for bath, ely in zip((4, 5, 5, 8), (2, 3, 4, 6), strict=True)]


@pytest.fixture(scope="module")
def run_example(tmp_path_factory):
    node, npm = require_tool("node"), require_tool("npm")
    copy = tmp_path_factory.mktemp("node")
    shutil.copytree(ROOT / "protos", copy / "protos")
    folder = shutil.copytree(
        ROOT / "examples/node", copy / "examples/node", ignore=shutil.ignore_patterns("node_modules")
    )
    subprocess.run([npm, "install", "--ignore-scripts", "--no-audit", "--no-fund"], cwd=folder, check=True)
    with Stack(copy, api_keys=f"node:{SECRET}").start() as stack:

        def run(**settings):
            variables = environment(**settings) | {"no_grpc_proxy": "127.0.0.1"}
            command = [node, "solve.js", stack.address]
            return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, timeout=60)

        yield run


def test_it_solves_a_problem_and_reads_the_stream_as_its_readme_shows(run_example):
    done = run_example(api_key=SECRET)
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert lines[:2] == ["JOB_STATE_QUEUED", "JOB_STATE_RUNNING"]
    assert lines[-6:] == [
        "JOB_STATE_SUCCEEDED",
        *PLAN,
        f"Fuzzy total cost: {', '.join(map(str, TOTAL))}",
        f"optimal {sum(TOTAL) / 4:g}",
    ]
    shown = re.search(r"```text\n(.*?)```", (ROOT / "examples/node/README.md").read_text(), re.DOTALL)[1]
    assert shown.splitlines()[-6:] == lines[-6:]


def test_a_refusal_is_one_line_and_a_failing_exit_code(run_example):
    done = run_example()
    assert (done.returncode, done.stdout) == (1, "")
    [line] = done.stderr.splitlines()
    assert "UNAUTHENTICATED" in line
