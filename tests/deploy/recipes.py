"""Reads the Dockerfile and docker-compose.yml as Docker would, as far as these two files need."""

import re
import shlex
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SECRET = "an-example-secret-0123456789"
PASSWORD = "p@ss/word: with #signs"  # None of which may need escaping.
VARIABLES = {"FUZZYFREIGHT_REDIS_PASSWORD": PASSWORD, "FUZZYFREIGHT_API_KEYS": f"planner:{SECRET}"}


class MissingVariable(Exception):
    pass


def compose(variables=VARIABLES):
    """The Compose file with ${NAME:-default} and ${NAME:?message} filled in."""

    def fill(match):
        name, kind, rest = match.groups()
        if kind == "?" and not variables.get(name):
            raise MissingVariable(name)
        return variables.get(name) or rest

    def filled(node):
        if isinstance(node, dict):
            return {key: filled(value) for key, value in node.items()}
        if isinstance(node, list):
            return [filled(value) for value in node]
        return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, node) if isinstance(node, str) else node

    return filled(yaml.safe_load(COMPOSE.read_text()))


def stages():
    """Each stage of the Dockerfile, as (instruction, arguments) pairs."""
    found = []
    for line in (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines():
        if line.strip() and not line.startswith("#"):
            instruction, _, arguments = line.partition(" ")
            if instruction == "FROM":
                found.append([])
            found[-1].append((instruction, arguments))
    return found


def instructions(name, stage=-1):
    return [arguments for instruction, arguments in stages()[stage] if instruction == name]


def image_environment():
    return dict(pair.split("=", 1) for line in instructions("ENV") for pair in shlex.split(line))


def copied_paths():
    """What the build takes from the repository."""
    return [path for line in instructions("COPY", stage=0) for path in line.split()[:-1]]
