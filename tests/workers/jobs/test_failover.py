"""The service follows Redis's primary wherever it goes, and can wait for a replica before it accepts a job."""

import queue

import grpc
import pytest

from fuzzyfreight import Client, JobNotFound, ServiceUnavailable
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from tests.support.certificates import issue
from tests.support.failover import NAME, Relay, Replicated
from tests.support.plain import is_serving, towns_message
from tests.support.problems import TOWNS_VALUE, states_of, submit_long, towns, wait_until_running
from tests.support.stack import Stack, free_port, wait_for
from tests.support.tools import require_tool

pytestmark = pytest.mark.slow

PASSWORD = "p@ss/word,#1"
RECOVERY_SECONDS = 30


@pytest.fixture
def stack(tmp_path):
    with Stack(tmp_path, lease_seconds=3) as stack:
        yield stack


def count_subscribers(servers, port):
    return servers.ask(port, "PUBSUB", "NUMSUB", "ff:news")[1]


def submit_in_every_state(client):
    finished = client.submit(towns())
    finished.result()
    return finished, wait_until_running(submit_long(client, 2)), client.submit(towns())


def check_all_finish(client, jobs):
    finished, running, waiting = jobs
    assert client.submit(towns()).result(RECOVERY_SECONDS).value == TOWNS_VALUE
    assert finished.result().value == waiting.result().value == TOWNS_VALUE
    assert states_of(running)[-1] == "succeeded"


def test_connections_leave_a_demoted_primary_that_stays_up(stack):
    servers = Replicated(stack)
    old, new = servers.servers
    with Relay(old) as proxy:
        stack.redis_url = proxy.url
        with stack.start_service().client() as client:
            jobs = submit_in_every_state(client)
            servers.wait_for_replicas(old)
            servers.ask(old, "REPLICAOF", "127.0.0.1", free_port())  # so it passes on no announcement either
            servers.ask(new, "REPLICAOF", "NO", "ONE")
            proxy.target = new
            check_all_finish(client, jobs)
            wait_for(lambda: count_subscribers(servers, old) == 0)


def test_jobs_that_reached_the_replica_finish_through_sentinels_with_passwords_and_tls(stack):
    issue(stack.folder, "ca")
    issue(stack.folder, "server", "ca")
    servers = Replicated(stack, password=PASSWORD, pems=stack.folder, program=require_tool("redis-server"))
    stack.redis_url = servers.add_sentinels()
    with stack.start_service().client() as client:
        jobs = submit_in_every_state(client)
        servers.wait_for_replicas(servers.find_primary())
        old = servers.kill_primary()
        check_all_finish(client, jobs)

        # A planned failover leaves the former primary taking writes for a while.
        servers.rejoin(old)
        (sentinel,) = servers.sentinels
        servers.ask(sentinel, "SENTINEL", "FAILOVER", NAME)
        wait_for(lambda: servers.find_primary() == old)
        wait_for(lambda: count_subscribers(servers, old), "the gateway's subscription")
        job = client.submit(towns())
        assert job.result(RECOVERY_SECONDS).value == TOWNS_VALUE
        assert servers.ask(old, "HGET", f"ff:job:{job.id}", "state") == b"succeeded"

        servers.sentinels[sentinel].kill()
        assert client.solve(towns()).value == TOWNS_VALUE
    assert not any(PASSWORD in part.log() for part in (stack.gateway, stack.worker))


def test_a_failover_loses_what_no_replica_has_and_a_gateway_that_waits_accepts_no_such_job(stack):
    servers = Replicated(stack)
    stack.redis_url = servers.add_sentinels()
    careful = stack.add_gateway(wait_for_replicas=1)
    stack.start_service()
    with stack.client() as hasty, Client(careful.ready().address, retry_for=0) as client:
        running = wait_until_running(submit_long(client))
        confirmed = client.submit(towns())
        servers.cut_off_replicas(servers.find_primary())
        batch = pb.SolveBatchRequest(items=[pb.BatchItem(problem=towns_message())])
        with grpc.insecure_channel(careful.address) as channel, pytest.raises(grpc.RpcError, match="too few replicas"):
            next(SolverServiceStub(channel).SolveBatch(iter([batch])))  # which would give the job's id
        with pytest.raises(ServiceUnavailable, match="too few replicas"):
            client.submit(towns())
        wait_for(lambda: not is_serving(careful.address))
        assert confirmed.info().state == "queued"
        lost = hasty.submit(towns())

        with grpc.insecure_channel(stack.address) as channel:
            stream = SolverServiceStub(channel).WatchJob(pb.WatchJobRequest(job_id=running.id))
            next(stream)
            servers.kill_primary()
            with pytest.raises(grpc.RpcError) as ended:  # rather than go on in a history that has changed
                list(stream)
            assert ended.value.code() == grpc.StatusCode.UNAVAILABLE

        hasty.job(running.id).cancel()
        assert hasty.job(confirmed.id).result(RECOVERY_SECONDS).value == TOWNS_VALUE
        with pytest.raises(JobNotFound):
            lost.info()


def test_an_upload_that_loses_its_start_in_a_failover_may_be_sent_again(stack):
    servers = Replicated(stack)
    stack.redis_url = servers.add_sentinels(down_after=2500)
    stack.start_service(concurrency=0)
    old = servers.find_primary()
    servers.cut_off_replicas(old)
    pieces = queue.Queue()
    pieces.put(pb.UploadProblemRequest(total_bytes=2**20, chunk=bytes(2**19)))
    with grpc.insecure_channel(stack.address) as channel, stack.client() as client:
        upload = SolverServiceStub(channel).UploadProblem.future(iter(pieces.get, None))
        wait_for(lambda: servers.ask(old, "KEYS", "ff:chunks:*"))
        servers.kill_primary()
        client.submit(towns())  # so the gateway has moved on
        pieces.put(pb.UploadProblemRequest(chunk=bytes(2**19)))
        pieces.put(None)
        assert (upload.code(), "send it again" in upload.details()) == (grpc.StatusCode.UNAVAILABLE, True)
    assert len(servers.ask(servers.find_primary(), "KEYS", "ff:chunks:*")) == 1  # the job's
