"""The job store as a gateway uses it. Whatever a caller names is looked up within that caller's own `owner`.

An `owner` of None is the operator, who reaches the jobs of every key.
"""

import contextlib
import hashlib
import re
import uuid
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import redis.asyncio

from fuzzyfreight_workers.jobs import health
from fuzzyfreight_workers.jobs.confirmation import Confirmation
from fuzzyfreight_workers.jobs.records import PRIORITIES, JobRecord, Refusal
from fuzzyfreight_workers.jobs.scripts import run_async, to_milliseconds
from fuzzyfreight_workers.jobs.settings import StoreSettings

_ID = re.compile("[0-9a-f]{32}")


def _make_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class StoredProblem:
    """A serialised problem. `data` is empty if the store already has it."""

    id: str
    size: int
    digest: str
    data: bytes = b""

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(_make_id(), len(data), hashlib.sha256(data).hexdigest(), data)


@dataclass(frozen=True)
class NewJob:
    """A job to submit. `variant` tells apart the jobs that one request makes, such as the methods of a comparison.

    A what-if's input is `problem` after its base's changes and then its own `changes`. With `origin`, the digest of the
    base's problem, `problem` is a snapshot that has had them all applied.
    """

    problem: StoredProblem
    options: bytes
    request_id: str = ""
    variant: str = ""
    base_id: str = ""
    changes: bytes = b""
    origin: str = ""
    trace: str = ""
    id: str = field(default_factory=_make_id)

    def describe(self) -> dict[str, object]:
        origin = self.origin or self.problem.digest
        return {
            "id": self.id,
            "problem": self.problem.id,
            "digest": self.problem.digest,
            "base": self.base_id,
            "is_snapshot": bool(self.origin),
            "trace": self.trace,
            "request_id": self.request_id,
            "request": self.request_id and _hash(self.request_id.encode(), self.variant.encode()),
            "fingerprint": _hash(origin.encode(), self.options, self.base_id.encode(), self.changes),
        }


def _hash(*pieces: bytes) -> str:
    return hashlib.sha256(b"".join(len(piece).to_bytes(8) + piece for piece in pieces)).hexdigest()[:32]


