"""What the service says and does when Redis answers, but is not fit for it."""

import re
import shutil
from pathlib import Path

import pytest

import fuzzyfreight_workers.jobs
from fuzzyfreight import ServiceUnavailable
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_workers.jobs import health
from tests.support.plain import chunks, is_serving, refusal, towns_message
from tests.support.problems import TOWNS_VALUE, diagonal, towns
from tests.support.stack import Stack, install_from_conda_forge, run_command, wait_for

MANUAL = (Path(__file__).parents[3] / "docs" / "redis.md").read_text("utf-8")
ADVISED_RULES = re.search("ACL SETUSER fuzzyfreight on >SECRET (.*)", MANUAL)[1].split()


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """The service runs as a user with no password and the advised rules, while the default user is for the tests."""
    with Stack(tmp_path_factory.mktemp("health"), lease_seconds=1) as stack:
        stack.start_redis("--requirepass", "the tests' own", "--enable-protected-configs", "yes")
        address = f"127.0.0.1:{stack.redis_port}"
        stack.settings["redis_url"], stack.redis_url = (
            f"redis://freight@{address}",
            f"redis://:the tests' own@{address}",
        )
        with stack.store() as store:
            store.execute_command("ACL", "SETUSER", "freight", "on", "nopass", *ADVISED_RULES)
        yield stack.start()


@pytest.fixture
def store(stack):
    with stack.store() as store:
        yield store
        store.config_set("maxmemory", 0, "save", "", "min-replicas-to-write", 0)
    wait_for(lambda: is_serving(stack.address))


def submit(stub):
    return refusal(stub.SubmitJob, pb.SubmitJobRequest(problem=towns_message()))


@pytest.mark.slow
def test_health_and_submissions_agree_just_short_of_maxmemory(stack, store, client, stub):
    job = client.submit(towns())
    store.config_set("maxmemory", store.info("memory")["used_memory"] + 300_000)
    wait_for(lambda: not is_serving(stack.address))
    assert submit(stub).reason == "STORE_FULL"
    assert job.result().value == TOWNS_VALUE
    assert is_serving(stack.address, "fuzzyfreight.workers")

    # With room for the largest request it serves, and refuses on its first message an upload that could not fit.
    store.config_set("maxmemory", 20 * 2**20)
    wait_for(lambda: is_serving(stack.address))
    assert client.solve(diagonal(200)).value == 200
    assert "no room for a problem" in refusal(stub.UploadProblem, chunks(bytes(2**24))).message


@pytest.mark.slow
def test_jobs_can_be_read_after_a_snapshot_has_failed(stack, store, client, stub):
    job = client.submit(towns())
    job.result()
    (stack.folder / "gone").mkdir()
    store.config_set("dir", str(stack.folder / "gone"), "save", "3600 1")
    shutil.rmtree(stack.folder / "gone")
    store.bgsave()
    wait_for(lambda: not is_serving(stack.address))
    assert "cannot write to its disk" in submit(stub).message
    assert client.job(job.id).result().value == TOWNS_VALUE
    assert job.id in [info.id for info in client.jobs()]


@pytest.mark.slow
def test_a_primary_that_wants_replicas_is_said_to(stack, store, stub):
    store.config_set("min-replicas-to-write", 1)
    wait_for(lambda: not is_serving(stack.address))
    assert "too few replicas" in submit(stub).message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "rule", "named"),
    [
        ("gateway", "resetchannels", "PUBLISH, SUBSCRIBE"),
        ("worker", "resetchannels", "PUBLISH"),
        ("worker", "-brpop", "BRPOP"),
        ("gateway", "-@scripting", "evalsha"),
    ],
)
def test_a_user_that_lacks_a_permission_cannot_start_the_service(stack, store, command, rule, named):
    store.execute_command("ACL", "SETUSER", "lacking", "reset", "on", ">secret", *ADVISED_RULES, rule)
    url = f"redis://lacking:secret@127.0.0.1:{stack.redis_port}"
    done = run_command(command, redis_url=url, listen="127.0.0.1:0")
    assert (done.returncode, named in " ".join(done.stderr.split()), "Traceback" in done.stderr) == (3, True, False)


@pytest.mark.slow
def test_a_permission_that_is_withdrawn_shows_in_health(stack, store, client):
    store.execute_command("ACL", "SETUSER", "freight", "resetchannels")
    wait_for(lambda: not is_serving(stack.address))
    with stack.client(retry_for=0) as impatient, pytest.raises(ServiceUnavailable, match="permission"):
        impatient.submit(towns())
    store.execute_command("ACL", "SETUSER", "freight", *ADVISED_RULES)
    assert client.solve(towns()).value == TOWNS_VALUE


@pytest.mark.slow
def test_a_worker_that_waited_for_redis_stops_if_it_is_then_denied(tmp_path):
    with Stack(tmp_path) as stack:
        worker = stack.add_worker(preload="none")
        wait_for(lambda: "waiting for Redis" in worker.log())
        stack.start_redis("--user", "default", "on", "nopass", "~*", "resetchannels", "+@all")
        assert worker.process.wait(60) == 3
        assert "may not run PUBLISH" in worker.log()
        assert "worker ready" not in worker.log()


def test_permission_is_asked_for_every_command_of_the_scripts():
    sources = [path.read_text() for path in Path(fuzzyfreight_workers.jobs.__file__).parent.glob("lua/**/*.lua")]
    used = set(re.findall(r"call\('([A-Z]+)'", "".join(sources)))
    assert len(used) > 20
    assert used <= {command.split()[0] for command in health.WORKER_COMMANDS}


@pytest.mark.slow
def test_round_numbers_are_stored_whole_by_a_server_that_writes_them_with_exponents(tmp_path):
    program = install_from_conda_forge(tmp_path / "redis", "redis-server=7.2.4") / "redis-server"
    with Stack(tmp_path, result_ttl_seconds=100_000) as stack:
        stack.start_redis(program=program)
        with stack.start().client() as client, stack.store() as store:
            assert store.eval("redis.call('SET', 'x', 100000000) return redis.call('GET', 'x')", 0) == b"1e+8"
            job = client.submit(towns())
            assert job.result().value == TOWNS_VALUE
            assert store.hget(f"ff:job:{job.id}", "keep") == b"100000000"
            store.hset(f"ff:job:{job.id}", "keep", "1e+8")  # as version 0.1.0 left it
            assert (job.info().expires - job.info().ended).total_seconds() == 100_000
