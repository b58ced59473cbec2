"""Connections to Redis, with the same address, credentials and timeouts for every user of it."""

from typing import Any
from urllib.parse import quote

import redis
import redis.asyncio
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from fuzzyfreight_workers.jobs.settings import Settings

TIMEOUT_SECONDS = 5
_POOL_SIZE = 32


def _options(settings: Settings) -> dict[str, Any]:
    options = {"protocol": 2, "socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": 2}
    return options | ({"password": settings.redis_password.get_secret_value()} if settings.redis_password else {})


def connect(settings: Settings) -> redis.Redis:
    """Open a client that never retries: whether a command may be repeated is for its caller to say."""
    url = settings.redis_url.get_secret_value()
    return redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), socket_read_size=2**18, **_options(settings))


def connect_async(settings: Settings) -> redis.asyncio.Redis:
    pool = redis.asyncio.BlockingConnectionPool.from_url(
        settings.redis_url.get_secret_value(), max_connections=_POOL_SIZE, timeout=TIMEOUT_SECONDS, **_options(settings)
    )
    return redis.asyncio.Redis.from_pool(pool)


def _parts(settings: Settings) -> dict[str, Any]:
    return _options(settings) | dict(parse_url(settings.redis_url.get_secret_value()))  # type: ignore[no-untyped-call]


def password(settings: Settings) -> str:
    return str(_parts(settings).get("password", ""))


def broker_options(settings: Settings) -> dict[str, Any]:
    """Say the same connection in Celery's terms, which spell a socket otherwise and trust any certificate."""
    parts = _parts(settings)
    user, secret = quote(parts.get("username", ""), safe=""), quote(parts.get("password", ""), safe="")
    login, database = f"{user}:{secret}@" if secret else "", parts.get("db", 0)
    if "path" in parts:
        return {"broker_url": f"redis+socket://{login}{quote(parts['path'])}?virtual_host={database}"}
    host = parts.get("host", "localhost")
    host = f"[{host}]" if ":" in host else host
    options: dict[str, Any] = {"broker_url": f"redis://{login}{host}:{parts.get('port', 6379)}/{database}"}
    if parts.get("connection_class") is redis.SSLConnection:
        given = {name: value for name, value in parts.items() if name.startswith("ssl_")}
        options["broker_use_ssl"] = {"ssl_cert_reqs": "required", "ssl_check_hostname": True} | given
    return options
