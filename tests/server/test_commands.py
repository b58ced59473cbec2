"""The `jobs`, `methods`, `gateway` and `worker` commands."""

import json
import sys
import tempfile

import pytest

from fuzzyfreight import Client
from fuzzyfreight._cli.main import main
from fuzzyfreight_workers.admission import registry
from tests.support.problems import TOWNS_VALUE, submit_long, towns
from tests.support.stack import free_port, run_command


@pytest.fixture
def run(stack, monkeypatch, capsys):
    """Run the command line in this process, against the shared stack. Gives the exit code, output and errors."""
    monkeypatch.setenv("FUZZYFREIGHT_SERVER", stack.address)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fuzzyfreight", *map(str, arguments)])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, *capsys.readouterr()

    return run


def test_methods_are_the_same_here_and_at_the_service(run, monkeypatch):
    remote = run("methods", "--json")
    assert [method["name"] for method in json.loads(remote[1])] == list(registry.METHODS)
    monkeypatch.delenv("FUZZYFREIGHT_SERVER")
    assert run("methods", "--json") == remote
    assert all(name in run("methods")[1] for name in registry.METHODS)


def test_a_job_is_watched_listed_shown_and_deleted(run, client):
    job = client.submit(towns(), request_id="\x1b[2J[bold]week 12")
    code, output, errors = run("jobs", "watch", job.id, "--json")
    assert (code, json.loads(output)["value"]) == (0, TOWNS_VALUE)
    assert "succeeded: optimal" in errors

    assert run("jobs", "list", "--limit", 1)[1].split()[:1] == [job.id]
    assert run("jobs")[1].startswith(job.id)
    assert json.loads(run("jobs", "list", "--state", "succeeded", "--json")[1])[0]["id"] == job.id
    shown = run("jobs", "show", job.id)[1]
    assert r"\x1b[2J[bold]week 12" in shown
    assert "Leeds" in shown
    assert json.loads(run("jobs", "show", job.id, "--json")[1])["solution"]["value"] == TOWNS_VALUE

    assert "had already succeeded" in run("jobs", "cancel", job.id)[1]
    assert run("jobs", "delete", job.id)[0] == 0
    code, _, errors = run("jobs", "show", job.id)
    assert (code, "no such job" in errors) == (3, True)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "towns.json").write_text(json.dumps(towns().to_json()))
    return tmp_path / "towns.json"


def test_solving_at_a_service_gives_the_job_id(run, client, file):
    code, output, errors = run("solve", file, "--json")
    job_id = json.loads(output)["job_id"]
    assert (code, f"job {job_id}" in errors) == (0, True)
    assert client.job(job_id).result().value == TOWNS_VALUE


@pytest.mark.slow
def test_a_job_is_submitted_found_by_its_request_id_and_written_out(run, file, tmp_path):
    submit = ("jobs", "submit", file, "--request-id", "week 13", "--queue-priority", "high", "--method", "vogel")
    code, output, _ = run(*submit)
    info = json.loads(run(*submit, "--json")[1])
    assert (code, output, info["method"], info["queue_priority"]) == (0, f"{info['id']}\n", "vogel", "high")
    assert run("jobs", "watch", "--request-id", "week 13", "--output", tmp_path / "plan.csv")[0] == 0
    assert "Leeds,Bath,60" in (tmp_path / "plan.csv").read_text("utf-8-sig")
    files = ("--output", tmp_path / "plan.json", "--report", tmp_path / "plan.html")
    assert run("jobs", "show", "--request-id", "week 13", *files)[0] == 0
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == TOWNS_VALUE
    assert "Leeds" in (tmp_path / "plan.html").read_text("utf-8")

    (tmp_path / "changes.json").write_text('{"lanes": [{"source": "York", "destination": "Bath", "cost": -100}]}')
    assert run("jobs", "what-if", info["id"], tmp_path / "changes.json", *files)[0] == 0  # a lane that it lacked
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == 60 * -100 + 20 * 3.75 + 70 * 7
    assert run("jobs", "delete", "--request-id", "week 13")[1] == f"{info['id']}  deleted\n"
    assert run("jobs", "show", "--request-id", "week 13")[0] == 3


