"""Celery's Redis transport, made to connect as the store does.

Its own reading of a URL drops a user without a password, trusts any certificate, and stays on a demoted primary.
"""

from typing import Any

from kombu.transport import redis as kombu_redis

from fuzzyfreight_workers.jobs import connection


class _Channel(kombu_redis.Channel):
    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        options = connection.make_pool_options(self.connection.client.transport_options["settings"])
        self.connection_class = options["connection_class"]  # kombu derives a class that tells it of disconnections
        derived = super()._connparams(asynchronous)["connection_class"]  # type: ignore[no-untyped-call]
        return {"db": 0} | options | {"connection_class": derived}


class Transport(kombu_redis.Transport):
    Channel = _Channel
