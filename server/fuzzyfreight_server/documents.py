"""What callers may ask to have back whole: a solution as the document that `--json` prints, and a job's problem."""

import json
from collections.abc import AsyncGenerator, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from fuzzyfreight.v1.service_pb2 import DownloadProblemResponse
from fuzzyfreight_server.offload import Offloader
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.records import JobRecord

_ON_THE_SPOT_BYTES = 2**12
_ON_A_THREAD_BYTES = 2**19
_PIECE_BYTES = 2**19


class Documents:
    def __init__(self, settings: GatewaySettings, offloader: Offloader) -> None:
        self._client = connection.connect(settings)
        self._offloader = offloader

    async def render_solution(self, job_id: str, entries: Sequence[bytes]) -> Iterator[str]:
        """Return the document in pieces, given the entries of the job's history that hold its solution."""
        size = sum(map(len, entries))
        if size <= _ON_THE_SPOT_BYTES:
            text = _render(job_id, entries)
        elif size <= _ON_A_THREAD_BYTES:
            text = await self._offloader.run_on_thread(_render, job_id, entries)
        else:
            text = await self._offloader.run_in_process(job_id, _render, job_id, entries)
        return (text[start : start + _PIECE_BYTES] for start in range(0, len(text), _PIECE_BYTES))

    async def stream_problem(self, job: JobRecord) -> AsyncGenerator[DownloadProblemResponse]:
        """The stream is short if the job is deleted meanwhile."""
        responses = self._read_problem(job)
        while response := await self._offloader.run_on_thread(next, responses, None):
            yield response

    def _read_problem(self, job: JobRecord) -> Iterator[DownloadProblemResponse]:
        chunks = inputs.read_chunks(self._client, job.problem_id)
        encoding, first = inputs.split_tag(next(chunks, b""))
        yield DownloadProblemResponse(encoding=encoding)
        for chunk in chain([bytes(first)], chunks):
            yield from _cut(chunk, 0)
        for number, changes in enumerate(inputs.read_changes(self._client, job.id), 1):
            yield from _cut(changes, number)


def _cut(data: bytes, change: int) -> Iterator[DownloadProblemResponse]:
    for start in range(0, len(data), _PIECE_BYTES):
        yield DownloadProblemResponse(change=change, chunk=data[start : start + _PIECE_BYTES])


def _render(job_id: str, entries: Sequence[bytes]) -> str:
    """The text is ASCII, so it may be cut anywhere."""
    return json.dumps(replace(inputs.decode_solution(entries), job_id=job_id).to_json())
