"""Connections to Redis, with the same address, credentials and timeouts for every user of it."""

import os
from dataclasses import replace
from itertools import chain
from types import ModuleType
from typing import Any

import redis
import redis.asyncio
from redis.backoff import NoBackoff
from redis.retry import Retry

from fuzzyfreight_workers.jobs.connection.primary import AsyncFollowing, Following, Primary
from fuzzyfreight_workers.jobs.connection.sentinels import Sentinel
from fuzzyfreight_workers.jobs.redis_url import RedisUrl, read_url
from fuzzyfreight_workers.jobs.settings import Settings

TIMEOUT_SECONDS = 5
_SENTINEL_TIMEOUT_SECONDS = 0.5
_POOL: dict[str, Any] = {"max_connections": 32, "timeout": TIMEOUT_SECONDS}
_CLASS_NAMES = {"tcp": "Connection", "tls": "SSLConnection", "unix": "UnixDomainSocketConnection"}

# By URL and process, so that what one connection learns, all do.
_primaries: dict[tuple[str, int], Primary] = {}


def connect(settings: Settings) -> redis.Redis:
    """Open a client that never retries: whether a command may be repeated is for its caller to say."""
    return redis.Redis.from_pool(redis.ConnectionPool(**make_pool_options(settings)))


def connect_async(settings: Settings) -> redis.asyncio.Redis:
    options = _POOL | _make_options(settings, AsyncFollowing, redis.asyncio)
    return redis.asyncio.Redis.from_pool(redis.asyncio.BlockingConnectionPool(**options))


def connect_to_sentinels(settings: Settings) -> list[Sentinel]:
    url = _complete_url(settings)
    return [Sentinel(clients, url.primary_name) for clients in _make_sentinel_clients(url, redis.asyncio)]


def make_pool_options(settings: Settings) -> dict[str, Any]:
    return {"retry": Retry(NoBackoff(), 0), "socket_read_size": 2**18} | _make_options(settings, Following, redis)


def get_password(settings: Settings) -> str:
    return str(_complete_url(settings).options.get("password", ""))


def _complete_url(settings: Settings) -> RedisUrl:
    """The URL, with the settings and our defaults for whatever it leaves out."""
    url = read_url(settings.redis_url.get_secret_value())
    options: dict[str, Any] = {"protocol": 2, "socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": 2}
    for name, secret in (("password", settings.redis_password), ("sentinel_password", settings.sentinel_password)):
        if secret:
            options[name] = secret.get_secret_value()
    return replace(url, options=options | url.options)


def _make_options(settings: Settings, following: type, library: ModuleType) -> dict[str, Any]:
    url = _complete_url(settings)
    base = getattr(library, _CLASS_NAMES[url.transport])
    key = repr(url), os.getpid()
    if key not in _primaries:
        _primaries[key] = Primary(chain.from_iterable(_make_sentinel_clients(url, redis)), url.primary_name)
    options = {name: value for name, value in url.options.items() if not name.startswith("sentinel_")}
    return options | {"connection_class": type(base.__name__, (following, base), {}), "primary": _primaries[key]}


def _make_sentinel_clients(url: RedisUrl, library: ModuleType) -> list[list[Any]]:
    """For each sentinel, a client for each login to try."""
    options = url.options
    shared = {name: value for name, value in options.items() if name.startswith("ssl_")}
    shared |= {"ssl": url.transport == "tls", "decode_responses": True, "protocol": 2}
    shared |= {"retry": library.retry.Retry(NoBackoff(), 0)}
    shared |= dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_TIMEOUT_SECONDS)
    # Sentinels with no password of their own given either need none, or take Redis's.
    if "sentinel_password" in options:
        logins = [(options.get("sentinel_username"), options["sentinel_password"])]
    else:
        logins = list(dict.fromkeys([(None, None), (options.get("username"), options.get("password"))]))
    return [
        [library.Redis(host=host, port=port, username=user, password=secret, **shared) for user, secret in logins]
        for host, port in dict.fromkeys(url.sentinels)
    ]
