"""Every method gives the same Solution through gRPC and Celery as in this process."""

import pytest

from fuzzyfreight import InvalidInput
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.admission import registry
from tests.support.stack import Stack
from tests.workers.methods.problems import paper


def test_each_method_with_its_trace(tmp_path):
    papers = {
        "absolute-point": "rathi",
        "zero-termination": "solaiappan",
        "modern-zero-suffix": "leema",
        "max-min": "leema",
    }
    with Stack(tmp_path).start() as stack, stack.client() as client:
        for method in registry.METHODS:
            problem = paper(papers.get(method, "saman-judged"))
            options = {"method": method, "improve": True, "trace": True, "allow_inconsistent": True}
            assert client.solve(problem, **options) == solve(problem, **options), method
        with pytest.raises(InvalidInput, match="reciprocal"):
            client.submit(paper("saman-judged"), method="ahp-vogel")
