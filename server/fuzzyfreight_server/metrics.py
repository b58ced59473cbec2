"""Prometheus metrics. Workers count in Redis, so any gateway reports for them and they need no port of their own."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import accumulate

import redis
from prometheus_client import CollectorRegistry, ProcessCollector, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from fuzzyfreight._errors import FuzzyFreightError
from fuzzyfreight_server.events import EventHub
from fuzzyfreight_server.settings import GatewaySettings, split_address
from fuzzyfreight_workers.jobs import connection
from fuzzyfreight_workers.jobs.survey import Survey, take_survey

# As BUCKETS in lua/shared/base.lua prints them.
_BUCKETS = ("0.001", "0.005", "0.025", "0.1", "0.5", "2.5", "10", "60", "300", "1800", "+Inf")


def _read_histogram(counters: dict[str, float], name: str) -> tuple[list[tuple[str, float]], float]:
    totals = accumulate(counters.get(f"{name}|{bound}", 0) for bound in _BUCKETS)
    return list(zip(_BUCKETS, totals, strict=True)), counters.get(f"{name}|sum", 0)


def _collect_service_metrics(found: Survey) -> Iterator[Metric]:
    counters = found.counters
    yield GaugeMetricFamily("fuzzyfreight_jobs_running", "Jobs that workers have taken.", found.taken)
    yield GaugeMetricFamily("fuzzyfreight_workers", "Workers that are alive.", len(found.workers))
    yield CounterMetricFamily("fuzzyfreight_jobs_submitted", "Jobs accepted.", counters.get("submitted", 0))
    yield CounterMetricFamily("fuzzyfreight_retries", "Attempts lost and queued again.", counters.get("retries", 0))

    depth = GaugeMetricFamily("fuzzyfreight_queue_depth", "Jobs waiting for a worker.", labels=["priority"])
    wait = HistogramMetricFamily("fuzzyfreight_queue_wait_seconds", "From being queued to being claimed.")
    finished = CounterMetricFamily("fuzzyfreight_jobs_finished", "Jobs by final state.", labels=["state", "reason"])
    solve = HistogramMetricFamily("fuzzyfreight_solve_seconds", "Solving and checking.", labels=["method"])
    for priority, jobs in found.waiting.items():
        depth.add_metric([priority], jobs)
    wait.add_metric([], *_read_histogram(counters, "wait"))
    for name, value in sorted(counters.items()):
        match name.split("|"):
            case ["finished", state, reason]:
                finished.add_metric([state, reason], value)
            case ["solve", method, "sum"]:
                solve.add_metric([method], *_read_histogram(counters, f"solve|{method}"))
    yield from (depth, wait, finished, solve)


class _Collector(Collector):
    def __init__(self, settings: GatewaySettings, calls: Counter[tuple[str, str]], hub: EventHub) -> None:
        self._client = connection.connect(settings)
        self._calls = calls
        self._hub = hub

    def collect(self) -> Iterator[Metric]:
        calls = CounterMetricFamily("fuzzyfreight_calls", "Calls that this gateway has ended.", labels=["rpc", "code"])
        for labels, count in sorted(self._calls.copy().items()):
            calls.add_metric(labels, count)
        yield calls
        yield GaugeMetricFamily("fuzzyfreight_open_streams", "Streams open at this gateway.", self._hub.open_streams)
        try:
            found = take_survey(self._client)
            yield from _collect_service_metrics(found)
        except redis.RedisError:
            found = None
        yield GaugeMetricFamily("fuzzyfreight_store_up", "Whether Redis answers this gateway.", found is not None)


def serve_metrics(
    address: str, settings: GatewaySettings, calls: Counter[tuple[str, str]], hub: EventHub
) -> Callable[[], None]:
    """Serve /metrics on a thread, and return what stops it."""
    registry = CollectorRegistry()
    registry.register(_Collector(settings, calls, hub))
    ProcessCollector(registry=registry)
    host, port = split_address(address)
    try:
        server, _ = start_http_server(port, host, registry)
    except OSError as error:
        raise FuzzyFreightError(f"cannot serve metrics on {address}: {error.strerror}") from None
    return server.shutdown
