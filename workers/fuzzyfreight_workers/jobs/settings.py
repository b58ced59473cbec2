"""Settings that gateways and workers share. Each is also a FUZZYFREIGHT_* environment variable."""

import os
from typing import Any, Literal, Self

from pydantic import ByteSize, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from fuzzyfreight._errors import InvalidInput, Violation
from fuzzyfreight_workers.jobs.redis_url import read_url

PREFIX = "FUZZYFREIGHT_"
_TEN_YEARS = 10 * 365 * 86400


class Settings(BaseSettings):
    """docs/operations.md explains each setting."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    redis_url: SecretStr = SecretStr("redis://127.0.0.1:6379/0")
    redis_password: SecretStr | None = None
    sentinel_password: SecretStr | None = None
    lease_seconds: float = Field(10, ge=0.5, le=3600)
    max_solve_seconds: float | None = Field(None, gt=0)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] = "json"

    @classmethod
    def load(cls, **flags: object) -> Self:
        """Read the environment, overridden by the flags that were given. A refusal never quotes a value."""
        given: dict[str, Any] = {name: flags.get(name) for name in cls.model_fields}
        try:
            return cls(**{name: value for name, value in given.items() if value is not None and value is not False})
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
        read_url(url.get_secret_value())
        return url


class StoreSettings(Settings):
    """What the job store holds each key to. Gateways set these."""

    max_stored_bytes: ByteSize = Field(ByteSize(8 * 2**30), gt=0)
    max_unfinished_jobs: int = Field(50_000, ge=1)
    max_running_per_key: int | None = Field(None, ge=1)
    max_attempts: int = Field(3, ge=1)
    result_ttl_seconds: float = Field(86400, gt=0, le=_TEN_YEARS)
    upload_ttl_seconds: float = Field(1800, gt=0, le=_TEN_YEARS)
    wait_for_replicas: int = Field(0, ge=0, le=100)


def count_usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerSettings(Settings):
    concurrency: int = Field(default_factory=count_usable_cores, ge=1, le=1024)
    preload: Literal["all", "exact", "none"] = "all"
