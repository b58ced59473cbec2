"""What a pool process does with a task: solves each of its jobs, while a thread keeps their lease."""

import logging
import threading
import time

from fuzzyfreight._errors import Cancelled, CheckFailed, InvalidInput
from fuzzyfreight._model.problem import Problem
from fuzzyfreight._results.progress import Progress
from fuzzyfreight._results.solution import Solution
from fuzzyfreight._wire.options import options_from_proto
from fuzzyfreight._wire.problem import problem_from_bytes
from fuzzyfreight._wire.progress import progress_to_proto
from fuzzyfreight._wire.solution import solution_to_parts
from fuzzyfreight.v1 import options_pb2
from fuzzyfreight_workers import engine
from fuzzyfreight_workers.control import Control
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.lease import HEARTBEAT_SECONDS, Claim, Lease, persist
from fuzzyfreight_workers.jobs.records import FORMAT, make_failure, make_input_failure
from fuzzyfreight_workers.jobs.settings import Settings

log = logging.getLogger(__name__)

# After this many reports a job's history grows by only one a minute, apart from the levels of a cost range.
_FREE_REPORTS = 1000


class Runner:
    def __init__(self, settings: Settings) -> None:
        self._client = connection.connect(settings)
        self._lease_seconds = settings.lease_seconds
        self._recent = inputs.RecentProblems()
        self._lease: Lease | None = None
        threading.Thread(target=self._keep_leases, name="heartbeat", daemon=True).start()

    def run(self, ticket: str, job_ids: list[str]) -> None:
        lease = self._lease = Lease(self._client, ticket, job_ids, self._lease_seconds)
        try:
            for claim in lease.claims:
                if lease.start(claim):
                    self._attempt(claim)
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
            claim.fail(make_input_failure(error))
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

        def report(progress: Progress) -> None:
            allowance = _FREE_REPORTS + (time.perf_counter() - started) / 60
            if progress.cost_level is not None or len(claim.reports) < allowance:
                claim.reports.append(progress_to_proto(progress).SerializeToString())

        control = Control(time_limit=options.time_limit, cancelled=claim.lost.is_set, report=report)
        solution = engine.run(problem, options, control, previous=previous)
        seconds = time.perf_counter() - started
        claim.succeed([part.SerializeToString() for part in solution_to_parts(solution)], solution.status, seconds)

    def _load(self, claim: Claim) -> tuple[Problem, Solution | None]:
        def decode() -> Problem:
            data = claim.small_problem or persist(lambda: inputs.read_problem(self._client, claim.problem_id))
            return problem_from_bytes(data, most_points=inputs.POINTS_CEILING)

        problem = self._recent.get(claim.problem_id, decode)
        extras = persist(lambda: inputs.read_inputs(self._client, claim.id)) if claim.is_what_if else []
        return inputs.apply_changes(problem, inputs.select_changes(extras)), inputs.decode_previous(extras)
