import pytest

from fuzzyfreight import InvalidInput
from fuzzyfreight_workers.jobs.redis_url import RedisUrl, read_url
from fuzzyfreight_workers.jobs.settings import Settings


@pytest.mark.parametrize(
    ("text", "url"),
    [
        ("redis://ann@host", RedisUrl("tcp", {"username": "ann", "host": "host"})),
        ("unix:///run/redis.sock?db=2", RedisUrl("unix", {"path": "/run/redis.sock", "db": 2})),
        ("redis+sentinel://a:1,b/jobs", RedisUrl("tcp", {}, (("a", 1), ("b", 26379)), "jobs")),
        (
            "rediss+sentinel://ann:p%40ss,word@[::1]:1,b:2/my%20jobs/3?sentinel_password=x",
            RedisUrl(
                "tls",
                {"username": "ann", "password": "p@ss,word", "db": 3, "sentinel_password": "x"},
                (("::1", 1), ("b", 2)),
                "my jobs",
            ),
        ),
    ],
)
def test_a_url_is_read_whole(text, url):
    assert read_url(text) == url


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("http://host", "must look like"),
        ("redis://:secret@host:port", "must look like"),
        ("redis://host/jobs", "must look like"),
        ("unix://", "must look like"),
        ("redis+sentinel://:secret@a:1,b:2", "must look like"),
        ("redis+sentinel://a:1,,b:2/jobs", "must look like"),
        ("redis://:secret@host?colour=secret", "the option colour"),
        ("redis://host?colour", "the option colour"),
        ("redis://:12?secret=x@host", "has an option"),
        ("redis://host?ssl_cert_reqs=none", "which redis:// does not take"),
        ("redis://host?socket_timeout=secret", "socket_timeout"),
        ("redis://host?socket_timeout=-1", "must not be negative"),
        ("redis://host?protocol=4", "one of 2, 3"),
        ("rediss://host?ssl_cert_reqs=secret", "one of none, optional, required"),
        ("rediss://host?ssl_ca_certs=/secret", "names no file"),
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(text, words):
    with pytest.raises(InvalidInput, match=f"FUZZYFREIGHT_REDIS_URL: .*{words}") as caught:
        Settings.load(redis_url=text)
    assert "secret" not in str(caught.value)
