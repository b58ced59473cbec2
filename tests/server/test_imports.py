"""What the running processes have loaded, after doing real work."""

import psutil
import pytest

from tests.support.problems import diagonal, towns

pytestmark = pytest.mark.skipif(not hasattr(psutil.Process, "memory_maps"), reason="needs a process's memory map")


def libraries(pid):
    return " ".join(region.path for region in psutil.Process(pid).memory_maps())


def test_the_gateway_never_imports_numba(stack, client):
    client.methods()
    client.submit(diagonal(250)).what_if(demand={"D1": 0}).result()
    next(line for line in client.compare(towns()))
    loaded = libraries(stack.gateway.process.pid)
    assert "/grpc/" in loaded
    assert "/numba/" not in loaded
    assert "/llvmlite/" not in loaded


def test_a_worker_never_imports_grpc(stack, client):
    client.solve(towns())
    for pid in (stack.worker.process.pid, *(child.pid for child in stack.worker.children())):
        assert "/numba/" in libraries(pid)
        assert "/grpc/" not in libraries(pid)
