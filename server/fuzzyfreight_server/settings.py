"""The gateway's settings. docs/operations.md explains each one."""

import ipaddress
import socket
from pathlib import Path

from pydantic import ByteSize, Field, SecretStr, ValidationInfo, field_validator

from fuzzyfreight._model.input.lane_rules import MOST_LANES
from fuzzyfreight._wire.fuzzy import MOST_POINTS
from fuzzyfreight._wire.instance import POINTS_CEILING
from fuzzyfreight_workers.jobs.settings import StoreSettings


class GatewaySettings(StoreSettings):
    listen: str = "127.0.0.1:50051"
    metrics_listen: str | None = None
    drain_seconds: float = Field(10, ge=0)

    api_keys: SecretStr | None = None
    api_keys_file: Path | None = None
    operators: str = ""
    allow_anonymous: bool = False
    server_cert: Path | None = None
    server_key: Path | None = None
    client_ca: Path | None = None

    max_problem_bytes: ByteSize = Field(ByteSize(512 * 2**20), gt=0, lt=2**31)  # protobuf's own limit
    max_plain_bytes: ByteSize = Field(ByteSize(64 * 2**20), ge=4 * 2**20)
    max_lanes: int = Field(MOST_LANES, ge=1, le=MOST_LANES)
    max_points: int = Field(MOST_POINTS, ge=1, le=POINTS_CEILING)

    @field_validator("listen", "metrics_listen")
    @classmethod
    def _check_address(cls, address: str | None, info: ValidationInfo) -> str | None:
        if address is not None and not (info.field_name == "listen" and address.startswith("unix:")):
            split_address(address)
        return address


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) < 2**16):
        raise ValueError("must be HOST:PORT, such as 127.0.0.1:50051")
    return host.strip("[]"), int(port)


def is_loopback(address: str) -> bool:
    """Say whether only this machine can reach an address. A name counts only if all that it resolves to does."""
    if address.startswith("unix:"):
        return True
    try:
        found = socket.getaddrinfo(*split_address(address))
    except (OSError, UnicodeError):
        return False
    return all(ipaddress.ip_address(entry[4][0]).is_loopback for entry in found)
