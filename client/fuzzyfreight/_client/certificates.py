"""Refuses the certificates that gRPC cannot use, for clients and the gateway. It would only fail to connect or bind."""

from __future__ import annotations

import base64
import re
import ssl
from os import PathLike

from .._errors import InvalidInput

# Kinds of public key, by the contents of their AlgorithmIdentifier in DER (RFC 3279, 5480 and 8410).
_RSA, _EC, _ED25519 = "06092a864886f70d0101010500", "06072a8648ce3d0201", "06032b6570"
_P224, _P256, _P384, _P521 = "06052b81040021", "06082a8648ce3d030107", "06052b81040022", "06052b81040023"
_FOR_HANDSHAKES = {_RSA, _EC + _P256, _EC + _P384}
_FOR_AUTHORITIES = _FOR_HANDSHAKES | {_EC + _P224, _EC + _P521, _ED25519}
_AUTHORITIES_RULE = "gRPC needs an authority's key to be RSA (not RSA-PSS), Ed25519, or ECDSA on a named NIST curve"

_CERTIFICATE = re.compile(rb"-----BEGIN (?:X509 |TRUSTED )?CERTIFICATE-----([^-]*)-----END")
_VERSION_TAG = 0xA0


def check_chain(field: str, pem: bytes) -> None:
    """Check one's own certificate, and the authorities' that follow it."""
    own, *issuers = _find_key_kinds(field, pem)
    if own not in _FOR_HANDSHAKES:
        rule = "RSA, or ECDSA on P-256 or P-384 (not P-521, Ed25519 or RSA-PSS)"
        raise InvalidInput.of(field, f"gRPC cannot use this kind of key: it must be {rule}")
    if not _FOR_AUTHORITIES.issuperset(issuers):
        raise InvalidInput.of(field, f"a certificate in the chain is unusable: {_AUTHORITIES_RULE}")


def check_pair(field: str, certificate: str | PathLike[str], key: str | PathLike[str]) -> None:
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    trial.set_ciphers("DEFAULT:@SECLEVEL=0")  # how strong a key must be is for the other side to say
    try:
        trial.load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise InvalidInput.of(field, "must be the certificate's own private key, in PEM form and unencrypted") from None


def check_authorities(field: str, pem: bytes) -> None:
    """A bundle may hold some that are unusable, as a system's does."""
    if _FOR_AUTHORITIES.isdisjoint(_find_key_kinds(field, pem)):
        raise InvalidInput.of(field, f"holds no usable certificate: {_AUTHORITIES_RULE}")


def _find_key_kinds(field: str, pem: bytes) -> list[str]:
    try:
        kinds = [_find_key_kind(base64.b64decode(body)) for body in _CERTIFICATE.findall(pem)]
    except (ValueError, IndexError):
        kinds = []
    if not kinds:
        raise InvalidInput.of(field, "is not a PEM certificate")
    return kinds


def _find_key_kind(certificate: bytes) -> str:
    """The public key comes after the serial number, signature, issuer, validity and subject (RFC 5280, 4.1)."""
    fields, _ = _split(_split(certificate)[0])
    for _ in range(6 if fields[0] == _VERSION_TAG else 5):
        _, fields = _split(fields)
    return _split(_split(fields)[0])[0].hex()


def _split(der: bytes) -> tuple[bytes, bytes]:
    """Return the contents of the first element, and what follows it."""
    start, length = 2, der[1]
    if length >= 0x80:
        start += length - 0x80
        length = int.from_bytes(der[2:start])
    return der[start : start + length], der[start + length :]
