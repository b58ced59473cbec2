"""Asks a sentinel how it sees the primary and its replicas."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import redis
import redis.asyncio

from fuzzyfreight_workers.jobs.connection.cancelling import end_task
from fuzzyfreight_workers.jobs.redis_url import Endpoint

_RETRY_EVERY_SECONDS = 0.5


@dataclass(frozen=True)
class View:
    """What one sentinel sees. `is_steady` means that it is not replacing the primary, nor about to."""

    primary: Endpoint
    is_steady: bool
    down_after_seconds: float
    sentinels: int
    replicas: int
    replicas_up: int
    replicas_linked: int
    has_priorities: bool

    @classmethod
    def from_replies(cls, primary_reply: list[str], replica_replies: list[list[str]]) -> Self:
        primary, *replicas = (
            dict(zip(reply[::2], reply[1::2], strict=True)) for reply in (primary_reply, *replica_replies)
        )
        up = [replica for replica in replicas if "s_down" not in replica["flags"]]
        down_after = int(primary["down-after-milliseconds"])
        return cls(
            primary=(primary["ip"], int(primary["port"])),
            is_steady=primary["flags"] == "master" and int(primary["last-ping-sent"]) < down_after / 2,
            down_after_seconds=down_after / 1000,
            sentinels=int(primary["num-other-sentinels"]) + 1,
            replicas=len(replicas),
            replicas_up=len(up),
            replicas_linked=sum((each["flags"], each["master-link-status"]) == ("slave", "ok") for each in up),
            has_priorities=len({replica["slave-priority"] for replica in up}) > 1,
        )


class Sentinel:
    """It has a client for each login that it may take. While it has a `fault`, nobody waits for its answer."""

    def __init__(self, clients: Sequence[redis.asyncio.Redis], name: str) -> None:
        self.fault = ""
        self._clients = list(clients)
        self._name = name
        self._retrying: asyncio.Task[None] | None = None

    async def ask(self) -> View | None:
        if not self.fault:
            return await self._read_view()
        if not self._retrying or self._retrying.done():
            self._retrying = asyncio.create_task(self._retry())
        return None

    async def aclose(self) -> None:
        if self._retrying:
            await end_task(self._retrying)
        for client in self._clients:
            await client.aclose()

    async def _retry(self) -> None:
        if not await self._read_view():
            await asyncio.sleep(_RETRY_EVERY_SECONDS)

    async def _read_view(self) -> View | None:
        fault = ""
        for client in self._clients:
            pipeline: Any = client.pipeline(transaction=False)
            for subject in ("MASTER", "REPLICAS"):
                pipeline.execute_command("SENTINEL", subject, self._name)
            try:
                replies = await pipeline.execute()
            except redis.RedisError as error:
                fault = fault or str(error)
                if isinstance(error, redis.TimeoutError):
                    break
            else:
                self._clients = [client, *(other for other in self._clients if other is not client)]
                self.fault = ""
                return View.from_replies(*replies)
        self.fault = fault
        return None
