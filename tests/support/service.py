import grpc
import pytest

from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from tests.support.stack import Stack, free_port


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One gateway and one worker process, shared by the tests that break nothing."""
    folder = tmp_path_factory.mktemp("stack")
    with Stack(folder, metrics_listen=f"127.0.0.1:{free_port()}").start() as stack:
        yield stack


@pytest.fixture
def client(stack):
    with stack.client() as client:
        yield client
        for state in ("queued", "running"):
            for info in client.jobs(state):
                client.job(info.id).cancel()


@pytest.fixture
def channel(stack):
    """A channel with no options, as a caller in any language would have."""
    with grpc.insecure_channel(stack.address) as channel:
        yield channel


@pytest.fixture
def stub(channel):
    return SolverServiceStub(channel)
