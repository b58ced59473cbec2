"""Does heavy work where it cannot hold up the gateway's other calls: on a thread, or in a process of its own.

Decoding a very large problem holds the interpreter's lock and a great deal of memory, so it needs the process, which is
this module run as a program.
"""

import asyncio
import pickle
import signal
import sys
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import redis

from fuzzyfreight._errors import InvalidInput
from fuzzyfreight_workers.jobs.health import describe_store_error
from fuzzyfreight_workers.jobs.records import Refusal

T = TypeVar("T")

_GRACE_SECONDS = 5
_TOO_LITTLE_MEMORY = "PROBLEM_TOO_LARGE", "the gateway has too little memory for this problem"


@dataclass
class _Work:
    task: asyncio.Task[bytes]
    callers: int = 0


class Offloader:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(2, "offload")
        self._one_process = asyncio.Lock()
        self._work: dict[Hashable, _Work] = {}

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def run_on_thread(self, function: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, function, *arguments)

    async def run_in_process(self, key: Hashable, function: Callable[..., T], *arguments: Any) -> T:
        """Calls with one key share one run, which briefly outlives a caller that leaves.

        So a caller that a proxy cuts off after every few quiet seconds still gets its answer, by trying again.
        """
        if key not in self._work:
            self._work[key] = _Work(asyncio.create_task(self._run_process(pickle.dumps((function, *arguments)))))
        work = self._work[key]
        work.callers += 1
        try:
            output = await asyncio.shield(work.task)
        except asyncio.CancelledError:
            asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._leave, key, work)
            raise
        except Exception:
            self._leave(key, work)
            raise
        self._leave(key, work)
        result, error = pickle.loads(output)
        if error:
            raise error if isinstance(error, InvalidInput) else Refusal(*error)
        return cast(T, result)

    def _leave(self, key: Hashable, work: _Work) -> None:
        work.callers -= 1
        if not work.callers:
            work.task.cancel()
            del self._work[key]

    async def _run_process(self, order: bytes) -> bytes:
        command, pipe = (sys.executable, "-P", "-m", __name__), asyncio.subprocess.PIPE
        async with self._one_process:
            process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
            try:
                output, _ = await process.communicate(order)
            finally:
                if process.returncode is None:
                    process.kill()
        return pickle.dumps((None, _TOO_LITTLE_MEMORY)) if process.returncode == -signal.SIGKILL else output


def _obey(function: Callable[..., object], *arguments: object) -> tuple[object, InvalidInput | tuple[str, str] | None]:
    try:
        return function(*arguments), None
    except InvalidInput as error:
        return None, error
    except (Refusal, redis.RedisError) as error:
        refusal = error if isinstance(error, Refusal) else describe_store_error(error)
        return None, (refusal.reason, str(refusal))
    except MemoryError:
        return None, _TOO_LITTLE_MEMORY


if __name__ == "__main__":  # only the gateway writes to this pipe
    pickle.dump(_obey(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
