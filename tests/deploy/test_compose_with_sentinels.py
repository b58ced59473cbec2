"""Runs the services of the Sentinel overlay as plain processes, each on a loopback port and in a folder of its own."""

import json
import os
import sys
from pathlib import Path

import pytest
import redis

from fuzzyfreight import Client
from tests.deploy.recipes import PASSWORD, SECRET, SENTINEL, VARIABLES, compose, instructions
from tests.support.problems import TOWNS_VALUE, towns
from tests.support.stack import Stack, environment, free_port, wait_for
from tests.support.tools import require_tool

pytestmark = pytest.mark.slow


class Deployment:
    def __init__(self, stack):
        self._stack = stack
        self.services = compose(VARIABLES | {"FUZZYFREIGHT_CONCURRENCY": "1"}, SENTINEL)["services"]
        self.ports = {name: free_port() for name in self.services}
        self._swaps = {"0.0.0.0:50051": f"127.0.0.1:{self.ports['gateway']}", "0.0.0.0:9464": ""}
        for name, service in self.services.items():
            if "image" in service:
                self._swaps[f"{name}:6379"] = f"127.0.0.1:{self.ports[name]}"
                self._swaps[f"{service['networks']['store']['ipv4_address']} 6379"] = f"127.0.0.1 {self.ports[name]}"

    def up(self, name, ready_words):
        service, folder = self.services[name], self._stack.folder / name
        folder.mkdir()
        command = [*(service.get("entrypoint") or json.loads(instructions("ENTRYPOINT")[0])), *service["command"]]
        if "image" in service:
            command += ["--bind", "127.0.0.1", "--port", self.ports[name]]
        env = environment() | {key: self._swap(value) for key, value in service["environment"].items()}
        env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
        return self._stack.add_part(name, ["env", "-C", folder, *command], ready_words, env)

    def connect(self, name):
        return redis.Redis("127.0.0.1", self.ports[name], password=PASSWORD, protocol=2)

    def _swap(self, text):
        for real, local in self._swaps.items():
            text = text.replace(real, local)
        assert not any(word in text for word in ("0.0.0.0", "172.", ":6379")), "an address is not swapped"
        return text


def test_a_job_outlives_the_primary_and_every_node_keeps_its_role_through_a_restart(tmp_path):
    require_tool("redis-server")
    with Stack(tmp_path) as stack:
        deployment = Deployment(stack)
        servers = {name: deployment.up(name, "Ready to accept").ready() for name in ("redis", "redis-2", "redis-3")}
        wait_for(lambda: deployment.connect("redis").wait(2, 100) == 2, "the replicas")
        sentinels = [deployment.up(f"sentinel-{number}", "+monitor").ready() for number in (1, 2, 3)]
        deployment.up("gateway", "gateway listening").ready()
        with Client(f"127.0.0.1:{deployment.ports['gateway']}", api_key=SECRET, retry_for=60) as client:
            job = client.submit(towns())
            wait_for(lambda: all(part.log().count("+sentinel sentinel") == 2 for part in sentinels))
            servers.pop("redis").kill()
            deployment.up("worker", "worker ready")
            assert job.result(60).value == TOWNS_VALUE

            (promoted,) = [name for name in servers if deployment.connect(name).role()[0] == b"master"]
            servers[promoted].restart()
            sentinels[0].restart()
            assert deployment.connect(promoted).role()[0] == b"master"
            found = deployment.connect("sentinel-1").sentinel_master("fuzzyfreight")
            assert (found["port"], found["num-other-sentinels"]) == (deployment.ports[promoted], 2)
            assert client.job(job.id).result(60).value == TOWNS_VALUE