class JobStore:
    def __init__(self, client: redis.asyncio.Redis, settings: StoreSettings) -> None:
        self._client = client
        self._settings = settings
        self._lease = to_milliseconds(settings.lease_seconds)
        self._run = partial(run_async, client)
        self._confirmation = Confirmation(settings)
        self._earlier_owners: set[bytes] | None = None
        self.trouble: health.StoreTrouble | None = None  # as the monitor last found; it holds back new jobs

    async def aclose(self) -> None:
        await self._confirmation.aclose()

    async def submit(
        self, owner: str, jobs: Sequence[NewJob], priority: str, *, together: bool = False
    ) -> list[JobRecord | Refusal]:
        """Store and queue jobs in one atomic step. A repeated request gives the record of its first job."""
        binary, sent = [], set()
        for job in jobs:
            binary += [job.options, job.changes, *([] if job.problem.id in sent else [job.problem.data])]
            sent.add(job.problem.id)
        self._require_writable()
        replies = await self._write(
            "submit",
            binary,
            owner=owner,
            jobs=[job.describe() for job in jobs],
            together=together,
            priority=PRIORITIES.index(priority),
            max_unfinished=self._settings.max_unfinished_jobs,
            max_bytes=self._settings.max_stored_bytes,
            max_running=self._settings.max_running_per_key or "",
            max_attempts=self._settings.max_attempts,
            keep=to_milliseconds(self._settings.result_ttl_seconds),
        )
        return [JobRecord.from_reply(rest[0]) if rest else self._make_refusal(word.decode()) for word, *rest in replies]

    async def upload(self, owner: str, size: int, chunks: AsyncIterator[bytes]) -> tuple[str, int]:
        """Store a problem as it arrives. Return its id and the time at which it expires if unused."""
        problem_id, keep = _make_id(), to_milliseconds(self._settings.upload_ttl_seconds)
        self._require_writable()
        room = self._settings.max_stored_bytes
        if not await self._run("begin_upload", owner=owner, id=problem_id, size=size, max_bytes=room, keep=keep):
            raise self._make_refusal("STORAGE_FULL")
        key, digest, count = f"ff:chunks:{problem_id}", hashlib.sha256(), 0
        try:
            if size > await health.measure_room(self._client):
                raise Refusal("STORE_FULL", f"the job store has no room for a problem of {size:,} bytes just now")
            async for chunk in chunks:
                pipeline = self._client.pipeline(transaction=False)
                pipeline.rpush(key, chunk)
                pipeline.pexpire(key, keep)  # in case the upload has been swept away meanwhile
                await pipeline.execute()
                digest.update(chunk)
                count += 1
        except BaseException:
            with contextlib.suppress(redis.RedisError):  # the sweep will do it instead
                await self._run("end_upload", id=problem_id)
            raise
        expires = await self._write("end_upload", id=problem_id, digest=digest.hexdigest(), chunks=count, keep=keep)
        if not expires:
            raise Refusal("STORE_UNAVAILABLE", "the job store lost part of the upload, as in a failover: send it again")
        return problem_id, expires

    async def find_problem(self, owner: str, problem_id: str) -> StoredProblem:
        if _ID.fullmatch(problem_id):
            fields: Any = await self._client.hmget(f"ff:problem:{problem_id}", ["owner", "size", "sha256", "digest"])
            if fields[0] == owner.encode() and (digest := fields[2] or fields[3]):
                return StoredProblem(problem_id, int(fields[1]), digest.decode())
        raise self._make_refusal("UPLOAD_NOT_FOUND")

    async def get(self, owner: str | None, job_id: str) -> JobRecord:
        return self._read_record(await self._run("get", owner=owner, id=self._check_id(job_id)))

    async def find(self, owner: str, request_id: str, variant: str = "") -> JobRecord:
        """Return the job that a request id made."""
        request = _hash(request_id.encode(), variant.encode())
        return self._read_record(await self._run("get", owner=owner, request=request))

    async def cancel(self, owner: str | None, job_id: str) -> JobRecord:
        """Cancel a job. This waits for replicas as a submission does, but takes effect without them."""
        return self._read_record(await self._write("cancel", insist=False, owner=owner, id=self._check_id(job_id)))

    async def delete(self, owner: str | None, job_id: str) -> None:
        if reason := await self._run("delete", owner=owner, id=self._check_id(job_id)):
            raise self._make_refusal(reason.decode())

    async def list_jobs(self, owner: str | None, size: int, token: str, state: str) -> tuple[list[JobRecord], str]:
        owners = await self._list_owners() if owner is None else [owner]
        following, replies = await self._run("list", owners=owners, size=size, before=token or "+inf", state=state)
        return [JobRecord.from_reply(reply) for reply in replies], following.decode()

    async def read(self, cursors: Sequence[tuple[str, int]], max_bytes: int) -> list[tuple[int, list[bytes]]]:
        """For as many of the jobs as `max_bytes` allows: how many events it has, and those after its cursor."""
        replies = await self._run("read", cursors=cursors, max_bytes=max_bytes)
        return [(total, entries) for total, *entries in replies]

    async def sweep(self) -> tuple[bool, bool, list[tuple[str, str]]]:
        """Recover lost jobs and delete expired ones.

        Return whether more remains, whether a worker is alive, and the lost jobs' new states.
        """
        more, has_workers, lost = await self._run("sweep", lease=self._lease)
        return bool(more), bool(has_workers), [(job_id.decode(), state.decode()) for job_id, state in lost]

    async def check_permissions(self) -> None:
        health.refuse_denied(await self._run("permissions", commands=health.GATEWAY_COMMANDS))

    async def probe(self) -> None:
        """Raise an error unless the store would take a submission, even the largest."""
        if await health.measure_room(self._client) < 0:
            raise health.StoreTrouble("full")
        await self._confirmation.ask_sentinels()  # keeps its count of replicas fresh
        await self._write("probe")

    async def attend(self, name: str, *, alive: bool) -> None:
        await self._run("attend", roles=["gateways"], name=name, lease=self._lease if alive else 0)

    def _require_writable(self) -> None:
        if self.trouble:
            raise Refusal(self.trouble.reason, str(self.trouble))

    async def _write(self, script: str, binary: Sequence[bytes] = (), insist: bool = True, **arguments: object) -> Any:
        """Run a script, and then wait for replicas to confirm what it wrote, if the settings ask for that."""
        if not self._confirmation.wanted:
            return await self._run(script, binary, **arguments)
        async with self._client.client() as one_connection:  # WAIT covers only its own connection's writes
            reply = await run_async(one_connection, script, binary, **arguments)
            with contextlib.nullcontext() if insist else contextlib.suppress(health.StoreTrouble):
                await self._confirmation.wait(one_connection)
        return reply

    async def _list_owners(self) -> list[str]:
        if self._earlier_owners is None:  # format 1 kept no list of them
            keys = self._client.scan_iter("ff:usage:*", 5000)
            self._earlier_owners = {key.removeprefix(b"ff:usage:") async for key in keys}
        listed: Any = await self._client.smembers("ff:owners")
        return [owner.decode() for owner in listed | self._earlier_owners]

    def _check_id(self, job_id: str) -> str:
        if not _ID.fullmatch(job_id):
            raise self._make_refusal("JOB_NOT_FOUND")
        return job_id

    def _read_record(self, reply: list[bytes]) -> JobRecord:
        if not reply:
            raise self._make_refusal("JOB_NOT_FOUND")
        return JobRecord.from_reply(reply)

    def _make_refusal(self, reason: str) -> Refusal:
        settings = self._settings
        messages = {
            "JOB_NOT_FOUND": "no such job: it may have expired or been deleted, or belong to another key",
            "JOB_NOT_FINISHED": "the job has not finished: wait for it, or cancel it",
            "UPLOAD_NOT_FOUND": "no such upload: it may have expired, or belong to another key",
            "REQUEST_ID_REUSED": "this request id has been used for another problem, or with other options",
            "QUEUE_FULL": f"this key has reached its limit of {settings.max_unfinished_jobs:,} unfinished jobs "
            "(FUZZYFREIGHT_MAX_UNFINISHED_JOBS): wait for some to finish",
            "STORAGE_FULL": f"this key would pass its limit of {settings.max_stored_bytes:,} stored bytes "
            "(FUZZYFREIGHT_MAX_STORED_BYTES): delete some jobs, or wait for them to expire",
        }
        return Refusal(reason, messages[reason])
