"""Behind HAProxy, which cuts a stream after a short silence and is restarted under the clients."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from fuzzyfreight import AsyncClient, Client
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from tests.support.problems import TOWNS_VALUE, diagonal, one_depot, submit_long, towns, wait_until_running
from tests.support.stack import free_port, wait_for
from tests.support.tools import require_tool

pytestmark = pytest.mark.slow

CONFIGURATION = """
global
    log stdout format raw local0
    nbthread 1
    maxconn 100
defaults
    mode http
    log global
    option httplog
    timeout connect 2s
    timeout client {client}
    timeout server {server}
listen service
    bind {address} proto h2
    server gateway {gateway} proto h2
"""


@pytest.fixture
def start_proxy(stack, tmp_path):
    parts = []

    def start(client="300ms", server="300ms"):
        address, file = f"127.0.0.1:{free_port()}", tmp_path / "haproxy.cfg"
        file.write_text(CONFIGURATION.format(address=address, gateway=stack.address, client=client, server=server))
        command = [require_tool("haproxy", "/usr/sbin/haproxy"), "-W", "-db", "-f", file]
        parts.append(stack.add_part("haproxy", command, "Loading success", address=address).ready())
        return parts[-1]

    yield start
    for part in parts:
        part.kill()


def wait_for_cuts(proxy, rpcs, times):
    """HAProxy logs a call when it ends."""
    before = {rpc: proxy.log().count(f"/{rpc} ") for rpc in rpcs}
    wait_for(lambda: all(proxy.log().count(f"/{rpc} ") >= before[rpc] + times for rpc in rpcs), "the proxy's timeouts")


@pytest.mark.parametrize("timeouts", [{}, {"client": "1m"}, {"server": "1m"}], ids=["both", "server", "client"])
def test_every_kind_of_wait_rides_out_timeouts_and_a_restart(client, start_proxy, timeouts):
    async def solve_async():
        async with AsyncClient(proxy.address, retry_for=10) as waiting:
            return await waiting.solve(towns())

    proxy, blocker = start_proxy(**timeouts), wait_until_running(submit_long(client))
    with Client(proxy.address, retry_for=10) as far, ThreadPoolExecutor(6) as threads:
        job = far.submit(towns())
        history = threads.submit(lambda: [event.number for event in job.events(after=1)])
        waits = [
            threads.submit(job.result),
            threads.submit(far.solve, towns()),
            threads.submit(asyncio.run, solve_async()),
            threads.submit(lambda: next(far.solve_batch([towns()])).solution),
            threads.submit(lambda: next(far.compare(towns(), methods=["exact"])).solution),
        ]
        try:
            if "server" not in timeouts:  # which is the side that a quiet response times out on
                wait_for_cuts(proxy, ["WatchJob", "SolveBatch", "Compare"], 2)
            wait_for(lambda: len(list(client.jobs("queued"))) == len(waits))
            proxy.restart()
        finally:
            blocker.cancel()
        assert [wait.result().value for wait in waits] == [TOWNS_VALUE] * len(waits)
        assert history.result() == [event.number for event in job.events()][1:]


def test_a_timeout_of_ones_own_is_still_a_timeout(client, start_proxy):
    wait_until_running(submit_long(client))
    with Client(start_proxy().address) as far, pytest.raises(TimeoutError):
        far.submit(towns()).result(timeout=1)


def test_work_in_the_gateway_that_outlasts_the_timeout_still_gets_done(start_proxy):
    proxy = start_proxy(client="1m")
    with Client(proxy.address) as far:
        assert far.solve(diagonal(1200)).value == 1200  # 35 MB, for which validation starts a process
        job = far.submit(one_depot(40_000))
        job.result()

    def fetch_document():
        try:
            responses = stub.WatchJob(pb.WatchJobRequest(job_id=job.id, as_json=True))
            return "".join(response.solution_json for response in responses)
        except grpc.RpcError:
            return ""

    with grpc.insecure_channel(proxy.address) as channel:
        stub = SolverServiceStub(channel)
        assert json.loads(wait_for(fetch_document))["value"] == 80_000


@pytest.mark.parametrize("lost", [1, 2, 3])
def test_a_history_whose_end_is_lost_in_a_failover_is_read_again(stack, client, start_proxy, lost):
    wait_until_running(submit_long(client))
    job, running = client.submit(towns()), b'S{"state": "running", "attempts": 1, "time": 1}'
    with Client(start_proxy().address) as far, stack.store() as store:
        store.rpush(f"ff:events:{job.id}", *[running] * lost)  # what only the old primary had
        events = far.job(job.id).events()
        assert [next(events).number for _ in range(1 + lost)][-1] == 1 + lost
        store.ltrim(f"ff:events:{job.id}", 0, 0)
        job.cancel()
        assert [(event.number, event.state) for event in events] == [(1, "queued"), (2, "cancelled")]
