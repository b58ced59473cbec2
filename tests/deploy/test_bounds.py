"""The oldest version of every dependency that pyproject.toml allows must work. The other tests use the newest."""

import json
import subprocess
import sys
import tomllib
import venv

import pytest

from tests.deploy.recipes import ROOT
from tests.support.problems import products, products_value
from tests.support.stack import environment

pytestmark = [pytest.mark.packaging, pytest.mark.timeout(600)]

SIZE = 60  # too large to be solved without compiling
# Between them: sentinels, TLS, and every kind of call.
TESTS = [
    "tests/workers/jobs/test_failover.py::test_jobs_that_reached_the_replica_finish_through_sentinels_with_passwords_and_tls",
    "tests/workers/jobs/test_redis_url.py",
    "tests/server/test_plain_grpc.py",
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a program of an environment that holds the oldest versions, and returns what it prints."""
    folder = tmp_path_factory.mktemp("oldest")
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all(">=" in need for need in needs)
    venv.create(folder, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python", "install", "--quiet", "--no-compile"]
    tools = ["cryptography", "hypothesis", "psutil", "pytest", "pytest-timeout"]
    subprocess.run([*pip, *(need.replace(">=", "==") for need in needs), *tools, ROOT], check=True)
    variables = environment() | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(program, *arguments):
        command = [folder / "bin" / program, *arguments]
        done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_the_command_line_solves_and_reads_and_writes_files(run, tmp_path):
    (tmp_path / "products.json").write_text(json.dumps(products(SIZE).to_json()))
    outputs = ["--output", tmp_path / "plan.xlsx", "--report", tmp_path / "plan.html"]
    solved = json.loads(run("fuzzyfreight", "solve", tmp_path / "products.json", "--json", *outputs))
    assert (solved["status"], solved["value"]) == ("optimal", products_value(SIZE))

    run("fuzzyfreight", "template", tmp_path / "template.xlsx")
    for problem in (tmp_path / "template.xlsx", "examples/network"):
        assert "Status: optimal" in run("fuzzyfreight", "solve", problem, "--in-process")


def test_the_service_passes_its_tests(run):
    run("pytest", "--quiet", "-p", "no:cacheprovider", *TESTS)
