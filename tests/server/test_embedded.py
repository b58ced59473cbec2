"""The stacks that `solve` and `serve` start for themselves."""

import json
import signal
import stat
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest

from fuzzyfreight import Client, FuzzyFreightError
from fuzzyfreight_server.embedded import open_private_client
from tests.support.problems import TOWNS_VALUE, submit_long, towns, wait_until_running
from tests.support.stack import COMMAND, PATIENCE, Stack, environment, free_port, is_gone, run_command, wait_for


def descendants(pid=None):
    return {process for process in psutil.Process(pid).children(recursive=True) if not is_gone(process)}


def wait_until_gone(processes):
    wait_for(lambda: all(map(is_gone, processes)), "the stack's processes to end", 20)


@pytest.fixture
def temporary(monkeypatch, tmp_path):  # tmp_path first, or pytest would put its own folders in here
    """A folder for the stack's own, with a path short enough for sockets."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        monkeypatch.setenv("TMPDIR", folder)
        monkeypatch.setattr(tempfile, "tempdir", folder)
        yield Path(folder)


@pytest.fixture
def problem_file(tmp_path):
    (tmp_path / "towns.json").write_text(json.dumps(towns().to_json()))
    return tmp_path / "towns.json"


def test_the_private_stack_is_private_ignores_other_settings_and_leaves_nothing(temporary, monkeypatch):
    unused = f"redis://127.0.0.1:{free_port()}"
    for name, value in environment(redis_url=unused, api_keys="faulty").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("CELERY_BROKER_URL", unused)
    before = descendants()
    with open_private_client() as client:
        assert client.solve(towns()).value == TOWNS_VALUE
        parts = descendants() - before
        assert len(parts) >= 5
        assert [part for part in parts if part.net_connections("inet")] == []
        (folder,) = temporary.iterdir()
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    wait_until_gone(parts)
    assert list(temporary.iterdir()) == []


def test_a_part_that_cannot_start_is_reported(temporary, monkeypatch):
    monkeypatch.setenv("FUZZYFREIGHT_MAX_POINTS", "plenty")
    with (
        pytest.raises(FuzzyFreightError, match=r"gateway failed to start.*FUZZYFREIGHT_MAX_POINTS"),
        open_private_client(),
    ):
        pass
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_an_interrupted_solve_leaves_no_process_behind(temporary, problem_file, number, exit_code):
    with subprocess.Popen([*COMMAND, "solve", problem_file], env=environment(), stderr=subprocess.PIPE) as command:
        # The watchdog, Redis, the worker and the gateway.
        parts = wait_for(lambda: len(found := descendants(command.pid)) >= 4 and found, seconds=PATIENCE)
        command.send_signal(number)
        assert b"Traceback" not in command.stderr.read()
    assert command.returncode == exit_code
    wait_until_gone(parts)
    assert list(temporary.iterdir()) == []


def test_serve_finds_its_jobs_again_after_kill_and_stops_cleanly(temporary, tmp_path):
    address, data = f"127.0.0.1:{free_port()}", tmp_path / "my jobs"
    command = [*COMMAND, "serve", "--listen", address, "--data-dir", data, "--concurrency", 1]
    with Stack(tmp_path) as stack, Client(address) as client:
        serve = stack.add_part("serve", command, "Listening on", environment(lease_seconds=1, preload="exact")).ready()
        finished = client.submit(towns(), request_id="kept")
        running = wait_until_running(submit_long(client, 0.7))
        parts = serve.children()
        serve.process.kill()
        wait_until_gone(parts)

        serve.restart()
        second = run_command("serve", "--listen", f"127.0.0.1:{free_port()}", "--data-dir", data)
        assert (second.returncode, "another `fuzzyfreight serve`" in second.stderr) == (3, True)
        assert client.submit(towns(), request_id="kept").id == finished.id
        assert finished.result().value == TOWNS_VALUE
        running.result()
        assert running.info().attempts == 2

        parts = serve.children()
        next(part for part in parts if "server" in part.name()).kill()  # Redis, which `serve` starts again
        assert client.solve(towns()).value == TOWNS_VALUE

        parts = serve.children()
        serve.process.send_signal(signal.SIGINT)
        assert serve.process.wait(60) == 0
        wait_until_gone(parts)
    assert stat.S_IMODE(data.stat().st_mode) == 0o700
    assert list(temporary.iterdir()) == []
