"""Keeps a process's connections on the primary through a failover.

Each connection notes the primary's `epoch` when it connects, and is dropped once that has passed. An epoch ends when
any connection finds its server demoted or silent, or when the sentinels name another server.
"""

import asyncio
import time
from collections.abc import Iterable
from typing import Any

import redis
import redis.asyncio

from fuzzyfreight_workers.jobs.redis_url import Endpoint

_ASK_EVERY_SECONDS = 0.5
_ASK_AFTER_SILENCE_SECONDS = 2.5  # so that waiting for sentinels does not crowd out the work that needs none


class Primary:
    """Without sentinels it has no `endpoint`: the URL's host name, or a proxy, then leads to the primary."""

    def __init__(self, sentinels: Iterable[redis.Redis] = (), name: str = "") -> None:
        self.epoch = 0
        self.endpoint: Endpoint | None = None
        self._sentinels = list(sentinels)
        self._name = name
        self._next_asking = 0.0

    @property
    def is_due_for_asking(self) -> bool:
        return bool(self._sentinels) and (not self.endpoint or time.monotonic() >= self._next_asking)

    def ask_sentinels(self) -> None:
        """Learn the primary's endpoint. While no sentinel answers, the last one known stands."""
        self._next_asking = time.monotonic() + _ASK_AFTER_SILENCE_SECONDS
        faults = []
        for sentinel in self._sentinels:
            try:
                found: Any = sentinel.sentinel_get_master_addr_by_name(self._name, return_responses=True)
                if not found:
                    raise redis.ResponseError("it watches no primary of that name")
            except redis.RedisError as error:
                faults.append(str(error))
                self._sentinels = [*(other for other in self._sentinels if other is not sentinel), sentinel]
                if self.endpoint and isinstance(error, redis.TimeoutError):
                    return  # a call is waiting on this, and can go ahead
            else:
                self._next_asking = time.monotonic() + _ASK_EVERY_SECONDS
                if found != self.endpoint:
                    self.endpoint, self.epoch = found, self.epoch + 1
                return
        if not self.endpoint:
            raise redis.ConnectionError(f"no sentinel knows {self._name}: {'; '.join(dict.fromkeys(faults))}")


class _Epoch:
    """What blocking and asyncio connections share."""

    host: str
    port: int

    def __init__(self, primary: Primary, **options: Any) -> None:
        super().__init__(**options)
        self._primary = primary
        self._epoch = primary.epoch

    @property
    def _is_stale(self) -> bool:
        return self._epoch != self._primary.epoch

    def _join_epoch(self) -> None:
        self._epoch = self._primary.epoch
        if self._primary.endpoint:
            self.host, self.port = self._primary.endpoint

    def _judge(self, error: redis.RedisError) -> None:
        """End the epoch if an error says to. A demotion is raised as a lost connection, which callers retry."""
        is_demoted = isinstance(error, redis.ReadOnlyError | redis.exceptions.MasterDownError)
        is_demoted |= str(error).startswith("UNBLOCKED")  # a blocking read, at the moment of demotion
        if (is_demoted or isinstance(error, redis.TimeoutError)) and not self._is_stale:
            self._primary.epoch += 1
        if is_demoted:
            raise redis.ConnectionError("the server has become a replica") from error


class Following(_Epoch, redis.connection.AbstractConnection):
    def connect(self) -> None:
        """A pool calls this whenever it lends the connection."""
        if self._primary.is_due_for_asking:
            self._primary.ask_sentinels()
        if self._is_stale:
            self.disconnect()  # type: ignore[no-untyped-call]
        self._join_epoch()
        super().connect()  # type: ignore[no-untyped-call]

    def send_packed_command(self, *arguments: Any, **options: Any) -> None:
        if self._is_stale:  # Celery never gives its connection back to a pool
            raise redis.ConnectionError("the primary may have changed")
        super().send_packed_command(*arguments, **options)  # type: ignore[no-untyped-call]

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.RedisError as error:
            self._judge(error)
            raise


class AsyncFollowing(_Epoch, redis.asyncio.connection.AbstractConnection):
    async def connect(self) -> None:
        if self._primary.is_due_for_asking:
            await asyncio.to_thread(self._primary.ask_sentinels)
        if self._is_stale:
            await self.disconnect(nowait=True)
        self._join_epoch()
        await super().connect()  # type: ignore[no-untyped-call]

    async def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return await super().read_response(*arguments, **options)
        except redis.RedisError as error:
            self._judge(error)
            raise
