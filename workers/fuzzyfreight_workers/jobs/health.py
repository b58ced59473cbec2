"""What can be wrong with Redis: how it is found out, and how it is said without Redis's address or its own words."""

import math
from typing import Self

import redis
import redis.asyncio

from fuzzyfreight_workers.jobs.records import Refusal

# Redis counts a request against `maxmemory` as it arrives. This is room for a few of the largest at once.
_HEADROOM_BYTES = 2**24

# Every command that the store runs, with arguments that stand for its real ones.
_COMMANDS = (
    *("TIME", "EVAL x 0", "EVALSHA x 0", "PUBLISH ff:news x", "GET ff:x", "SET ff:x x", "UNLINK ff:x"),
    *("EXPIRE ff:x 1", "PERSIST ff:x", "SADD ff:x x", "SREM ff:x x", "SMEMBERS ff:x"),
    *("HGET ff:x x", "HMGET ff:x x", "HGETALL ff:x", "HKEYS ff:x", "HSET ff:x x x", "HDEL ff:x x"),
    *("HSETNX ff:x x x", "HINCRBY ff:x x 1", "HINCRBYFLOAT ff:x x 1", "ZADD ff:x 1 x", "ZREM ff:x x", "ZSCORE ff:x x"),
    *("ZRANGE ff:x 0 0", "ZCARD ff:x", "ZCOUNT ff:x 0 0", "ZREMRANGEBYSCORE ff:x 0 0"),
    *("LLEN ff:x", "LINDEX ff:x 0", "LRANGE ff:x 0 0", "LMOVE ff:x ff:x LEFT RIGHT", "RPUSH ff:x x"),
    *("RPUSH fuzzyfreight x", "LPUSH fuzzyfreight-2:1 x"),
)
GATEWAY_COMMANDS = (*_COMMANDS, "SUBSCRIBE ff:news", "PEXPIRE ff:x 1", "SCAN 0", "WAIT 0 0")
WORKER_COMMANDS = (*_COMMANDS, "PING", "BRPOP fuzzyfreight fuzzyfreight-2:1 1")

_MESSAGES = {
    "down": "does not answer; try again shortly",
    "login": "refuses the service's password; its operator must correct FUZZYFREIGHT_REDIS_URL",
    "denied": "denies the service a permission that it needs; the service's log says which",
    "full": "is full; try again once jobs have expired or been deleted",
    "disk": "cannot write to its disk, so jobs can be read but not submitted or changed; Redis's log says why",
    "replicas": "has too few replicas to confirm a job; try again shortly, with the same request id",
}


class StoreTrouble(Refusal):
    """`detail` is for the operator's log, and the message for callers."""

    def __init__(self, kind: str, detail: object = "") -> None:
        super().__init__("STORE_FULL" if kind == "full" else "STORE_UNAVAILABLE", f"the job store {_MESSAGES[kind]}")
        self.kind = kind
        self.detail = str(detail or self)

    @property
    def allows_reading(self) -> bool:
        return self.kind in ("full", "disk", "replicas")

    def is_like(self, other: Self) -> bool:
        """Whether logging one says all that the other would. Too few replicas has several causes."""
        return self.kind == other.kind and (self.kind != "replicas" or self.detail == other.detail)


def describe_store_error(error: Exception) -> StoreTrouble:
    if isinstance(error, StoreTrouble):
        return error
    words = str(error)
    if isinstance(error, redis.OutOfMemoryError) or "maxmemory" in words:
        return StoreTrouble("full", error)
    if isinstance(error, redis.AuthenticationError):
        return StoreTrouble("login", error)
    if isinstance(error, redis.exceptions.NoPermissionError):
        return StoreTrouble("denied", error)
    return StoreTrouble("disk" if "MISCONF" in words else "replicas" if "NOREPLICAS" in words else "down", error)


def refuse_denied(commands: list[bytes]) -> None:
    """Raise an error if lua/permissions.lua found any commands."""
    if commands:
        names = ", ".join(dict.fromkeys(command.decode().split()[0] for command in commands))
        rules = "give it the ACL rules `~ff:* ~fuzzyfreight* &ff:news +@all -@dangerous +info`"
        raise StoreTrouble("denied", f"the Redis user may not run {names} on the service's keys and channel: {rules}")


async def measure_room(client: redis.asyncio.Redis) -> float:
    """Return the bytes that new jobs may still take. Where that cannot be asked, Redis's own refusal must do."""
    try:
        memory = await client.info("memory")
    except redis.ResponseError:
        return math.inf
    most = memory.get("maxmemory") or math.inf
    used = memory["used_memory"] - memory.get("mem_not_counted_for_evict", 0)
    return float(most - used - min(_HEADROOM_BYTES, most / 2))
