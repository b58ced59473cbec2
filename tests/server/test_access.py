"""Keys, TLS and secrets, on a stack that is locked down throughout."""

import asyncio
from urllib.parse import quote

import grpc
import pytest
import redis

from fuzzyfreight import AccessDenied, AsyncClient, Client, InvalidInput, JobNotFound, ServiceUnavailable
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight.v1.service_pb2_grpc import SolverServiceStub
from fuzzyfreight_server.auth import Keyring, load_server_credentials
from fuzzyfreight_server.handlers import SERVICE
from fuzzyfreight_server.settings import GatewaySettings
from fuzzyfreight_workers.jobs import connection
from fuzzyfreight_workers.jobs.app import create_app
from fuzzyfreight_workers.jobs.settings import WorkerSettings
from tests.support.certificates import issue, tls_front
from tests.support.plain import chunks, refusal, towns_message
from tests.support.problems import TOWNS_VALUE, submit_long, towns, wait_until_running
from tests.support.stack import Stack, run_command

ANN, ANNS_NEXT, BOB = "ann-secret-0123456789", "ann-rotated-0123456789", "bob-secret-0123456789"
OPS = "ops-secret-0123456789"
REDIS_PASSWORD = "redis p@ss/word#1"


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    for name, issuer in [
        ("ca", None),
        ("other-ca", None),
        ("server", "ca"),
        ("client", "ca"),
        ("stranger", "other-ca"),
    ]:
        issue(folder, name, issuer)
    return folder


@pytest.fixture(scope="module")
def stack(tmp_path_factory, pems):
    folder = tmp_path_factory.mktemp("access")
    (folder / "keys").write_text(f"# for the tests\nann:{ANN}\nann:{ANNS_NEXT}\n")
    settings = {
        "api_keys": f"bob:{BOB},ops:{OPS}",
        "operators": "ops",
        "api_keys_file": folder / "keys",
        "server_cert": pems / "server.pem",
        "server_key": pems / "server.key",
        "client_ca": pems / "ca.pem",
        "log_level": "debug",
    }
    with (
        Stack(folder, **settings) as stack,
        tls_front(stack.redis_port, pems / "server.pem", pems / "server.key") as port,
    ):
        stack.start_redis("--requirepass", REDIS_PASSWORD)
        stack.redis_url = f"rediss://:{quote(REDIS_PASSWORD, safe='')}@127.0.0.1:{port}/2?ssl_ca_certs={pems}/ca.pem"
        yield stack.start()


@pytest.fixture
def tls(pems):
    return {"tls_ca": pems / "ca.pem", "tls_cert": pems / "client.pem", "tls_key": (pems / "client.key").read_bytes()}


@pytest.fixture
def channel(stack, pems):
    credentials = grpc.ssl_channel_credentials(
        *[(pems / n).read_bytes() for n in ("ca.pem", "client.key", "client.pem")]
    )
    with grpc.secure_channel(stack.address, credentials) as channel:
        yield channel


def test_both_clients_and_the_command_solve_with_a_key_over_mutual_tls(stack, tls, pems):
    async def solve_async():
        async with AsyncClient(stack.address, api_key=ANN, **tls) as client:
            return await client.solve(towns())

    with stack.client(api_key=ANN, **tls) as client:
        job = client.submit(towns())
        assert job.result().value == asyncio.run(solve_async()).value == TOWNS_VALUE
    paths = {"tls_ca": pems / "ca.pem", "tls_cert": pems / "client.pem", "tls_key": pems / "client.key"}
    assert job.id in run_command("jobs", "list", server=stack.address, api_key=ANN, **paths).stdout


@pytest.mark.parametrize("method", list(SERVICE.methods), ids=lambda method: method.name)
def test_every_call_needs_a_key(channel, method):
    kind = "_".join("stream" if streams else "unary" for streams in (method.client_streaming, method.server_streaming))
    call = getattr(channel, kind)(f"/{SERVICE.full_name}/{method.name}")
    for metadata, reason in [([], "API_KEY_MISSING"), ([("authorization", f"Bearer {ANN}x")], "API_KEY_INVALID")]:
        refused = refusal(call, iter([b""]) if method.client_streaming else b"", metadata=metadata)
        assert refused[:2] == ("UNAUTHENTICATED", reason)
        assert ANN not in refused.message


