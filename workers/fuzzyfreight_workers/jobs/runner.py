"""What a pool process does with a task: solves each of its jobs, while a thread keeps their lease."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from celery.signals import worker_process_shutdown

from fuzzyfreight._errors import Cancelled, CheckFailed, InvalidInput
from fuzzyfreight._model.network import Instance
from fuzzyfreight._results.progress import Progress
from fuzzyfreight._results.solution import Solution
from fuzzyfreight._wire.instance import POINTS_CEILING, instance_from_bytes
from fuzzyfreight._wire.options import options_from_proto
from fuzzyfreight._wire.progress import progress_to_proto
from fuzzyfreight._wire.solution import solution_to_parts
from fuzzyfreight._wording.terms import name_fields, translate_error, translate_solution
from fuzzyfreight.v1 import options_pb2
from fuzzyfreight_workers import engine
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.lease import HEARTBEAT_SECONDS, Claim, Lease, persist
from fuzzyfreight_workers.jobs.records import FORMAT, make_failure, make_input_failure
from fuzzyfreight_workers.jobs.settings import Settings
from fuzzyfreight_workers.jobs.tracing import Tracer

log = logging.getLogger(__name__)

# After this many reports a job's history grows by only one a minute, apart from those that bring a result.
_FREE_REPORTS = 1000


class Runner:
    def __init__(self, settings: Settings) -> None:
        self._client = connection.connect(settings)
        self._lease_seconds = settings.lease_seconds
        self._recent = inputs.RecentProblems()
        self._max_solve_seconds = settings.max_solve_seconds
        self._tracer = Tracer("fuzzyfreight-worker")
        worker_process_shutdown.connect(lambda **_: self._tracer.close(), weak=False)
        self._lease: Lease | None = None
        threading.Thread(target=self._keep_leases, name="heartbeat", daemon=True).start()

    def run(self, ticket: str, job_ids: list[str]) -> None:
        lease = self._lease = Lease(self._client, ticket, job_ids, self._lease_seconds)
        try:
            for claim in lease.claims:
                if lease.start(claim):
                    with self._tracer.open_span("solve", "CONSUMER", claim.trace) as attributes:
                        self._attempt(claim)
                        attributes |= _describe(claim)
            persist(lease.write)
        finally:
            self._lease = None

    def _keep_leases(self) -> None:
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            try:
                if self._lease:
                    self._lease.renew()
            except Exception:
                log.exception("a heartbeat failed")

    def _attempt(self, claim: Claim) -> None:
        fields = {"job_id": claim.id, "attempt": claim.attempt}
        log.debug("job started", extra=fields)
        if claim.format > FORMAT:
            message = f"the job is stored in format {claim.format}, and this worker reads {FORMAT}: upgrade the workers"
            claim.fail(make_failure("UNSUPPORTED_FORMAT", message))
            return
        try:
            self._solve(claim)
        except Cancelled:
            pass  # only a lost claim stops a solve, and it has nothing to write
        except InvalidInput as error:
            claim.fail(make_input_failure(translate_error(error, name_fields)))
        except MemoryError:
            claim.fail(make_failure("OUT_OF_MEMORY", "the worker has too little memory for this problem"))
        except CheckFailed as error:
            log.exception("a result failed its check", extra=fields)
            claim.fail(make_failure("CHECK_FAILED", str(error)))
        except Exception as error:
            log.exception("a job failed unexpectedly", extra=fields)
            message = f"the worker met an unexpected {type(error).__name__}; its log has more"
            claim.fail(make_failure("INTERNAL", message))

    def _solve(self, claim: Claim) -> None:
        options = options_from_proto(options_pb2.SolveOptions.FromString(claim.options))
        claim.method = options.method
        problem, previous = self._load(claim)
        started = time.perf_counter()
        control = Control(self._max_solve_seconds, cancelled=claim.lost.is_set, report=_make_reporter(claim))
        solution = engine.run(problem, options, control, previous=previous)
        seconds, most = time.perf_counter() - started, self._max_solve_seconds or math.inf
        if most <= control.elapsed and most < (options.time_limit or math.inf):
            warning = f"The solve reached the service's limit of {most:g} s (FUZZYFREIGHT_MAX_SOLVE_SECONDS)."
            solution = replace(solution, warnings=(*solution.warnings, warning))
        parts = solution_to_parts(translate_solution(solution, name_fields))
        claim.succeed([part.SerializeToString() for part in parts], solution.status, seconds)

    def _load(self, claim: Claim) -> tuple[Instance, Solution | None]:
        def decode() -> Instance:
            stored = claim.small_problem or persist(lambda: inputs.read_problem(self._client, claim.problem_id))
            return instance_from_bytes(*inputs.split_tag(stored), most_points=POINTS_CEILING)

        if not claim.is_what_if:
            return self._recent.load(claim.problem_id, decode, ()), None
        chain, previous = persist(lambda: inputs.read_what_if(self._client, claim.id))
        return self._recent.load(claim.problem_id, decode, chain), previous


def _make_reporter(claim: Claim) -> Callable[[Progress], None]:
    value: float | None = None

    def report(progress: Progress) -> None:
        nonlocal value
        has_result = progress.value not in (None, value) or progress.cost_level or progress.solution
        if has_result or len(claim.reports) < _FREE_REPORTS + progress.elapsed / 60:
            claim.reports.append(progress_to_proto(progress).SerializeToString())
            value = progress.value

    return report


def _describe(claim: Claim) -> dict[str, Any]:
    """The attributes of an attempt's span."""
    change: dict[str, Any] = claim.ending or {}
    facts = {"job_id": claim.id, "attempt": claim.attempt, "method": claim.method, "status": change.get("message")}
    attributes = {f"fuzzyfreight.{name}": fact for name, fact in facts.items() if fact}
    return attributes | ({"error.type": change["error"]["reason"]} if "error" in change else {})
