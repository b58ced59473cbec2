"""A problem or a network as bytes, in any of the encodings that the service takes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from .._errors import InvalidInput
from .._model.documents import instance_from_json
from .._model.network import Instance, Network
from .._model.problem_json import parse_json
from ..v1 import network_pb2, problem_pb2
from ..v1 import service_pb2 as pb
from .changes import changes_from_proto
from .fuzzy import MOST_POINTS, check_levels
from .network import network_from_bytes, network_to_pieces
from .outline import Piece, has_more_plain_bytes
from .problem import problem_from_bytes, problem_to_pieces

Encoding: TypeAlias = "pb.ProblemEncoding.ValueType"
PROBLEM, NETWORK, JSON = pb.PROBLEM_ENCODING_PROBLEM, pb.PROBLEM_ENCODING_NETWORK, pb.PROBLEM_ENCODING_JSON

POINTS_CEILING = 8192  # the most that a gateway's limit can be, so what it has accepted is read with no other

FIELDS = {PROBLEM: "problem", NETWORK: "network", JSON: "problem_json"}
"""The field of a request that carries each encoding."""
MESSAGES: dict[Encoding, Any] = {PROBLEM: problem_pb2.Problem, NETWORK: network_pb2.Network}


def instance_to_pieces(instance: Instance) -> tuple[Encoding, list[Piece]]:
    if isinstance(instance, Network):
        return NETWORK, network_to_pieces(instance)
    return PROBLEM, problem_to_pieces(instance)


def instance_from_bytes(encoding: Encoding, data: Piece, *, most_points: int = MOST_POINTS) -> Instance:
    if encoding != JSON:
        return (network_from_bytes if encoding == NETWORK else problem_from_bytes)(data, most_points=most_points)
    try:
        text = str(data, "utf-8-sig")
    except UnicodeDecodeError:
        raise InvalidInput.of(FIELDS[JSON], "is not text in UTF-8") from None
    instance = instance_from_json(parse_json(text, FIELDS[JSON]))
    check_levels(instance, most_points)
    return instance


def apply_changes(instance: Instance, chain: Iterable[bytes], most_points: int = MOST_POINTS) -> Instance:
    """Apply serialised Changes in turn."""
    for changes in chain:
        instance = changes_from_proto(problem_pb2.Changes.FromString(changes), most_points=most_points).apply(instance)
        check_levels(instance, most_points)
    return instance


def is_too_plain(encoding: Encoding, data: Piece, limit: int) -> bool:
    """Whether more than `limit` bytes decode number by number, as all of a JSON file does."""
    return len(data) > limit if encoding == JSON else has_more_plain_bytes(data, limit, MESSAGES[encoding].DESCRIPTOR)