def test_the_sdk_reports_a_wrong_key(stack, tls):
    with stack.client(api_key="not-a-key", **tls) as client, pytest.raises(AccessDenied):
        client.solve(towns())


def test_a_key_sees_only_its_own_jobs(stack, tls):
    with stack.client(api_key=ANN, **tls) as ann, stack.client(api_key=BOB, **tls) as bob:
        job = ann.submit(towns(), request_id="week-12")
        job.result()
        foreign = bob.job(job.id)
        for call in (foreign.info, foreign.result, foreign.cancel, foreign.delete, foreign.what_if, foreign.problem):
            with pytest.raises(JobNotFound):
                call()
        with pytest.raises(JobNotFound):
            bob.find_job("week-12")
        own = bob.submit(towns(), request_id="week-12")
        assert [info.id for info in bob.jobs()] == [own.id] != [job.id]
    with stack.client(api_key=ANNS_NEXT, **tls) as rotated:
        assert rotated.job(job.id).result().value == TOWNS_VALUE


def test_an_operator_lists_and_cancels_any_job_but_reads_none(stack, tls, pems):
    paths = {"tls_ca": pems / "ca.pem", "tls_cert": pems / "client.pem", "tls_key": pems / "client.key"}
    with stack.client(api_key=ANN, **tls) as ann, stack.client(api_key=OPS, **tls) as operator:
        job = wait_until_running(submit_long(ann))
        assert [(info.id, info.key_name) for info in operator.jobs("running", all_keys=True)] == [(job.id, "ann")]
        assert list(operator.jobs()) == []
        assert operator.job(job.id).cancel().state == job.info().state == "cancelled"
        foreign = operator.job(job.id)
        for call in (foreign.result, foreign.problem, foreign.delete, foreign.what_if):
            with pytest.raises(JobNotFound):
                call()
        with pytest.raises(AccessDenied, match="operator") as caught:
            next(ann.jobs(all_keys=True))
        assert caught.value.reason == "NOT_OPERATOR"
    listed = run_command("jobs", "list", "--all-keys", server=stack.address, api_key=OPS, **paths)
    assert listed.stdout.split()[:2] == [job.id, "ann"]
    assert {"key": "ops", "owner": "ann", "job_id": job.id}.items() <= next(
        line for line in stack.gateway.records() if line["message"] == "cancel requested"
    ).items()


@pytest.mark.parametrize("settings", [{"api_keys": f"ann:{ANN}"}, {}])
def test_an_operator_must_be_the_name_of_a_key(settings):
    with pytest.raises(InvalidInput, match="FUZZYFREIGHT_OPERATORS") as caught:
        Keyring(GatewaySettings.load(operators=f"ann,{OPS}", **settings))
    assert OPS not in str(caught.value)


def test_a_key_cannot_build_on_anothers_upload_or_job(channel):
    stub = SolverServiceStub(channel)
    ann, bob = ({"metadata": [("authorization", f"Bearer {secret}")]} for secret in (ANN, BOB))
    upload = stub.UploadProblem(chunks(towns_message().SerializeToString()), **ann)
    job_id = list(stub.Solve(pb.SolveRequest(upload_id=upload.upload_id), **ann))[-1].event.job_id
    assert refusal(stub.SubmitJob, pb.SubmitJobRequest(upload_id=upload.upload_id), **bob).reason == "UPLOAD_NOT_FOUND"
    assert refusal(stub.SubmitJob, pb.SubmitJobRequest(what_if={"job_id": job_id}), **bob).reason == "JOB_NOT_FOUND"


@pytest.mark.parametrize(
    "names",
    [
        {},
        {"tls_ca": "ca.pem"},
        {"tls_ca": "ca.pem", "tls_cert": "stranger.pem", "tls_key": "stranger.key"},
        {"tls_ca": "other-ca.pem", "tls_cert": "client.pem", "tls_key": "client.key"},
    ],
    ids=["no tls", "no certificate", "a stranger's certificate", "an untrusted server"],
)
def test_a_connection_without_the_right_certificates_fails(stack, pems, names):
    paths = {option: pems / name for option, name in names.items()}
    with stack.client(api_key=ANN, retry_for=0, **paths) as client, pytest.raises(ServiceUnavailable):
        client.methods()


