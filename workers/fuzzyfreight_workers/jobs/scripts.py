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


@cache
def _load(name: str) -> tuple[str, str]:
    folder = files(__package__) / "lua"
    header = "#!lua" if name in _NEED_ROOM else "#!lua flags=allow-oom"
    common, body = ((folder / f"{part}.lua").read_text("utf-8") for part in ("common", name))
    source = f"{header}\n{common}\nlocal reply = (function()\n{body}\nend)()\nannounce()\nreturn reply"
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


def to_milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def run(client: redis.Redis, script: str, binary: Sequence[bytes] = (), /, **arguments: object) -> Any:
    source, digest = _load(script)
    values = (0, json.dumps(arguments), *binary)
    try:
        return client.execute_command("EVALSHA", digest, *values)  # type: ignore[no-untyped-call]
    except NoScriptError:
        return client.execute_command("EVAL", source, *values)  # type: ignore[no-untyped-call]


async def run_async(
    client: redis.asyncio.Redis, script: str, binary: Sequence[bytes] = (), /, **arguments: object
) -> Any:
    source, digest = _load(script)
    values = (0, json.dumps(arguments), *binary)
    try:
        return await client.execute_command("EVALSHA", digest, *values)  # type: ignore[no-untyped-call]
    except NoScriptError:
        return await client.execute_command("EVAL", source, *values)  # type: ignore[no-untyped-call]
