"""Waits until a write would outlive a failover.

A count of replicas is not enough for that. While the sentinels promote one replica, another can go on confirming the
old primary's writes. So a write is safe if every replica has it, or else if the sentinels would promote one that does.
"""

import asyncio
import contextlib
import time
from collections.abc import Sequence
from typing import Any

import redis
import redis.asyncio

from fuzzyfreight_workers.jobs.connection import connect_to_sentinels
from fuzzyfreight_workers.jobs.connection.sentinels import View
from fuzzyfreight_workers.jobs.health import StoreTrouble
from fuzzyfreight_workers.jobs.scripts import to_milliseconds
from fuzzyfreight_workers.jobs.settings import StoreSettings

_PATIENCE_SECONDS = 2
_STRAGGLER_SECONDS = 0.05  # after that, asking the sentinels is quicker than waiting for the last replica
_ELIGIBLE_DOWN_AFTERS = 10  # how long Sentinel may still promote a replica that has lost its primary


class Confirmation:
    def __init__(self, settings: StoreSettings) -> None:
        self.wanted = settings.wait_for_replicas
        self._patience = min(_PATIENCE_SECONDS, settings.lease_seconds / 4)
        self._sentinels = connect_to_sentinels(settings) if self.wanted else []
        self._views: Sequence[View] = ()  # from the last time that any sentinel answered

    async def aclose(self) -> None:
        for sentinel in self._sentinels:
            await sentinel.aclose()

    async def ask_sentinels(self) -> list[View]:
        views = [view for view in await asyncio.gather(*(each.ask() for each in self._sentinels)) if view]
        self._views = views or self._views
        return views

    async def wait(self, writer: redis.asyncio.Redis) -> None:
        """Return once what this single connection has written is safe, or raise StoreTrouble."""
        deadline = time.monotonic() + self._patience
        if self._views and all(view.replicas_linked == view.replicas for view in self._views):
            everyone = max(self.wanted, *(view.replicas for view in self._views))
            if await _send(writer, "WAIT", everyone, to_milliseconds(_STRAGGLER_SECONDS)) >= everyone:
                return
        await _require(writer, deadline, self.wanted, "FUZZYFREIGHT_WAIT_FOR_REPLICAS asks for that")
        if self._sentinels and (doubt := await self._find_doubt(writer)):
            await _require(writer, deadline, *doubt)

    async def _find_doubt(self, writer: redis.asyncio.Redis) -> tuple[int, str] | None:
        """If the sentinels might promote a replica that lacks the write: how many must have it, and why."""
        views = await self.ask_sentinels()
        faults = "; ".join(dict.fromkeys(sentinel.fault for sentinel in self._sentinels if sentinel.fault))
        if not self._views:
            raise StoreTrouble("replicas", f"no sentinel answers SENTINEL MASTER and SENTINEL REPLICAS: {faults}")
        everyone = max(view.replicas for view in self._views)
        if 2 * len(views) <= min(len(self._sentinels), max(view.sentinels for view in self._views)):
            return everyone, f"too few sentinels answer: {faults}"
        connection: Any = writer.connection
        if not all(view.is_steady and view.primary == (connection.host, connection.port) for view in views):
            return everyone, "the sentinels may be replacing the primary"

        # They promote the replica with the highest offset. That is the one with the latest writes, but for two cases.
        up = max(view.replicas_up for view in views)
        if any(view.has_priorities for view in views):
            return up, "the replicas differ in replica-priority"
        eligible_seconds = _ELIGIBLE_DOWN_AFTERS * max(view.down_after_seconds for view in views)
        if await _read_uptime(writer) <= eligible_seconds + 1:  # a restart counts offsets from zero again
            return up, "the primary may have just restarted"
        return None


async def _require(writer: redis.asyncio.Redis, deadline: float, needed: int, why: str) -> None:
    milliseconds = max(1, to_milliseconds(deadline - time.monotonic()))  # 0 would wait for ever
    if (confirmed := await _send(writer, "WAIT", needed, milliseconds)) < needed:
        raise StoreTrouble("replicas", f"{confirmed} replicas confirmed a write, and {needed} must, since {why}")


async def _read_uptime(writer: redis.asyncio.Redis) -> int:
    with contextlib.suppress(redis.ResponseError):  # a user may be denied INFO
        return int((await _send(writer, "INFO", "server"))["uptime_in_seconds"])
    return 0


async def _send(writer: redis.asyncio.Redis, command: str, *arguments: object) -> Any:
    """Never reconnect, whatever the URL's options say: a new connection's WAIT would cover no write, and pass."""
    connection: Any = writer.connection
    await connection.send_command(command, *arguments, check_health=False)
    return await writer.parse_response(connection, command)