def test_a_client_is_told_that_its_key_is_not_its_certificates(stack, pems):
    with pytest.raises(InvalidInput, match="tls_key: must be the certificate's own"):
        stack.client(tls_cert=pems / "client.pem", tls_key=pems / "server.key")


def test_tls_works_without_client_certificates(stack, pems):
    gateway = stack.add_gateway(client_ca="").ready()
    with Client(gateway.address, api_key=BOB, tls_ca=pems / "ca.pem") as client:
        assert client.methods()
    gateway.kill()


def test_neither_the_store_nor_celery_trusts_an_unknown_redis_certificate(stack):
    settings = WorkerSettings.load(redis_url=stack.redis_url.partition("?")[0])
    with pytest.raises(redis.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
        connection.connect(settings).ping()
    with pytest.raises(redis.ConnectionError, match="CERTIFICATE_VERIFY_FAILED"):
        create_app(settings).connection(transport_options={"max_retries": 0}).channel()


def test_workers_accept_no_pickle():
    assert create_app(WorkerSettings.load()).conf.accept_content == ["json"]


def test_no_secret_reaches_a_log_or_an_error(stack, tls):
    with stack.client(api_key=ANN, **tls) as client:
        client.solve(towns())
    refusals = [
        run_command("worker", redis_url=f"redis://:{quote(REDIS_PASSWORD)}@127.0.0.1:port"),
        run_command("gateway", api_keys=f"ann:{ANN},{BOB}"),
    ]
    assert [run.returncode for run in refusals] == [2, 2]
    assert "FUZZYFREIGHT_REDIS_URL" in refusals[0].stderr
    assert "entry 2" in refusals[1].stderr
    said = stack.gateway.log() + stack.worker.log() + "".join(run.stderr for run in refusals)
    assert "job accepted" in said
    for secret in (ANN, ANNS_NEXT, BOB, "p@ss", "p%40ss", "PRIVATE KEY"):
        assert secret not in said


@pytest.mark.parametrize("listen", ["0.0.0.0:50051", "[::]:50051", "192.0.2.1:50051"])
def test_listening_beyond_loopback_needs_keys_or_an_explicit_flag(listen):
    with pytest.raises(InvalidInput, match="--allow-anonymous"):
        Keyring(GatewaySettings.load(listen=listen))
    assert Keyring(GatewaySettings.load(listen=listen, allow_anonymous=True)).identify("") == "-"
    assert Keyring(GatewaySettings.load(listen=listen, api_keys=f"ann:{ANN}")).secrets == [ANN]


@pytest.mark.parametrize("listen", [None, "localhost:1", "[::1]:1", "unix:gateway.sock"])
def test_loopback_is_the_default_and_needs_no_keys(listen):
    assert Keyring(GatewaySettings.load(listen=listen)).identify("") == "-"


@pytest.mark.parametrize("keys", [" ", ",", "ann:short", ANN, f"-:{ANN}", f"ann:{ANN},bob:{ANN}"])
def test_faulty_keys_stop_the_gateway_rather_than_open_it(keys):
    with pytest.raises(InvalidInput, match="FUZZYFREIGHT_API_KEYS"):
        Keyring(GatewaySettings.load(api_keys=keys))


@pytest.mark.parametrize(
    "names",
    [
        {"client_ca": "ca.pem"},
        {"server_cert": "server.pem", "server_key": "client.key"},
        {"server_cert": "missing.pem", "server_key": "server.key"},
        {"server_cert": "server.pem", "server_key": "server.key", "client_ca": "ca.key"},
    ],
)
def test_faulty_certificates_stop_the_gateway(pems, names):
    with pytest.raises(InvalidInput):
        load_server_credentials(GatewaySettings.load(**{setting: pems / name for setting, name in names.items()}))
