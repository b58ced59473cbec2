"""Who may call: API keys, TLS, and the rule against listening openly by accident."""

import hashlib
import hmac
import re
from pathlib import Path

import grpc

from fuzzyfreight._client.certificates import check_authorities, check_chain, check_pair
from fuzzyfreight._errors import InvalidInput
from fuzzyfreight_server.settings import GatewaySettings, is_loopback
from fuzzyfreight_workers.jobs.records import Refusal

ANONYMOUS = "-"  # owns every job while there are no keys; no key can have this name
_ENTRY = re.compile(r"([A-Za-z0-9][A-Za-z0-9_.-]{0,63}):([!-~]{16,512})")


def _read(path: Path, setting: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InvalidInput.of(setting, f"cannot read the file: {error.strerror}") from None


def _parse_keys(text: str, setting: str) -> list[tuple[str, str]]:
    lines = (line for line in text.splitlines() if not line.lstrip().startswith("#"))
    entries = [entry.strip() for line in lines for entry in line.split(",") if entry.strip()]
    if not entries:
        raise InvalidInput.of(setting, "holds no key")
    keys = []
    for number, entry in enumerate(entries, 1):
        match = _ENTRY.fullmatch(entry)
        if not match:
            rule = "a name of letters, digits, '.', '_' or '-', and a secret of at least 16 printable ASCII characters"
            raise InvalidInput.of(setting, f"entry {number} must be NAME:SECRET, with {rule}")
        keys.append((match[1], match[2]))
    return keys


class Keyring:
    """Jobs belong to a key's name, so a secret can be replaced, or a name have two, without losing them."""

    def __init__(self, settings: GatewaySettings) -> None:
        keys = []
        if settings.api_keys:
            keys += _parse_keys(settings.api_keys.get_secret_value(), "FUZZYFREIGHT_API_KEYS")
        if settings.api_keys_file:
            setting = "FUZZYFREIGHT_API_KEYS_FILE"
            keys += _parse_keys(_read(settings.api_keys_file, setting).decode("utf-8-sig", "replace"), setting)
        if not keys and not settings.allow_anonymous and not is_loopback(settings.listen):
            advice = "set FUZZYFREIGHT_API_KEYS, or pass --allow-anonymous to let in anyone who can reach it"
            raise InvalidInput.of("listen", f"{settings.listen} is not a loopback address: {advice}")
        self.secrets = [secret for _, secret in keys]
        if len(set(self.secrets)) < len(set(keys)):
            raise InvalidInput.of("FUZZYFREIGHT_API_KEYS", "two names have the same secret")
        self._operators = {name.strip() for name in settings.operators.split(",")} - {""}
        if not self._operators <= {name for name, _ in keys}:  # not quoted: it may be a secret, put there by mistake
            raise InvalidInput.of("FUZZYFREIGHT_OPERATORS", "must hold only names of API keys, separated by commas")
        self._digests = [(name, hashlib.sha256(secret.encode()).digest()) for name, secret in keys]

    def is_operator(self, name: str) -> bool:
        return name in self._operators

    def identify(self, authorization: str) -> str:
        """Return the name of the key in this header."""
        if not self._digests:
            return ANONYMOUS
        scheme, _, secret = authorization.partition(" ")
        if scheme.lower() != "bearer" or not secret:
            raise Refusal("API_KEY_MISSING", "this service needs an API key, sent as `authorization: Bearer KEY`")
        # Digests are of one length and all are compared, so the time taken says nothing about any key.
        offered = hashlib.sha256(secret.encode(errors="replace")).digest()
        names = [name for name, digest in self._digests if hmac.compare_digest(digest, offered)]
        if not names:
            raise Refusal("API_KEY_INVALID", "the API key is not one that this service knows")
        return names[0]


def load_server_credentials(settings: GatewaySettings) -> grpc.ServerCredentials | None:
    """TLS when there is a certificate, and mutual TLS when there is also an authority for clients."""
    if not (settings.server_cert or settings.server_key or settings.client_ca):
        return None
    if not (settings.server_cert and settings.server_key):
        raise InvalidInput.of("--server-cert", "TLS needs both --server-cert and --server-key")
    pair = _read(settings.server_key, "--server-key"), _read(settings.server_cert, "--server-cert")
    authority = _read(settings.client_ca, "--client-ca") if settings.client_ca else None
    check_chain("--server-cert", pair[1])
    if authority is not None:
        check_authorities("--client-ca", authority)
    check_pair("--server-key", settings.server_cert, settings.server_key)
    return grpc.ssl_server_credentials([pair], authority, require_client_auth=authority is not None)
