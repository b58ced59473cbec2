"""A worker's hold on the jobs of one task: claims them, reupdates their lease and writes what comes of them."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import redis

from fuzzyfreight_workers.jobs import scripts
from fuzzyfreight_workers.jobs.records import Failure

log = logging.getLogger(__name__)
T = TypeVar("T")

# Also how soon a cancel is noticed, and how long progress or a batch's result may wait to be written.
HEARTBEAT_SECONDS = 0.1
# A job of a batch that runs for longer than this no longer keeps the rest of its task waiting.
_PATIENCE_SECONDS = 1.0


def persist(action: Callable[[], T]) -> T:
    """Repeat an action until Redis answers, so that an outage costs neither a result nor an attempt."""
    pause = 0.05
    while True:
        try:
            return action()
        except redis.RedisError as error:
            if pause < 1:
                log.warning("waiting for Redis", extra={"error": error})
            time.sleep(pause)
            pause = min(pause * 2, 1)


@dataclass
class Claim:
    """One attempt at one job. `lost` is set once the job is cancelled or has gone to another worker."""

    id: str
    format: int
    attempt: int
    options: bytes
    is_what_if: bool
    problem_id: str
    small_problem: bytes
    lost: threading.Event = field(default_factory=threading.Event)
    started: float | None = None
    method: str = ""
    reports: list[bytes] = field(default_factory=list)
    reports_written: int = 0
    ending: tuple[dict[str, object], list[bytes]] | None = None

    def succeed(self, parts: list[bytes], status: str, seconds: float) -> None:
        self.ending = {"state": "succeeded", "message": status, "seconds": round(seconds, 6)}, parts

    def fail(self, error: Failure) -> None:
        self.ending = {"state": "failed", "error": error}, []


class Lease:
    """The solving thread fills in the claims; `write`, on either thread, is what reaches Redis."""

    def __init__(self, client: redis.Redis, ticket: str, job_ids: list[str], seconds: float) -> None:
        self._run = partial(scripts.run, client, ticket=ticket, lease=scripts.to_milliseconds(seconds))
        self._writing = threading.Lock()
        self._starting = threading.Lock()
        replies = persist(lambda: self._run("claim", ids=job_ids))
        self.claims = [
            Claim(job_id.decode(), int(version), attempt, options, bool(base), problem_id.decode(), problem)
            for job_id, version, attempt, options, base, problem_id, problem in replies
        ]
        self._held = list(self.claims)
        self._began = time.monotonic()

    def start(self, claim: Claim) -> bool:
        """Say whether the job is still this worker's to run."""
        with self._starting:
            claim.started = time.monotonic()
            return not claim.lost.is_set()

    def renew(self) -> None:
        age = time.monotonic() - self._began
        try:
            if age > HEARTBEAT_SECONDS / 2:
                self.write()
            if age > _PATIENCE_SECONDS:
                self._hand_back_unstarted()
        except redis.RedisError as error:
            log.debug("missed a heartbeat", extra={"error": error})

    def write(self) -> None:
        with self._writing:
            if not self._held:
                return
            # The ending is read first, so that no report made before it can be left behind.
            updates = [(claim, claim.ending, claim.reports[claim.reports_written :]) for claim in self._held]
            jobs, binary = [], []
            for claim, ending, reports in updates:
                change, parts = ending or (False, [])
                counts = {"reported": claim.reports_written, "reports": len(reports), "parts": len(parts)}
                jobs.append({"id": claim.id, "method": claim.method, "change": change, **counts})
                binary += reports + parts
            lost = self._run("report", binary, jobs=jobs)
            self._held = []
            for claim, ending, reports in updates:
                claim.reports_written += len(reports)
                fields = {"job_id": claim.id, "attempt": claim.attempt, "method": claim.method}
                if claim.id.encode() in lost:
                    claim.lost.set()
                    log.info("job is no longer this worker's", extra=fields)
                elif ending:
                    log.info("job finished", extra=fields | {key: ending[0].get(key) for key in ("state", "seconds")})
                else:
                    self._held.append(claim)

    def _hand_back_unstarted(self) -> None:
        with self._writing, self._starting:
            waiting = [claim for claim in self._held if claim.started is None]
            if not waiting:
                return
            self._run("release", ids=[claim.id for claim in waiting])
            self._held = [claim for claim in self._held if claim.started is not None]
            for claim in waiting:
                claim.lost.set()
