"""Runs the store's Lua scripts, each of which is one atomic step and one round trip."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import redis
import redis.asyncio
from redis.exceptions import NoScriptError

# A full Redis refuses only these, so that accepted jobs can still finish, be read and be deleted.
_NEED_ROOM = {"submit", "begin_upload", "probe"}
# These run even while Redis cannot write to its disk. Otherwise they pass for writes, which keeps them off a replica.
_READ_ONLY = {"get", "list", "read", "survey", "permissions"}


@cache
def _load(name: str, flags: str = "") -> tuple[str, str]:
    """Return a script's source, and the digest by which Redis knows it."""
    flags = flags or ("" if name in _NEED_ROOM else "allow-oom")
    parts = ("shared/base", "shared/queue", "shared/jobs", name)
    *shared, body = (files(__package__).joinpath(f"lua/{part}.lua").read_text("utf-8") for part in parts)
    main = ["local reply = (function()", body, "end)()", "offer_turns()", "announce()", "return reply"]
    source = "\n".join([f"#!lua flags={flags}" if flags else "#!lua", *shared, *main])
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


def _choose_fallback(script: str, refused: tuple[str, str], error: redis.ResponseError) -> tuple[str, str]:
    """Return the command to try after one was refused, or raise the refusal."""
    if isinstance(error, NoScriptError):
        return "EVAL", _load(script)[0]
    if script in _READ_ONLY and str(error).startswith("MISCONF"):
        reading = "EVAL", _load(script, "no-writes")[0]
        if reading != refused:
            return reading
    raise error


def to_milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def run(client: redis.Redis, script: str, binary: Sequence[bytes] = (), /, **arguments: object) -> Any:
    command = "EVALSHA", _load(script)[1]
    values = (0, json.dumps(arguments), *binary)
    while True:
        try:
            return client.execute_command(*command, *values)  # type: ignore[no-untyped-call]
        except redis.ResponseError as error:
            command = _choose_fallback(script, command, error)


async def run_async(
    client: redis.asyncio.Redis, script: str, binary: Sequence[bytes] = (), /, **arguments: object
) -> Any:
    command = "EVALSHA", _load(script)[1]
    values = (0, json.dumps(arguments), *binary)
    while True:
        try:
            return await client.execute_command(*command, *values)  # type: ignore[no-untyped-call]
        except redis.ResponseError as error:
            command = _choose_fallback(script, command, error)
