"""What a release offered must keep working. Each data/VERSION was made by record.py; 0.1.0 is commit b9a961e.

`make lint` checks the protos against the same records.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.compatibility.documents import PROBLEMS, describe_json
from tests.compatibility.surface import (
    describe_commands,
    describe_function,
    describe_python,
    describe_settings,
    find_breaks,
    flatten,
)
from tests.support.stack import Stack, run_command, wait_for

RELEASES = sorted(Path(__file__).parent.glob("data/[0-9]*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def read(request):
    return lambda name: json.loads((request.param / f"{name}.json").read_text())


def test_python_names_and_signatures_are_kept(read):
    assert find_breaks(read("python"), describe_python()) == []


def test_commands_and_flags_are_kept(read):
    assert find_breaks(read("commands"), describe_commands()) == []


def test_settings_are_kept(read):
    assert find_breaks(read("settings"), describe_settings()) == []


def test_the_redis_program_can_still_be_chosen(tmp_path):
    """This setting belongs to no class and no flag."""
    result = run_command("solve", PROBLEMS / "towns.json", redis_server=tmp_path / "absent")
    assert result.returncode == 2
    assert "FUZZYFREIGHT_REDIS_SERVER" in result.stderr


def test_the_warmup_module_still_runs():
    subprocess.run([sys.executable, "-m", "fuzzyfreight_workers.warmup"], check=True)


def test_json_keys_are_kept(read, tmp_path):
    with Stack(tmp_path).start() as stack:
        assert find_breaks(read("keys"), describe_json(stack)) == []


def test_finished_jobs_open_whole_and_queued_jobs_are_solved(read, tmp_path):
    commands = read("store")
    del commands["ff:expiry"]  # or the finished jobs would be swept away as too old
    with Stack(tmp_path) as stack:
        stack.start_redis()
        with stack.store() as store:
            for key, (command, *words) in commands.items():
                store.execute_command(command, key, *(word.encode("latin-1") for word in words))
            # No gateway yet: its sweep would send fresh messages, and hide a worker that refuses the stored ones.
            stack.add_worker().ready()
            keys = [key for key in commands if key.startswith("ff:job:")]
            wait_for(lambda: all(store.hget(key, "state") == b"succeeded" for key in keys), "the queued jobs", 120)
        stack.start(concurrency=0)
        with stack.client() as client:
            results = {info.request_id: client.job(info.id).result().to_json() for info in client.jobs()}

    for name, released in read("results").items():
        opened = dict(flatten(results[f"finished {name}"], name))
        assert [(path, value) for path, value in flatten(released, name) if opened.get(path, "<gone>") != value] == []
        # A later solver may find another plan that is as good.
        solved = results[f"queued {name}"]
        assert solved.keys() >= released.keys()
        assert (solved["status"], solved["method"]) == (released["status"], released["method"])
        assert solved["value"] == pytest.approx(released["value"])


@pytest.mark.parametrize(
    ("function", "is_break"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=1, d=0, *, e=0, c=2: None, False),
        (lambda a=0, b=1, c=2: None, False),
        (lambda a, *, c=2: None, True),
        (lambda z, b=1, *, c=2: None, True),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_only_changes_that_break_a_caller_are_reported(function, is_break):
    released = describe_function("f", lambda a, b=1, *, c=2: None)
    assert bool(find_breaks(released, describe_function("f", function))) == is_break
