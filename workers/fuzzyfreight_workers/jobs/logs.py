"""Structured logs: one line an event on standard error, as JSON or as text. Pass fields in `extra`."""

import json
import logging
import sys
from collections.abc import Iterable
from datetime import UTC, datetime

from fuzzyfreight_workers.jobs import connection, tracing
from fuzzyfreight_workers.jobs.settings import Settings

_FIELDS = (
    *("job_id", "key", "owner", "method", "attempt", "state", "reason", "seconds"),
    *("rpc", "address", "processes", "part", "exit_code", "error"),
)


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool, secrets: Iterable[str]) -> None:
        super().__init__()
        self._as_json = as_json
        self._secrets = [secret for secret in secrets if secret]

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message = self._redact(record.getMessage())
        fields = {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if trace := getattr(record, "trace", "") or tracing.traceparent.get():
            fields |= {"traceparent": trace, "trace_id": trace.split("-")[1]}
        if "error" in fields:
            fields["error"] = self._redact(str(fields["error"]))
        if record.exc_info:
            fields["traceback"] = self._redact(self.formatException(record.exc_info))
        level = record.levelname.lower()
        if self._as_json:
            head = {"time": time, "level": level, "logger": record.name, "pid": record.process, "message": message}
            return json.dumps(head | fields)
        pairs = (f"{name}={json.dumps(value)}" for name, value in fields.items())
        return " ".join([time, level, json.dumps(message)[1:-1], *pairs])

    def _redact(self, text: str) -> str:
        """Our own messages hold no secret, but a library's might."""
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def configure(settings: Settings, secrets: Iterable[str] = ()) -> None:
    handler = logging.StreamHandler(sys.stderr)
    sentinels = settings.sentinel_password.get_secret_value() if settings.sentinel_password else ""
    secrets = [connection.get_password(settings), sentinels, *secrets]
    handler.setFormatter(_Formatter(settings.log_format == "json", secrets))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("fuzzyfreight_workers", "fuzzyfreight_server"):
        logging.getLogger(package).setLevel(level)
