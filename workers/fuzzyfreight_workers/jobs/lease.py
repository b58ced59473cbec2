"""A worker's hold on the jobs of one task: claims them, renews their lease and writes what comes of them."""

import logging
import os
import threading
import time
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, chain
from typing import Any, Self, TypeVar

import redis

from fuzzyfreight_workers.jobs import scripts
from fuzzyfreight_workers.jobs.records import Failure

log = logging.getLogger(__name__)
T = TypeVar("T")

# Also how soon a cancel is noticed, and how long progress or a batch's result may wait to be written.
HEARTBEAT_SECONDS = 0.1
# A job of a batch that runs for longer than this no longer keeps the rest of its task waiting.
_PATIENCE_SECONDS = 1.0
# Of one job's progress, or of its result, so that a heartbeat is quick even on a slow link.
_HEARTBEAT_BYTES = 2**15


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
    trace: str
    problem_id: str
    small_problem: bytes
    lost: threading.Event = field(default_factory=threading.Event)
    started: float | None = None
    method: str = ""
    reports: list[bytes] = field(default_factory=list)
    reports_written: int = 0
    parts: list[bytes] = field(default_factory=list)
    parts_staged: int = 0
    ending: dict[str, object] | None = None

    @classmethod
    def from_reply(cls, reply: list[bytes]) -> Self:
        job_id, version, attempt, options, base, trace, problem_id, problem = reply
        numbers = int(version), int(attempt)
        return cls(job_id.decode(), *numbers, options, bool(base), trace.decode(), problem_id.decode(), problem)

    @property
    def needs_staging(self) -> bool:
        return self.parts_staged < len(self.parts) and sum(map(len, self.parts)) > _HEARTBEAT_BYTES

    def succeed(self, parts: list[bytes], status: str, seconds: float) -> None:
        self.parts = parts
        self.ending = {"state": "succeeded", "message": status, "seconds": round(seconds, 6)}

    def fail(self, error: Failure) -> None:
        self.ending = {"state": "failed", "error": error}

    def describe_update(self) -> tuple[dict[str, Any], list[bytes]]:
        """Say what the next heartbeat carries for this job, as lua/report.lua takes it."""
        ending = self.ending  # read first, so that no report made before it can be left behind
        unwritten = self.reports[self.reports_written :]
        fitting = bisect(list(accumulate(map(len, unwritten))), _HEARTBEAT_BYTES)
        reports = unwritten[: fitting or 1]
        job = {"id": self.id, "reported": self.reports_written, "reports": len(reports)}
        job |= {"parts": 0, "staged": 0, "staged_bytes": 0}
        if not ending or self.needs_staging or len(reports) < len(unwritten):
            return job, reports
        job |= {"change": ending, "method": self.method}
        if self.parts_staged:
            return job | {"staged": len(self.parts), "staged_bytes": sum(map(len, self.parts))}, reports
        return job | {"parts": len(self.parts)}, reports + self.parts


class Lease:
    """The solving thread fills in the claims and writes them at the end. Another thread calls `renew` meanwhile."""

    def __init__(self, client: redis.Redis, ticket: str, job_ids: list[str], seconds: float) -> None:
        lease = scripts.to_milliseconds(seconds)
        self._run = partial(scripts.run, client, ticket=ticket, holder=os.urandom(8).hex(), lease=lease)
        self._writing = threading.Lock()
        self._starting = threading.Lock()
        self.claims = [Claim.from_reply(reply) for reply in persist(lambda: self._run("claim", ids=job_ids))]
        self._held = list(self.claims)
        self._began = time.monotonic()

    def start(self, claim: Claim) -> bool:
        """Send the large results of earlier jobs, and say whether this job is still this worker's to run."""
        self._stage_results()
        with self._starting:
            claim.started = time.monotonic()
            return not claim.lost.is_set()

    def renew(self) -> None:
        age = time.monotonic() - self._began
        try:
            if age > HEARTBEAT_SECONDS / 2:
                self._report()
            if age > _PATIENCE_SECONDS:
                self._hand_back_unstarted()
        except redis.RedisError as error:
            log.debug("missed a heartbeat", extra={"error": error})

    def write(self) -> None:
        """Write all that the claims hold."""
        self._stage_results()
        while any(claim.ending or claim.reports_written < len(claim.reports) for claim in self._held):
            self._report()

    def _stage_results(self) -> None:
        """Send large results a part at a time. No lock is held, so heartbeats go on however long this takes."""
        for claim in self._held:
            while claim.needs_staging and not claim.lost.is_set():
                index = claim.parts_staged
                stored = persist(partial(self._run, "stage", [claim.parts[index]], id=claim.id, index=index))
                if stored < 0:
                    claim.lost.set()
                else:
                    claim.parts_staged = stored

    def _report(self) -> None:
        with self._writing:
            if not self._held:
                return
            jobs, binary = zip(*(claim.describe_update() for claim in self._held), strict=True)
            lost = self._run("report", [*chain(*binary)], jobs=jobs)
            held = []
            for claim, job in zip(self._held, jobs, strict=True):
                claim.reports_written += job["reports"]
                fields = {"job_id": claim.id, "attempt": claim.attempt, "method": claim.method, "trace": claim.trace}
                if claim.id.encode() in lost or claim.lost.is_set():
                    claim.lost.set()
                    log.info("job is no longer this worker's", extra=fields)
                elif change := job.get("change"):
                    log.info("job finished", extra=fields | {key: change.get(key) for key in ("state", "seconds")})
                else:
                    held.append(claim)
            self._held = held

    def _hand_back_unstarted(self) -> None:
        with self._writing, self._starting:
            waiting = [claim for claim in self._held if claim.started is None]
            if not waiting:
                return
            self._run("release", ids=[claim.id for claim in waiting])
            self._held = [claim for claim in self._held if claim.started is not None]
            for claim in waiting:
                claim.lost.set()
