"""The service's two pages say what is so."""

import re
from pathlib import Path

from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.jobs.settings import WorkerSettings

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


def test_every_setting_is_documented():
    page = (ROOT / "docs" / "operations.md").read_text("utf-8")
    names = {*GatewaySettings.model_fields, *WorkerSettings.model_fields}
    assert [name for name in names if f"`{name.upper()}`" not in page] == []
