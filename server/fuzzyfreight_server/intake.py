"""Turns requests into stored jobs: checks the limits, finds the problem, has it validated and submits it."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from functools import lru_cache

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._model.options import Options
from fuzzyfreight._wire.instance import FIELDS, JSON, PROBLEM
from fuzzyfreight._wire.options import options_from_proto, options_to_proto
from fuzzyfreight.v1 import options_pb2, service_pb2
from fuzzyfreight_server.messages import name_priority
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_server.validation import Question, Validator
from fuzzyfreight_workers.admission.registry import Candidate
from fuzzyfreight_workers.jobs.inputs import TAGS
from fuzzyfreight_workers.jobs.records import FINAL_STATES, JobRecord, Refusal
from fuzzyfreight_workers.jobs.store import JobStore, NewJob, StoredProblem
from fuzzyfreight_workers.jobs.tracing import traceparent

log = logging.getLogger(__name__)

Submission = service_pb2.SolveRequest | service_pb2.SubmitJobRequest

_MOST_REQUEST_ID_CHARACTERS = 128
_MOST_OPTION_BYTES = 2**16
_MOST_METHODS = 256
_LEAST_STORED_CHUNK = 2**18
_BATCH_WINDOW = 1024
_ENCODINGS = {field: encoding for encoding, field in FIELDS.items()}


def read_options(message: options_pb2.SolveOptions) -> Options:
    if message.ByteSize() > _MOST_OPTION_BYTES:
        raise InvalidInput.of("options", f"must take at most {_MOST_OPTION_BYTES:,} bytes")
    return options_from_proto(message)


@lru_cache(64)
def _serialise(options: Options) -> bytes:
    """Serialise options one way, so that a retry matches whether or not it spells out the defaults."""
    return options_to_proto(options).SerializeToString(deterministic=True)


def _check_request_id(request_id: str) -> str:
    if len(request_id) > _MOST_REQUEST_ID_CHARACTERS:
        raise InvalidInput.of("request_id", f"must be at most {_MOST_REQUEST_ID_CHARACTERS} characters long")
    return request_id


class Intake:
    def __init__(self, settings: GatewaySettings, store: JobStore, validator: Validator) -> None:
        self._settings = settings
        self._store = store
        self._validator = validator
        self.batch_window = min(_BATCH_WINDOW, settings.max_unfinished_jobs)
        """The most problems of one batch that may be unanswered, so that a batch cannot fill the queue."""

    async def prepare(self, owner: str, request: Submission) -> NewJob:
        if request.WhichOneof("input") == "what_if":
            return await self._prepare_what_if(owner, request)
        return await self.prepare_item(owner, request, read_options(request.options))

    async def prepare_item(self, owner: str, item: Submission | service_pb2.BatchItem, options: Options) -> NewJob:
        request_id = _check_request_id(item.request_id)
        problem = await self._find_problem(owner, item)
        await self._validator.ask(Question(problem, options))
        return NewJob(problem, _serialise(options), request_id)

    async def prepare_comparison(
        self, owner: str, request: service_pb2.CompareRequest
    ) -> tuple[Sequence[Candidate], dict[int, NewJob]]:
        """Return the methods considered, and a job for each that applies, by its place among them."""
        request_id, options = _check_request_id(request.request_id), read_options(request.options)
        if len(request.methods) > _MOST_METHODS:
            raise InvalidInput.of("methods", f"must name at most {_MOST_METHODS}")
        problem = await self._find_problem(owner, request)
        answer = await self._validator.ask(Question(problem, options, methods=tuple(dict.fromkeys(request.methods))))
        jobs = {
            index: NewJob(problem, _serialise(replace(options, method=each.method)), request_id, variant=each.method)
            for index, each in enumerate(answer.candidates)
            if not each.reason
        }
        return answer.candidates, jobs

    async def submit(
        self, owner: str, jobs: Sequence[NewJob], priority: int, *, together: bool = False
    ) -> list[JobRecord | Refusal]:
        if trace := traceparent.get():
            jobs = [replace(job, trace=trace) for job in jobs]
        results = await self._store.submit(owner, jobs, name_priority(priority), together=together)
        for job, result in zip(jobs, results, strict=True):
            if isinstance(result, JobRecord) and result.id == job.id:
                log.info("job accepted", extra={"job_id": job.id, "key": owner})
        return results

    async def submit_one(self, owner: str, job: NewJob, priority: int) -> JobRecord:
        (result,) = await self.submit(owner, [job], priority)
        if isinstance(result, Refusal):
            raise result
        return result

    async def upload(self, owner: str, requests: AsyncIterator[service_pb2.UploadProblemRequest]) -> tuple[str, int]:
        patience = self._settings.upload_ttl_seconds
        try:
            async with asyncio.timeout(patience):
                first = await anext(requests, None)
                if first is None or first.total_bytes <= 0:
                    raise InvalidInput.of("total_bytes", "the first message must give the problem's size")
                if (tag := TAGS.get(first.encoding or PROBLEM)) is None:
                    raise InvalidInput.of("encoding", f"{first.encoding} is not one of its values")
                self._check_size(first.total_bytes, is_json=first.encoding == JSON)
                return await self._store.upload(owner, len(tag) + first.total_bytes, _join_chunks(tag, first, requests))
        except TimeoutError:
            raise Refusal("UPLOAD_NOT_FOUND", f"the upload expired, unfinished after {patience:g} s") from None

    async def _prepare_what_if(self, owner: str, request: Submission) -> NewJob:
        request_id = _check_request_id(request.request_id)
        base = await self._store.get(owner, request.what_if.job_id)
        if base.state not in FINAL_STATES:
            raise Refusal("JOB_NOT_FINISHED", "a what-if starts from a finished job: wait for this one")
        given = request.options if request.HasField("options") else options_pb2.SolveOptions.FromString(base.options)
        options, changes = read_options(given), request.what_if.changes.SerializeToString(deterministic=True)
        problem = await self._store.find_problem(owner, base.problem_id)
        answer = await self._validator.ask(Question(problem, options, base.id, changes))
        job = NewJob(problem, _serialise(options), request_id, base_id=base.id, changes=changes)
        if answer.snapshot:
            return replace(job, problem=StoredProblem.from_bytes(answer.snapshot), origin=problem.digest)
        return job

    async def _find_problem(
        self, owner: str, request: Submission | service_pb2.BatchItem | service_pb2.CompareRequest
    ) -> StoredProblem:
        field = request.WhichOneof("input")
        if field is None:
            raise InvalidInput.of("problem", "is required, or one of network, problem_json and upload_id in its place")
        if field == "upload_id":
            return await self._store.find_problem(owner, request.upload_id)
        given, encoding = getattr(request, field), _ENCODINGS[field]
        data = given.encode() if encoding == JSON else given.SerializeToString(deterministic=True)
        self._check_size(len(data), is_json=encoding == JSON)
        return StoredProblem.from_bytes(TAGS[encoding] + data)

    def _check_size(self, size: int, *, is_json: bool) -> None:
        limits = {"MAX_PROBLEM_BYTES": self._settings.max_problem_bytes}
        if is_json:
            limits["MAX_PLAIN_BYTES"] = self._settings.max_plain_bytes
        for setting, most in limits.items():
            if size > most:
                message = f"the problem takes {size:,} bytes, and the limit is {most:,} (FUZZYFREIGHT_{setting})"
                raise Refusal("PROBLEM_TOO_LARGE", message)


async def _join_chunks(
    tag: bytes, first: service_pb2.UploadProblemRequest, rest: AsyncIterator[service_pb2.UploadProblemRequest]
) -> AsyncIterator[bytes]:
    """Yield the tag and exactly the bytes declared, with tiny chunks joined."""
    request: service_pb2.UploadProblemRequest | None = first
    received, pending = 0, bytearray(tag)
    while request is not None:
        chunk = request.chunk
        received += len(chunk)
        if received > first.total_bytes:
            raise InvalidInput.of("chunk", f"the chunks pass the {first.total_bytes:,} bytes declared")
        if not pending and len(chunk) >= _LEAST_STORED_CHUNK:
            yield chunk
        else:
            pending += chunk
            if len(pending) >= _LEAST_STORED_CHUNK:
                yield bytes(pending)
                pending.clear()
        request = await anext(rest, None)
    if received < first.total_bytes:
        raise InvalidInput.of("chunk", f"only {received:,} of the {first.total_bytes:,} bytes declared arrived")
    if pending:
        yield bytes(pending)
