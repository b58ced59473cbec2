"""A gateway that waits for one of two replicas accepts no job that the sentinels could go on to lose."""

import contextlib
import signal

import pytest

from fuzzyfreight import Client, JobNotFound, ServiceUnavailable
from tests.support.certificates import issue
from tests.support.failover import NAME, Replicated
from tests.support.plain import is_serving
from tests.support.problems import towns
from tests.support.stack import Stack, wait_for
from tests.support.tools import require_tool

pytestmark = pytest.mark.slow


@pytest.fixture
def stack(tmp_path):
    with Stack(tmp_path, lease_seconds=3) as stack:
        yield stack


@pytest.fixture
def servers(stack):
    servers = Replicated(stack, replicas=2, durable=True)
    stack.redis_url = servers.add_sentinels(down_after=3000)
    return servers


def check_accepts(gateway):
    wait_for(lambda: is_serving(gateway.address))
    with Client(gateway.address, retry_for=10) as client:
        assert client.submit(towns()).info().state == "queued"


def check_refuses(gateway, why):
    with Client(gateway.address, retry_for=0) as client:
        with pytest.raises(ServiceUnavailable):  # at once, even if health has yet to notice
            client.submit(towns())
        wait_for(lambda: not is_serving(gateway.address) and why in gateway.log(), "the reason in the log", 10)
        with pytest.raises(ServiceUnavailable, match="too few replicas"):
            client.submit(towns())


class Scene:
    """Two gateways. The one that does not wait shows the danger: its job reaches a replica, and is then lost."""

    def __init__(self, stack, servers):
        self._servers = servers
        self._careful = stack.add_gateway(wait_for_replicas=1)
        self._hasty = stack.start_service(concurrency=0).gateway
        with Client(self._careful.ready().address) as client:
            self._kept = client.submit(towns()).id

    @contextlib.contextmanager
    def check_refuses_until_promoted(self, lagging, why):
        primary, *replicas = self._servers.servers
        (other,) = set(replicas) - {lagging}
        with Client(self._hasty.address) as client:
            lost = client.submit(towns()).id
        wait_for(lambda: self._servers.ask(other, "EXISTS", f"ff:job:{lost}"), "the other replica")
        check_refuses(self._careful, why)
        yield
        wait_for(lambda: self._servers.find_primary() == lagging)
        self._servers.servers[primary].kill()
        check_accepts(self._careful)
        with Client(self._careful.address) as client:
            assert client.job(self._kept).info().state == "queued"
            with pytest.raises(JobNotFound):
                client.job(lost).info()


def test_a_replica_that_stays_with_the_old_primary_confirms_nothing_during_a_failover(stack, servers):
    scene, (sentinel,), (_, *replicas) = Scene(stack, servers), servers.sentinels, servers.servers
    for replica in replicas:  # which stalls the failover just after the choice
        servers.ask(replica, "ACL", "SETUSER", "default", "-slaveof", "-replicaof")
    servers.ask(sentinel, "SENTINEL", "SET", NAME, "failover-timeout", 60_000)
    servers.ask(sentinel, "SENTINEL", "FAILOVER", NAME)
    (chosen,) = wait_for(lambda: [each["port"] for each in servers.list_replicas() if "promoted" in each["flags"]])
    servers.cut_off(chosen)
    with scene.check_refuses_until_promoted(chosen, "may be replacing the primary"):
        for replica in replicas:
            servers.ask(replica, "ACL", "SETUSER", "default", "+@all")
        servers.ask(chosen, "REPLICAOF", "NO", "ONE")


def test_a_replica_that_missed_a_restart_of_the_primary_would_win_with_its_old_offset(stack, servers):
    scene, (primary, lagging, _) = Scene(stack, servers), servers.servers
    servers.ask(primary, "SET", "padding", "x" * 2**22)
    servers.wait_for_replicas(primary)
    servers.cut_off(lagging)
    servers.servers[primary].restart()
    with scene.check_refuses_until_promoted(lagging, "may have just restarted"):
        servers.kill_primary()


def test_a_preferred_replica_would_win_whatever_it_lacks(stack, servers):
    scene, (_, lagging, _) = Scene(stack, servers), servers.servers
    servers.ask(lagging, "CONFIG", "SET", "replica-priority", 1)
    wait_for(lambda: any(each["slave-priority"] == 1 for each in servers.list_replicas()))
    servers.cut_off(lagging)
    with scene.check_refuses_until_promoted(lagging, "differ in replica-priority"):
        servers.kill_primary()


def test_jobs_are_accepted_while_every_replica_or_most_sentinels_can_vouch_for_them(stack):
    issue(stack.folder, "ca")
    issue(stack.folder, "server", "ca")
    servers = Replicated(stack, 2, password="secret", pems=stack.folder, program=require_tool("redis-server"))
    stack.redis_url = servers.add_sentinels(3)
    gateway = stack.add_gateway(wait_for_replicas=1).ready()
    (_, lagging, _), (_, frozen, dead) = servers.servers, servers.sentinels.values()
    with servers.connect(servers.find_primary()) as primary:  # so that it no longer counts as just restarted
        wait_for(lambda: primary.info("server")["uptime_in_seconds"] > 8)

    frozen.signal(signal.SIGSTOP)
    dead.kill()
    check_accepts(gateway)
    servers.cut_off(lagging)
    check_refuses(gateway, "too few sentinels answer")
    frozen.signal(signal.SIGCONT)
    check_accepts(gateway)
    servers.servers[lagging].kill()
    check_accepts(gateway)
    assert gateway.stop() == 0
    assert "Traceback" not in gateway.log()
