"""A kind of key is refused at the start exactly when gRPC could not use it."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from fuzzyfreight import Client, InvalidInput
from fuzzyfreight_server.auth import load_server_credentials
from fuzzyfreight_server.settings import GatewaySettings
from tests.support.tools import require_tool

CURVES = ("P-224", "P-256", "P-384", "P-521", "secp256k1")
KINDS = {
    **{curve: f"ec -pkeyopt ec_paramgen_curve:{curve}" for curve in CURVES},
    "explicit": "ec -pkeyopt ec_paramgen_curve:P-256 -pkeyopt ec_param_enc:explicit",
    "RSA": "rsa:2048",
    "RSA-PSS": "rsa-pss -pkeyopt rsa_keygen_bits:2048",
    "Ed25519": "ed25519",
    "Ed448": "ed448",
}


@pytest.fixture(params=KINDS)
def folder(request, tmp_path):
    """Holds `own`, a self-signed certificate with this kind of key, and `issued`, one on P-256 that it has signed."""
    for name, options in [("own", KINDS[request.param]), ("issued", f"{KINDS['P-256']} -CA own.pem -CAkey own.key")]:
        words = f"req -x509 -nodes -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -newkey {options}"
        command = [require_tool("openssl"), *words.split(), "-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    return tmp_path


def can_grpc_connect(authority, key, certificate):
    authority, key, certificate = (path.read_bytes() for path in (authority, key, certificate))
    server = grpc.server(ThreadPoolExecutor(1))
    try:
        port = server.add_secure_port("127.0.0.1:0", grpc.ssl_server_credentials([(key, certificate)], authority, True))
    except RuntimeError:
        return False
    server.start()
    credentials = grpc.ssl_channel_credentials(authority, key, certificate)
    with grpc.secure_channel(f"127.0.0.1:{port}", credentials) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary("/no/such")(b"")
    server.stop(0).wait()
    return caught.value.code() == grpc.StatusCode.UNIMPLEMENTED


@pytest.mark.slow
def test_the_gateway_and_the_client_refuse_what_grpc_cannot_use(folder):
    for name, fields in [("own", ["--server-cert", "tls_cert"]), ("issued", ["--client-ca", "tls_ca"])]:
        authority, key, certificate = folder / "own.pem", folder / f"{name}.key", folder / f"{name}.pem"
        settings = GatewaySettings.load(server_cert=certificate, server_key=key, client_ca=authority)
        refused = []
        for start in (
            lambda: load_server_credentials(settings),  # noqa: B023
            lambda: Client("127.0.0.1:1", tls_ca=authority, tls_key=key, tls_cert=certificate).close(),  # noqa: B023
        ):
            try:
                start()
            except InvalidInput as error:
                refused.append(error.violations[0].field)
        assert refused == ([] if can_grpc_connect(authority, key, certificate) else fields)
