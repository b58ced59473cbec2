"""Settings that gateways and workers share. Each is also a FUZZYFREIGHT_* environment variable."""

import os
from typing import Literal, Self

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from redis.connection import parse_url

from fuzzyfreight._errors import InvalidInput, Violation

PREFIX = "FUZZYFREIGHT_"


class Settings(BaseSettings):
    """docs/operations.md explains each setting."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    redis_url: SecretStr = SecretStr("redis://127.0.0.1:6379/0")
    redis_password: SecretStr | None = None
    lease_seconds: float = Field(10, ge=0.5, le=3600)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] = "json"

    @classmethod
    def load(cls, **flags: object) -> Self:
        """Read the environment, overridden by those flags that are not None. A refusal never quotes a value."""
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
        except ValidationError as error:
            violations = [
                Violation(f"{PREFIX}{fault['loc'][0]}".upper(), fault["msg"].removeprefix("Value error, "))
                for fault in error.errors()
            ]
            raise InvalidInput(violations) from None

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _ignore_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value

    @field_validator("redis_url")
    @classmethod
    def _check_redis_url(cls, url: SecretStr) -> SecretStr:
        try:
            parse_url(url.get_secret_value())  # type: ignore[no-untyped-call]
        except ValueError:
            raise ValueError("must look like redis://HOST:PORT/DB, rediss://HOST:PORT/DB or unix:///PATH") from None
        return url


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerSettings(Settings):
    concurrency: int = Field(default_factory=usable_cores, ge=1, le=1024)
    preload: Literal["all", "exact"] = "all"
