"""Jobs that a released version stored must still open.

data/format-1.json holds the Redis commands that rebuild such a store, with each byte as one Latin-1 character.
It is a record of what is out there: add files for later formats, and never change this one.
"""

import json
from pathlib import Path

import pytest

from fuzzyfreight import Cancelled, JobFailed
from tests.support.problems import TOWNS_VALUE, states_of, submit_long, towns, wait_until_running
from tests.support.stack import Stack

COMMANDS = json.loads((Path(__file__).parent / "data" / "format-1.json").read_text())


def test_jobs_stored_in_format_1_still_open_and_run(tmp_path):
    with Stack(tmp_path) as stack:
        stack.start_redis()
        with stack.store() as store:
            for command in COMMANDS:
                if command[1] != "ff:expiry":  # or they would be swept away as too old
                    store.execute_command(*(word.encode("latin-1") for word in command))
        with stack.start().client() as client:
            jobs = {info.request_id: client.job(info.id) for info in client.jobs()}
            assert list(jobs) == ["what-if", "queued", "cancelled", "finished"]

            solution = jobs["finished"].result()
            assert (solution.status, solution.value, solution.surplus) == ("optimal", TOWNS_VALUE, {"Leeds": 30})
            assert solution.to_array().tolist() == [[60, 10], [0, 80]]
            assert states_of(jobs["finished"]) == ["queued", "running", "succeeded"]
            with pytest.raises(Cancelled):
                jobs["cancelled"].result()

            assert jobs["queued"].result().value == pytest.approx(60 * 32 / 6 + 80 * 22 / 6 + 10 * 7)  # graded means
            assert jobs["what-if"].result().value == 630
            assert jobs["finished"].what_if(demand={"Ely": 80}).result().value == 630
            assert client.submit(towns(), request_id="finished").id == jobs["finished"].id


def test_a_job_of_a_later_format_fails_with_advice(stack, client):
    blocker = wait_until_running(submit_long(client))
    job = client.submit(towns())
    with stack.store() as store:
        store.hset(f"ff:job:{job.id}", "format", 3)
    blocker.cancel()
    with pytest.raises(JobFailed, match="upgrade the workers") as caught:
        job.result()
    assert caught.value.reason == "UNSUPPORTED_FORMAT"
