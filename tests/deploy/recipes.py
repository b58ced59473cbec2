"""Reads the Dockerfile and the Compose files as Docker would, as far as these files need."""

import re
import shlex
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SENTINEL = ROOT / "docker-compose.sentinel.yml"
SECRET = "an-example-secret-0123456789"
PASSWORD = "p@ss/word: with #signs"  # None of which may need escaping.
VARIABLES = {"FUZZYFREIGHT_REDIS_PASSWORD": PASSWORD, "FUZZYFREIGHT_API_KEYS": f"planner:{SECRET}"}


class MissingVariable(Exception):
    pass


def merge(base, overlay):
    if not (isinstance(base, dict) and isinstance(overlay, dict)):
        return overlay
    return base | {key: merge(base.get(key), value) for key, value in overlay.items()}


def compose(variables=VARIABLES, overlay=None):
    """The Compose file, under any overlay, with ${NAME:-default} and ${NAME:?message} filled in."""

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
        return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, node).replace("$$", "$") if isinstance(node, str) else node

    return filled(merge(yaml.safe_load(COMPOSE.read_text()), yaml.safe_load(overlay.read_text()) if overlay else {}))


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
