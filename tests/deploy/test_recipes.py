"""What can be said of the Docker files, and of the two distributions, by reading them."""

import subprocess
import sys
import tomllib

import pytest
from pydantic import ByteSize, TypeAdapter

from tests.deploy.recipes import (
    COMPOSE,
    ROOT,
    SENTINEL,
    VARIABLES,
    MissingVariable,
    compose,
    copied_paths,
    image_environment,
    instructions,
    stages,
)


def test_the_compose_files_follow_the_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE, SENTINEL]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", VARIABLES)
def test_no_secret_has_a_default(name):
    with pytest.raises(MissingVariable, match=name):
        compose(VARIABLES | {name: ""})


def test_only_the_gateway_is_published_and_only_on_loopback():
    services = compose()["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["gateway"]
    settings = services["gateway"]["environment"]
    listening = [settings[name].rpartition(":")[2] for name in ("FUZZYFREIGHT_LISTEN", "FUZZYFREIGHT_METRICS_LISTEN")]
    assert services["gateway"]["ports"] == [f"127.0.0.1:{port}:{port}" for port in listening]
    assert instructions("EXPOSE") == [" ".join(listening)]


def test_workers_can_be_scaled_and_are_not_given_the_api_keys():
    worker = compose()["services"]["worker"]
    assert not {"container_name", "hostname", "ports"} & worker.keys()  # A health check goes by the host's name.
    assert "FUZZYFREIGHT_API_KEYS" not in worker["environment"]


def test_one_key_can_fill_neither_redis_nor_the_worker():
    services = compose()["services"]
    command, limits = services["redis"]["command"], services["gateway"]["environment"]
    to_bytes = TypeAdapter(ByteSize).validate_python
    assert 2 * to_bytes(limits["FUZZYFREIGHT_MAX_STORED_BYTES"]) < to_bytes(command[command.index("--maxmemory") + 1])
    processes = services["worker"]["environment"]["FUZZYFREIGHT_CONCURRENCY"]
    assert int(limits["FUZZYFREIGHT_MAX_RUNNING_PER_KEY"]) < int(processes)


def test_redis_writes_to_a_named_volume_on_a_network_that_the_others_share():
    document = compose()
    redis = document["services"]["redis"]
    [(volume, folder)] = [mount.split(":") for mount in redis["volumes"]]
    assert volume in document["volumes"]
    assert redis["command"][redis["command"].index("--dir") + 1] == folder
    [network] = redis["networks"]
    assert document["networks"][network]["internal"]
    assert all(network in service["networks"] for service in document["services"].values())


def test_the_kernels_are_compiled_by_the_user_that_runs_into_a_folder_that_it_owns():
    [user] = instructions("USER")
    uid, gid = user.split(":")
    assert int(uid) > 0
    steps = stages()[-1]
    assert steps.index(("USER", user)) < steps.index(("RUN", "python -m fuzzyfreight_workers.warmup"))
    assert f"install -d -o {uid} -g {gid} {image_environment()['NUMBA_CACHE_DIR']}" in instructions("RUN")[0]
    assert not compose()["services"]["worker"].get("read_only")


def test_the_build_is_sent_just_what_it_copies():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert rules[0] == "*"
    assert sorted(rule[1:] for rule in rules if rule.startswith("!")) == sorted(copied_paths())
    assert all((ROOT / path).exists() for path in copied_paths())


def test_the_two_distributions_agree():
    whole, client = (tomllib.loads((folder / "pyproject.toml").read_text()) for folder in (ROOT, ROOT / "client"))
    own_part = (ROOT / "pyproject.toml").read_text().partition("# The service's.")[0]
    sdk_needs = [needed for needed in whole["project"]["dependencies"] if f'"{needed}"' in own_part]
    assert client["project"]["dependencies"] == sdk_needs
    assert client["build-system"] == whole["build-system"]
    for key in ("version", "requires-python", "scripts"):
        assert client["project"][key] == whole["project"][key]
