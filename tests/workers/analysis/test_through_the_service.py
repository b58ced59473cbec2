"""Each option through real gRPC, Celery and Redis."""

import json

import pytest

from fuzzyfreight import Changes, InvalidInput, load
from fuzzyfreight_workers import solve
from tests.support.stack import Stack, run_command
from tests.workers.analysis import ROOT

EXAMPLE = ROOT / "examples/bakery.json"
PROBLEM = load(EXAMPLE)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack")).start() as stack:
        yield stack


@pytest.fixture
def client(stack):
    with stack.client() as client:
        yield client


@pytest.mark.parametrize(
    "options",
    [
        {"cost_range": 3},
        {"budget": 1500, "weights": [2, 1]},
        {"service_level": 0.8, "priority": ["hours"]},
        {"pareto": True},
        {"method": "max-min"},
        {"method": "max-min", "whole_units": True},
        {"method": "modern-zero-suffix"},
    ],
    ids=str,
)
def test_the_service_gives_the_same_answer(client, options):
    assert client.solve(PROBLEM, **options) == solve(PROBLEM, **options)


def test_levels_stream_before_the_result(client):
    reports = []
    solution = client.solve(PROBLEM, cost_range=11, on_progress=reports.append)
    streamed = [(report.cost_level.alpha, report.cost_level.upper) for report in reports if report.cost_level]
    assert streamed == [(level.alpha, level.upper) for level in reversed(solution.cost_range)]


def test_a_bad_option_is_refused_before_it_is_queued(client):
    with pytest.raises(InvalidInput, match=r"weights: give 2"):
        client.submit(PROBLEM, weights=[1, 2, 3])


def test_a_what_if_by_the_sdk_and_the_command_line(stack, client, tmp_path):
    changes = {"demand": {"Selby": [55, 65, 75]}}
    job = client.submit(PROBLEM, priority=["cost"])
    expected = solve(Changes(**changes).apply(PROBLEM), previous=job.result(), priority=["cost"])
    assert expected.moved
    assert job.what_if(**changes).result() == expected
    (file := tmp_path / "changes.json").write_text(json.dumps(changes))
    finished = run_command("jobs", "what-if", job.id, file, "--server", stack.address)
    assert f"The changes move {len(expected.moved)} shipments" in finished.stdout
