"""The service's pages say what is so."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from fuzzyfreight import load
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.jobs.settings import WorkerSettings
from tests.support.tools import require_tool

ROOT = Path(__file__).parents[2]


def test_the_examples_run(stack, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "service.md").read_text("utf-8").replace("localhost:50051", stack.address)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    names["client"].close()
    printed = capsys.readouterr().out
    assert printed.startswith("optimal")
    assert "Bristol Exeter" in printed
    assert "74.0 68.0" in printed  # 8 x 4 + 2 x 6 + 10 x 3, and with ample supply 8 x 4 + 12 x 3


@pytest.mark.packaging
def test_the_grpcurl_command_solves_its_example(stack, tmp_path):
    require_tool("jq")
    if not shutil.which("grpcurl"):
        install = [require_tool("micromamba"), "create", "-y", "-p", tmp_path / "tools", "-c", "conda-forge", "grpcurl"]
        subprocess.run(install, check=True, capture_output=True)
    page = (ROOT / "docs" / "service.md").read_text("utf-8").replace("localhost:50051", stack.address)
    command = ["bash", "-o", "pipefail", "-c", re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]]
    environment = os.environ | {"PATH": f"{os.environ['PATH']}:{tmp_path}/tools/bin"}
    document = json.loads(subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=subprocess.PIPE).stdout)
    expected = solve(load(ROOT / "examples" / "grocer.json")).to_json()
    assert (document["status"], document["allocations"]) == ("optimal", expected["allocations"])


def test_every_setting_is_documented():
    page = "".join((ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in ("operations", "access"))
    names = {*GatewaySettings.model_fields, *WorkerSettings.model_fields}
    assert [name for name in names if f"`{name.upper()}`" not in page] == []
