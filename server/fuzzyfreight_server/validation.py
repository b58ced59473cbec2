"""Validates a problem before it is queued, where that cannot hold up the gateway's other calls.

A small problem is checked on the spot and a larger one on a thread. A very large one, or one with many plain numbers,
goes to a process of its own (this module, run as a program), since decoding it would hold the interpreter's lock and a
great deal of memory.
"""

import asyncio
import contextlib
import pickle
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import redis

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight._model.options import Options
from fuzzyfreight._model.problem import Problem
from fuzzyfreight._wire.outline import has_more_plain_bytes
from fuzzyfreight._wire.problem import problem_from_bytes
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.admission import registry
from fuzzyfreight_workers.jobs import connection, inputs
from fuzzyfreight_workers.jobs.store import Refusal, StoredProblem

_ON_THE_SPOT_BYTES = 2**14
_ON_A_THREAD_BYTES = 2**25
_ON_A_THREAD_PLAIN_BYTES = 2**22
_MOST_CHANGES = 256  # every what-if in a chain is applied again to the first job's problem
_TOO_LITTLE_MEMORY = "PROBLEM_TOO_LARGE", "the gateway has too little memory to validate this problem"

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
            changes = [*inputs.select_changes(inputs.read_inputs(self._client, question.base_id)), question.changes]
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


class Validator:
    def __init__(self, settings: GatewaySettings) -> None:
        self._settings = settings
        self._judge = _Judge(settings, _ON_A_THREAD_PLAIN_BYTES)
        self._threads = ThreadPoolExecutor(2, "validation")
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
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe)
        try:
            output, _ = await process.communicate(pickle.dumps((_answer_apart, self._settings, question)))
        finally:
            if process.returncode is None:
                process.kill()
        match _TOO_LITTLE_MEMORY if process.returncode == -9 else pickle.loads(output):
            case InvalidInput() as error:
                raise error
            case (str(reason), message):
                raise Refusal(reason, message)
            case candidates:
                return list(candidates)


def _answer_apart(settings: GatewaySettings, question: Question) -> list[Candidate] | InvalidInput | tuple[str, str]:
    try:
        return _Judge(settings, settings.max_plain_bytes).answer(question)
    except _TooPlain:
        limit = f"{settings.max_plain_bytes:,} bytes (FUZZYFREIGHT_MAX_PLAIN_BYTES)"
        return "PROBLEM_TOO_LARGE", f"the problem's plain numbers pass {limit}: send them packed"
    except InvalidInput as error:
        return error
    except Refusal as refusal:
        return refusal.reason, str(refusal)
    except MemoryError:
        return _TOO_LITTLE_MEMORY
    except redis.RedisError:
        return "STORE_UNAVAILABLE", "the job store does not answer; try again shortly"


if __name__ == "__main__":  # only the gateway writes to this pipe
    function, *arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(function(*arguments), sys.stdout.buffer)