def test_a_job_without_a_solution_cannot_be_written_out(run, client, tmp_path):
    code, _, errors = run("jobs", "show", submit_long(client).id, "--output", tmp_path / "plan.csv")
    assert (code, "no solution to write" in errors, list(tmp_path.iterdir())) == (3, True, [])


def test_a_job_is_cancelled(run, stack, client, monkeypatch):
    job = submit_long(client)
    monkeypatch.setenv("FUZZYFREIGHT_SERVER", f"127.0.0.1:{free_port()}")  # the flag comes first, wherever it stands
    assert run("jobs", "--server", stack.address, "cancel", job.id)[:2] == (0, f"{job.id}  cancelled\n")
    code, _, errors = run("jobs", "watch", job.id)
    assert (code, "cancelled" in errors) == (3, True)


def test_what_if_takes_changes_from_a_file(run, client, tmp_path):
    job, changes = client.submit(towns()), tmp_path / "changes.json"
    changes.write_text('{"demand": {"Ely": 80}}')
    code, output, _ = run("jobs", "what-if", job.id, changes, "--json")
    assert (code, json.loads(output)["value"]) == (0, 630)

    changes.write_text('{"lanes": [{"source": "Leeds", "destination": "Bath", "cost": null}]}')
    assert run("jobs", "what-if", job.id, changes)[0] == 1

    for contents, word in [('{"demand": {"Elly": 80}}', "Elly"), ('{"demands": {}}', "demands"), ("{", "line 1")]:
        changes.write_text(contents)
        code, _, errors = run("jobs", "what-if", job.id, changes)
        assert (code, word in errors) == (2, True)


@pytest.mark.parametrize("part", ["gateway", "worker"])
def test_check_says_whether_a_part_is_healthy(run, stack, part):
    assert run(part, "--check", "--redis-url", stack.redis_url)[0] == 0
    assert run(part, "--check", "--redis-url", stack.redis_url.removesuffix("0") + "9")[0] == 3  # an empty database
    assert run(part, "--check", "--redis-url", f"redis://127.0.0.1:{free_port()}")[0] == 3


def test_a_second_gateway_cannot_take_the_same_port(stack):
    result = run_command("gateway", "--listen", stack.address, "--redis-url", stack.redis_url)
    assert (result.returncode, f"cannot listen on {stack.address}" in result.stderr) == (3, True)


@pytest.mark.slow
def test_a_second_gateway_cannot_take_a_live_socket_but_may_take_a_dead_one(stack):
    with tempfile.TemporaryDirectory() as folder:  # short enough for a socket's path
        first = stack.add_gateway(listen=f"unix:{folder}/socket", metrics_listen="").ready()
        for address in (f"unix:{folder}/socket", f"unix://{folder}/socket"):
            result = run_command("gateway", "--listen", address, "--redis-url", stack.redis_url)
            assert (result.returncode, f"cannot listen on {address}" in result.stderr) == (3, True)
        for _ in range(2):
            with Client(f"unix:{folder}/socket") as client:
                assert client.methods()
            first.restart()
        first.kill()


@pytest.mark.parametrize(
    ("arguments", "setting"),
    [
        (["gateway", "--listen", "50051"], "FUZZYFREIGHT_LISTEN"),
        (["worker", "--concurrency", "0"], "FUZZYFREIGHT_CONCURRENCY"),
        (["worker", "--redis-url", "localhost"], "FUZZYFREIGHT_REDIS_URL"),
    ],
)
def test_a_bad_setting_is_named(run, arguments, setting):
    code, _, errors = run(*arguments)
    assert (code, setting in errors) == (2, True)
