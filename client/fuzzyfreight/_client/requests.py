"""Builds requests. Whatever can be refused without the service is refused here."""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .._errors import InvalidInput
from .._model.changes import Changes
from .._model.network import Instance
from .._model.options import Options
from .._text import quote, suggest
from .._wire.changes import changes_to_proto
from .._wire.instance import FIELDS, MESSAGES, instance_to_pieces
from .._wire.options import options_from_proto, options_to_proto
from ..v1 import job_pb2, options_pb2, service_pb2
from .errors import LimitExceeded
from .values import PRIORITY_CODES, STATE_CODES, JobState

# Leaves room for the rest of a request within 1 MiB.
_CHUNK_BYTES = 2**20 - 2**17
_BATCH_MESSAGE_BYTES = 2**17
_MOST_CHANGE_BYTES = 2**22 - 2**17


def check_text(field: str, value: object) -> str:
    try:
        if isinstance(value, str) and value.encode():
            return value
    except UnicodeError:
        pass
    raise InvalidInput.of(field, f"must be text, and not empty, not {quote(value)}")


def _choose(field: str, value: object, codes: Mapping[Any, Any]) -> Any:
    if not isinstance(value, str) or value not in codes:
        raise InvalidInput.of(field, f"cannot be {quote(value)}; {suggest(value, [*map(str, codes)])}")
    return codes[value]


def make_job_fields(request_id: str | None, queue_priority: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields that every submission has besides its problem."""
    return {
        "request_id": uuid.uuid4().hex if request_id is None else check_text("request_id", request_id),
        "queue_priority": _choose("queue_priority", queue_priority, PRIORITY_CODES),
        "options": None if options is None else options_to_proto(Options.of(**options)),
    }


def check_methods(methods: Sequence[str] | None) -> list[str]:
    if methods is None:
        return []
    if isinstance(methods, str) or not isinstance(methods, Iterable) or not (names := list(methods)):
        raise InvalidInput.of("methods", f"must be a list of methods' names, or None for all, not {quote(methods)}")
    return [check_text("methods", name) for name in names]


def make_listing(state: JobState | str | None, all_keys: bool) -> service_pb2.ListJobsRequest:
    code = job_pb2.JOB_STATE_UNSPECIFIED if state is None else _choose("state", state, STATE_CODES)
    return service_pb2.ListJobsRequest(page_size=200, state=code, all_keys=bool(all_keys))


def check_event_number(after: object) -> int:
    if not (isinstance(after, int) and 0 <= after < 2**31):
        raise InvalidInput.of("after", f"must be an event's number, or 0, not {quote(after)}")
    return after


def make_what_if(job_id: str, changes: Changes | None, **arguments: Any) -> job_pb2.WhatIf:
    if changes is None:
        changes = Changes(**arguments)
    elif not isinstance(changes, Changes) or any(value is not None for value in arguments.values()):
        raise InvalidInput.of("changes", "give either a Changes, or its arguments by keyword")
    message = job_pb2.WhatIf(job_id=job_id, changes=changes_to_proto(changes))
    if (size := message.ByteSize()) > _MOST_CHANGE_BYTES:
        advice = f"the changes take {size:,} bytes, too many for one message: submit the changed problem itself"
        raise LimitExceeded(advice, "TOO_MANY_CHANGES")
    return message


def override_options(base: options_pb2.SolveOptions, options: Mapping[str, Any]) -> options_pb2.SolveOptions:
    return options_to_proto(Options.of(**{**vars(options_from_proto(base)), **options}))


class Payload:
    """A serialised problem, which travels inside its request or, if large, ahead of it."""

    def __init__(self, problem: Instance, field: str = "problem") -> None:
        if not isinstance(problem, Instance):
            raise InvalidInput.of(field, f"must be a Problem or a Network, not {type(problem).__name__}")
        self._encoding, self._pieces = instance_to_pieces(problem)
        self._total = sum(map(len, self._pieces))
        self.is_large = self._total > _CHUNK_BYTES
        if not self.is_large:  # a batch's problems may be drawn from an array that its caller refills
            self._pieces = [b"".join(self._pieces)]
        self.size = 0 if self.is_large else self._total
        """What it adds to its request."""
        self._upload_id = ""

    def make_chunks(self) -> Iterator[service_pb2.UploadProblemRequest]:
        for piece in self._pieces:
            for start in range(0, len(piece), _CHUNK_BYTES):
                chunk = bytes(piece[start : start + _CHUNK_BYTES])
                yield service_pb2.UploadProblemRequest(total_bytes=self._total, chunk=chunk, encoding=self._encoding)

    def note_upload(self, response: service_pb2.UploadProblemResponse) -> None:
        self._upload_id, self._pieces = response.upload_id, []

    @property
    def field(self) -> dict[str, Any]:
        if self._upload_id:
            return {"upload_id": self._upload_id}
        return {FIELDS[self._encoding]: MESSAGES[self._encoding].FromString(b"".join(self._pieces))}


class Batch:
    """The problems of a batch that have no outcome yet, by index."""

    def __init__(self, problems: Iterable[Instance], fields: dict[str, Any]) -> None:
        if not isinstance(problems, Iterable):
            raise InvalidInput.of("problems", f"must be a list of problems, not {type(problems).__name__}")
        self.unanswered = {index: Payload(problem, f"problems[{index}]") for index, problem in enumerate(problems)}
        self._request_id = fields.pop("request_id")
        self._fields = fields

    def make_requests(self, indexes: Sequence[int]) -> Iterator[service_pb2.SolveBatchRequest]:
        payloads = [self.unanswered[index] for index in indexes]  # now, since gRPC draws messages on another thread

        def generate() -> Iterator[service_pb2.SolveBatchRequest]:
            message, size = service_pb2.SolveBatchRequest(**self._fields), 0
            for index, payload in zip(indexes, payloads, strict=True):
                if size and size + payload.size > _BATCH_MESSAGE_BYTES:
                    yield message
                    message, size = service_pb2.SolveBatchRequest(**self._fields), 0
                message.items.add(request_id=f"{self._request_id}/{index}", **payload.field)
                size += payload.size + 128
            yield message

        return generate()
