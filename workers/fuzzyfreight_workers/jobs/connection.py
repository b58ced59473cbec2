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
_POOL = {"max_connections": 32, "timeout": TIMEOUT_SECONDS}


def _make_options(settings: Settings) -> dict[str, Any]:
    options = {"protocol": 2, "socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": 2}
    return options | ({"password": settings.redis_password.get_secret_value()} if settings.redis_password else {})


def connect(settings: Settings) -> redis.Redis:
    """Open a client that never retries: whether a command may be repeated is for its caller to say."""
    url = settings.redis_url.get_secret_value()
    return redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), socket_read_size=2**18, **_make_options(settings))


def connect_async(settings: Settings) -> redis.asyncio.Redis:
    url, options = settings.redis_url.get_secret_value(), _make_options(settings) | _POOL
    pool = redis.asyncio.BlockingConnectionPool.from_url(url, **options)
    return redis.asyncio.Redis.from_pool(pool)


def _parse_url(settings: Settings) -> dict[str, Any]:
    return _make_options(settings) | dict(parse_url(settings.redis_url.get_secret_value()))  # type: ignore[no-untyped-call]


def get_password(settings: Settings) -> str:
    return str(_parse_url(settings).get("password", ""))


def make_broker_options(settings: Settings) -> dict[str, Any]:
    """Say the same connection in Celery's terms, which spell a socket otherwise and trust any certificate."""
    parts = _parse_url(settings)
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
