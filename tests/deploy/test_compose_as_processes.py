"""Runs each Compose service's own command, environment and health check as plain processes.

Only what a container would provide is swapped: host names and ports become loopback ones, /data a temporary folder,
and the image's PATH and kernel cache those of this installation.
"""

import json
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
import redis

from fuzzyfreight import AccessDenied, Client, Problem
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.jobs.settings import WorkerSettings
from tests.deploy.recipes import PASSWORD, SECRET, VARIABLES, compose, image_environment, instructions
from tests.support.stack import Stack, environment, find_redis, free_port
from tests.support.tools import require_tool

PROBLEM = Problem(costs=[[4, 6], [5, 3]], supply=[10, 10], demand=[8, 12])
OPTIMUM = 8 * 4 + 2 * 6 + 10 * 3


class Deployment:
    def __init__(self, stack):
        self.stack, self.port = stack, str(stack.redis_port)
        self.address, self.metrics = (f"127.0.0.1:{free_port()}" for _ in range(2))
        self.services = compose(VARIABLES | {"FUZZYFREIGHT_CONCURRENCY": "1"})["services"]
        self._swaps = {
            "redis://redis:6379/0": stack.redis_url,
            "0.0.0.0:50051": self.address,
            "0.0.0.0:9464": self.metrics,
            "/data": str(stack.folder),
            "redis-server": find_redis(),
            "fuzzyfreight": str(Path(sys.executable).with_name("fuzzyfreight")),
        }

    def up(self, name, ready_words):
        command = self.services[name]["command"]
        if name == "redis":
            command = [*command, "--bind", "127.0.0.1", "--port", self.port]
        else:
            command = [*json.loads(instructions("ENTRYPOINT")[0]), *command]
        return self.stack.add_part(name, self._swapped(command), ready_words, self._environment(name))

    def is_healthy(self, name, **variables):
        kind, program, *arguments = self._swapped(self.services[name]["healthcheck"]["test"])
        assert kind == "CMD"
        if name == "redis":
            program, arguments = require_tool(program), ["-h", "127.0.0.1", "-p", self.port, *arguments]
        done = subprocess.run([program, *arguments], env=self._environment(name) | variables, capture_output=True)
        return done.returncode == 0

    def _swapped(self, words):
        return [self._swaps.get(word, word) for word in words]

    def _environment(self, name):
        image = {key: value for key, value in image_environment().items() if key not in ("PATH", "NUMBA_CACHE_DIR")}
        own = self.services[name]["environment"]
        own = dict(zip(own, self._swapped(own.values()), strict=True))
        assert not any("0.0.0.0" in value or "//redis" in value for value in own.values()), "an address is not swapped"
        return environment() | image | own


@pytest.fixture
def deployment(tmp_path):
    with Stack(tmp_path) as stack:
        yield Deployment(stack)


def test_the_services_come_up_solve_keep_their_jobs_and_stop(deployment):
    store = deployment.up("redis", "Ready to accept").ready()
    gateway = deployment.up("gateway", "gateway listening").ready()
    assert not deployment.is_healthy("worker")
    worker = deployment.up("worker", "worker ready")
    assert deployment.is_healthy("gateway")

    with Client(deployment.address) as stranger, pytest.raises(AccessDenied):
        stranger.submit(PROBLEM)
    with Client(deployment.address, api_key=SECRET) as client:
        job = client.submit(PROBLEM)
        worker.ready()
        assert job.result(timeout=60).value == OPTIMUM
        assert deployment.is_healthy("worker")
        assert worker.stop() == 0

        store.restart()  # By kill -9.
        assert client.job(job.id).result(timeout=60).value == OPTIMUM

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://{deployment.metrics}/metrics") as page:
        assert b"fuzzyfreight_" in page.read()
    assert gateway.stop() == 0
    assert not deployment.is_healthy("gateway")
    assert not any(secret in part.log() for secret in (PASSWORD, SECRET) for part in (store, gateway, worker))


def test_redis_wants_its_password_and_never_drops_a_job(deployment):
    deployment.up("redis", "Ready to accept").ready()
    with deployment.stack.store() as stranger, pytest.raises(redis.AuthenticationError):
        stranger.ping()
    with redis.Redis.from_url(deployment.stack.redis_url, password=PASSWORD, protocol=2) as store:
        settings = store.config_get("append*") | store.config_get("maxmemory*") | store.config_get("save")
    wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction", "maxmemory": str(2**32)}
    assert {name: settings[name] for name in wanted} == wanted
    assert settings["save"] == ""


def test_the_health_check_of_redis_fails_unless_it_answers(deployment):
    assert not deployment.is_healthy("redis")
    deployment.up("redis", "Ready to accept").ready()
    assert deployment.is_healthy("redis")
    assert not deployment.is_healthy("redis", REDISCLI_AUTH="mistyped")


@pytest.mark.parametrize(("name", "settings"), [("gateway", GatewaySettings), ("worker", WorkerSettings)])
def test_every_variable_is_a_setting_and_its_default_is_accepted(name, settings, monkeypatch):
    variables = compose()["services"][name]["environment"]
    assert set(variables) <= {f"FUZZYFREIGHT_{field.upper()}" for field in settings.model_fields}
    for variable, value in variables.items():
        monkeypatch.setenv(variable, value)
    assert settings.load().redis_password.get_secret_value() == PASSWORD
