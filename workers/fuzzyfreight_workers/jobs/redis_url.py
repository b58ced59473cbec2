"""Reads the URL of Redis. An error never quotes a value, which might be a password."""

import re
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from urllib.parse import parse_qs, unquote, urlsplit

from redis.connection import parse_url

_FORMS = (
    "must look like redis://HOST:PORT/DB, unix:///PATH or redis+sentinel://HOST:PORT,HOST:PORT/NAME, "
    "with rediss in place of redis for TLS"
)
_SENTINEL_PORT = 26379

_FILE_OPTIONS = {"ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile"}
_OPTIONS = {"db", "username", "password", "client_name", "protocol", "max_connections", "health_check_interval"}
_OPTIONS |= {"socket_timeout", "socket_connect_timeout", "socket_read_size", "retry_on_timeout"}
_TCP_OPTIONS = _OPTIONS | {"socket_keepalive"}
_TLS_OPTIONS = _TCP_OPTIONS | _FILE_OPTIONS | {"ssl_ca_data", "ssl_password", "ssl_cert_reqs", "ssl_check_hostname"}
_TLS_OPTIONS |= {"ssl_min_version", "ssl_ciphers", "ssl_include_verify_flags", "ssl_exclude_verify_flags"}
_SENTINEL_OPTIONS = {"sentinel_username", "sentinel_password"}

Endpoint = tuple[str, int]
Transport = Literal["tcp", "tls", "unix"]
_SCHEMES: dict[str, tuple[Transport, set[str]]] = {
    "redis": ("tcp", _TCP_OPTIONS),
    "rediss": ("tls", _TLS_OPTIONS),
    "unix": ("unix", _OPTIONS),
    "redis+sentinel": ("tcp", _TCP_OPTIONS | _SENTINEL_OPTIONS),
    "rediss+sentinel": ("tls", _TLS_OPTIONS | _SENTINEL_OPTIONS),
}


@dataclass(frozen=True)
class RedisUrl:
    """`options` are redis-py's arguments of a connection. With `sentinels`, those know the host by `primary_name`."""

    transport: Transport
    options: dict[str, Any]
    sentinels: tuple[Endpoint, ...] = ()
    primary_name: str = ""


def read_url(text: str) -> RedisUrl:
    """Raise ValueError for anything that a connection would ignore or fail on."""
    scheme, _, rest = text.partition("://")
    scheme = scheme.lower()
    location, _, query = rest.partition("?")
    if scheme not in _SCHEMES:
        raise ValueError(_FORMS)
    transport, known = _SCHEMES[scheme]
    try:
        sentinels, name, location = _split_sentinels(location) if "sentinel" in scheme else ((), "", location)
        plain = f"{scheme.removesuffix('+sentinel')}://{location}"
        parse_url(plain)  # type: ignore[no-untyped-call]
    except ValueError:
        raise ValueError(_FORMS) from None
    if not re.fullmatch("/.+" if transport == "unix" else "/?[0-9]*/?", urlsplit(plain).path):
        raise ValueError(_FORMS)
    for option in sorted(parse_qs(query, keep_blank_values=True).keys() - known):
        which = f"the option {option}" if re.fullmatch(r"\w{1,40}", option) and "@" not in query else "an option"
        raise ValueError(f"has {which}, which {scheme}:// does not take. It takes {', '.join(sorted(known))}")
    options = dict(parse_url(f"{plain}?{query}"))  # type: ignore[no-untyped-call]
    options.pop("connection_class", None)
    _check_values(options)
    return RedisUrl(transport, options, sentinels, name)


def _split_sentinels(location: str) -> tuple[tuple[Endpoint, ...], str, str]:
    """From LOGIN@HOSTS/NAME/DB, return the hosts, the name, and LOGIN@/DB."""
    authority, _, path = location.partition("/")
    login, at, hosts = authority.rpartition("@")
    name, _, database = path.partition("/")
    parts = [urlsplit(f"//{host}") for host in hosts.split(",")]
    if not (name and all(part.hostname for part in parts)):
        raise ValueError
    sentinels = tuple((str(part.hostname), part.port or _SENTINEL_PORT) for part in parts)
    return sentinels, unquote(name), f"{login}{at}/{database}"


def _check_values(options: dict[str, Any]) -> None:
    for option, value in options.items():
        if isinstance(value, int | float) and not value >= 0:
            raise ValueError(f"its {option} must not be negative")
        if option in _FILE_OPTIONS and not Path(value).exists():
            raise ValueError(f"its {option} names no file")
    choices: dict[str, list[Any]] = {
        "protocol": [2, 3],
        "ssl_cert_reqs": ["none", "optional", "required"],
        "ssl_min_version": [version.value for version in ssl.TLSVersion],
    }
    for option in choices.keys() & options.keys():
        if options[option] not in choices[option]:
            raise ValueError(f"its {option} must be one of {', '.join(map(str, choices[option]))}")
