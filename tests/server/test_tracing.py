"""A caller's trace reaches the logs, and OpenTelemetry's collector."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fuzzyfreight import InvalidInput
from fuzzyfreight.v1 import service_pb2 as pb
from tests.support.plain import towns_message
from tests.support.problems import towns
from tests.support.stack import Stack, wait_for

TRACE, SPAN = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
TRACEPARENT = f"00-{TRACE}-{SPAN}-01"


def find_records(part, job_id):
    return wait_for(lambda: [line for line in part.records() if line.get("job_id") == job_id])


def test_every_kind_of_job_carries_the_trace_to_both_logs(stack):
    with stack.client(traceparent=lambda: TRACEPARENT) as client:
        job = client.submit(towns())
        solutions = [
            job.what_if(demand={"Ely": 80}).result(),
            next(client.solve_batch([towns()])).solution,
            next(client.compare(towns(), methods=["exact"])).solution,
        ]
    for job_id in (job.id, *(solution.job_id for solution in solutions)):
        for part in (stack.gateway, stack.worker):
            record = find_records(part, job_id)[0]
            assert (record["traceparent"], record["trace_id"]) == (TRACEPARENT, TRACE)


@pytest.mark.parametrize("header", ["", "00-" + "0" * 32 + f"-{SPAN}-01", f'{TRACEPARENT}" level="error', "x" * 5000])
def test_a_malformed_header_fails_no_call_and_reaches_no_log(stack, stub, header):
    job = stub.SubmitJob(pb.SubmitJobRequest(problem=towns_message()), metadata=[("traceparent", header)]).job
    assert "traceparent" not in find_records(stack.worker, job.id)[0]


def test_the_client_refuses_a_malformed_one(stack):
    with stack.client(traceparent=TRACE) as client, pytest.raises(InvalidInput, match="traceparent"):
        client.methods()


def test_the_client_sends_the_current_span_unasked(stack, client):
    tracing = pytest.importorskip("opentelemetry.sdk.trace")
    with tracing.TracerProvider().get_tracer("backend").start_as_current_span("plan the week") as span:
        job_id = client.solve(towns()).job_id
    assert find_records(stack.worker, job_id)[0]["trace_id"] == f"{span.get_span_context().trace_id:032x}"


@pytest.fixture
def collector():
    """An OTLP endpoint. Gives its address, and the spans that it has received by service and name."""
    protocol = pytest.importorskip("opentelemetry.proto.collector.trace.v1.trace_service_pb2")
    spans = {}

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            body = gzip.decompress(body) if self.headers["Content-Encoding"] == "gzip" else body
            for batch in protocol.ExportTraceServiceRequest.FromString(body).resource_spans:
                service = next(
                    pair.value.string_value for pair in batch.resource.attributes if pair.key == "service.name"
                )
                spans.update({(service, span.name): span for scope in batch.scope_spans for span in scope.spans})
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", spans
        server.shutdown()


@pytest.mark.slow
def test_spans_join_the_callers_trace_and_are_sent_before_a_part_exits(collector, tmp_path, monkeypatch):
    endpoint, spans = collector
    monkeypatch.setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
    monkeypatch.setenv("OTEL_BSP_SCHEDULE_DELAY", "600000")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Stack(tmp_path).start() as stack:
        with stack.client(traceparent=TRACEPARENT) as client:
            job_id = client.solve(towns()).job_id
            with pytest.raises(InvalidInput):
                client.submit(towns(), method="guess")
        assert stack.gateway.stop() == stack.worker.stop() == 0
    call, refused = (
        spans["fuzzyfreight-gateway", f"fuzzyfreight.v1.SolverService/{rpc}"] for rpc in ("Solve", "SubmitJob")
    )
    solve = spans["fuzzyfreight-worker", "solve"]
    assert (call.trace_id.hex(), solve.trace_id.hex()) == (TRACE, TRACE)
    assert (call.parent_span_id.hex(), solve.parent_span_id) == (SPAN, call.span_id)
    assert job_id in [pair.value.string_value for pair in solve.attributes]
    assert (call.status.code, refused.status.code) == (call.status.STATUS_CODE_UNSET, call.status.STATUS_CODE_ERROR)
