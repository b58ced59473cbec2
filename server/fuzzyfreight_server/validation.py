"""Validates a problem before it is queued, where that cannot hold up the gateway's other calls.

A small problem is checked on the spot and a larger one on a thread. A very large one, or one with many plain numbers,
goes to a process of its own (this module, run as a program), since decoding it would hold the interpreter's lock and a
great deal of memory.
"""

import asyncio
import base64
import contextlib
import json
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import redis

from fuzzyfreight._errors import InvalidInput, Violation
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.problem import Problem
from fuzzyfreight._wire.options import options_from_proto, options_to_proto
from fuzzyfreight._wire.outline import has_more_plain_bytes
from fuzzyfreight._wire.problem import problem_from_bytes
from fuzzyfreight.v1 import options_pb2
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.store import Refusal, StoredProblem

_ON_THE_SPOT_BYTES = 2**14
_ON_A_THREAD_BYTES = 2**25
_ON_A_THREAD_PLAIN_BYTES = 2**22
_MOST_CHANGES = 256  # every what-if in a chain is applied again to the first job's problem

# A method, the objective that it minimises, and why it does not apply.
Candidate = tuple[str, str, str]


@dataclass(frozen=True)
class Question:
    """May this be solved? With `methods` (all, if empty): which of them apply?"""

    problem: StoredProblem
    options: Options
    base_id: str = ""
    changes: bytes = b""
    methods: Sequence[str] | None = None


class _TooPlain(Exception):
    pass


class _Judge:
    """Answers questions in whichever thread or process it is asked."""

    def __init__(self, settings: GatewaySettings, max_plain_bytes: int) -> None:
        self._client = connection.connect(settings)
        self._max_points = settings.max_points
        self._max_plain_bytes = max_plain_bytes
        self._recent = inputs.RecentProblems()

    def answer(self, question: Question) -> list[Candidate]:
        problem = self._recent.get(question.problem.id, lambda: self._decode(question.problem))
        if question.base_id:
            changes = [*inputs.changes_in(inputs.read_inputs(self._client, question.base_id)), question.changes]
            if len(changes) > _MOST_CHANGES:
                message = f"a chain of what-ifs may be {_MOST_CHANGES} long: submit the changed problem itself"
                raise Refusal("TOO_MANY_CHANGES", message)
            problem = inputs.apply_changes(problem, changes, self._max_points)
        if question.methods is None:
            registry.admit(problem, question.options)
            return []
        found = registry.list_candidates(problem, question.options, question.methods or None)
        return [(candidate.method, candidate.minimises, candidate.reason) for candidate in found]

    def _decode(self, stored: StoredProblem) -> Problem:
        data = stored.data if len(stored.data) == stored.size else inputs.read_problem(self._client, stored.id)
        if len(data) < stored.size:
            raise Refusal("UPLOAD_NOT_FOUND", "the problem expired or was deleted while it was being read")
        if has_more_plain_bytes(data, self._max_plain_bytes):
            raise _TooPlain
        return problem_from_bytes(data, most_points=self._max_points)


class Inspector:
    def __init__(self, settings: GatewaySettings) -> None:
        self._settings = settings
        self._judge = _Judge(settings, _ON_A_THREAD_PLAIN_BYTES)
        self._threads = ThreadPoolExecutor(2, "inspection")
        self._one_process = asyncio.Lock()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def ask(self, question: Question) -> list[Candidate]:
        """Raise InvalidInput or Refusal unless the problem may be queued."""
        if len(question.problem.data) == question.problem.size <= _ON_THE_SPOT_BYTES:
            return self._judge.answer(question)
        if question.problem.size <= _ON_A_THREAD_BYTES:
            with contextlib.suppress(_TooPlain):
                return await asyncio.get_running_loop().run_in_executor(self._threads, self._judge.answer, question)
        async with self._one_process:
            return await self._ask_a_process(question)

    async def _ask_a_process(self, question: Question) -> list[Candidate]:
        request = {
            "problem": [question.problem.id, question.problem.size, question.problem.digest],
            "data": base64.b64encode(question.problem.data).decode(),
            "options": base64.b64encode(options_to_proto(question.options).SerializeToString()).decode(),
            "changes": base64.b64encode(question.changes).decode(),
            "base_id": question.base_id,
            "methods": question.methods,
        }
        environment = os.environ | {"FUZZYFREIGHT_REDIS_URL": self._settings.redis_url.get_secret_value()}
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, env=environment
        )
        try:
            output, _ = await process.communicate(json.dumps(request).encode())
        finally:
            if process.returncode is None:
                process.kill()
        if process.returncode == -9:
            raise Refusal("PROBLEM_TOO_LARGE", "the gateway has too little memory to validate this problem")
        match json.loads(output):
            case {"violations": violations}:
                raise InvalidInput([Violation(*violation) for violation in violations])
            case {"refusal": refusal}:
                raise Refusal(*refusal)
            case answer:
                return [(method, minimises, reason) for method, minimises, reason in answer]


def _answer_the_gateway() -> object:
    request, settings = json.load(sys.stdin), GatewaySettings.load()
    question = Question(
        problem=replace(StoredProblem(*request["problem"]), data=base64.b64decode(request["data"])),
        options=options_from_proto(options_pb2.SolveOptions.FromString(base64.b64decode(request["options"]))),
        base_id=request["base_id"],
        changes=base64.b64decode(request["changes"]),
        methods=request["methods"],
    )
    try:
        return _Judge(settings, settings.max_plain_bytes).answer(question)
    except _TooPlain:
        limit = f"{settings.max_plain_bytes:,} bytes (FUZZYFREIGHT_MAX_PLAIN_BYTES)"
        return {"refusal": ("PROBLEM_TOO_LARGE", f"the problem's plain numbers pass {limit}: send them packed")}
    except InvalidInput as error:
        return {"violations": [(violation.field, violation.message) for violation in error.violations]}
    except Refusal as refusal:
        return {"refusal": (refusal.reason, str(refusal))}
    except MemoryError:
        return {"refusal": ("PROBLEM_TOO_LARGE", "the gateway has too little memory to validate this problem")}
    except redis.RedisError:
        return {"refusal": ("STORE_UNAVAILABLE", "the job store does not answer; try again shortly")}


if __name__ == "__main__":
    print(json.dumps(_answer_the_gateway()))
