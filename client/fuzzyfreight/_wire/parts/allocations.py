"""Shipments on the wire."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..._errors import InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._model.names import Names
from ..._results.allocations import Allocations
from ...v1 import allocation_pb2
from ..fields import check_length
from ..fuzzy import number_from_proto, number_to_proto
from .records import PIECE_BYTES, join_pieces, records_from_pieces, records_to_pieces


def allocations_to_pieces(allocations: Allocations, spare: int = 0) -> Iterator[allocation_pb2.Allocations]:
    """Pieces of at most PIECE_BYTES each, with `spare` bytes left for each shipment."""
    fuzzy = allocations.fuzzy_quantities
    bytes_each = 18 + spare + (0 if fuzzy is None else 12 + 16 * max(shape.arity for shape in fuzzy.shapes))
    step = max(PIECE_BYTES // bytes_each, 1)
    for start in range(0, len(allocations), step):
        span = slice(start, start + step)
        yield allocation_pb2.Allocations(
            sources=allocations.source_indices[span].tolist(),
            destinations=allocations.destination_indices[span].tolist(),
            quantities=allocations.quantities[span].tolist(),
            fuzzy_quantities=None if fuzzy is None else [number_to_proto(fuzzy[at]) for at in range(len(fuzzy))[span]],
        )
    for piece in records_to_pieces(allocations.details, allocations.source_names, allocations.destination_names):
        yield allocation_pb2.Allocations(details=piece)


def allocations_from_pieces(
    pieces: Sequence[allocation_pb2.Allocations], source_names: Names, destination_names: Names
) -> Allocations:
    sources = join_pieces((piece.sources for piece in pieces), np.int64)
    destinations = join_pieces((piece.destinations for piece in pieces), np.int64)
    quantities = join_pieces((piece.quantities for piece in pieces), np.float64)
    fuzzy = [number_from_proto(number) for piece in pieces for number in piece.fuzzy_quantities]
    if not len(sources) == len(destinations) == len(quantities) == (len(fuzzy) or len(sources)):
        raise InvalidInput.of("allocations", "the columns differ in length")
    if len(sources) and (sources.max() >= len(source_names) or destinations.max() >= len(destination_names)):
        raise InvalidInput.of("allocations", "a shipment names a source or destination that the problem lacks")
    numbers = FuzzyArray.of_numbers(fuzzy) if fuzzy else None
    details = records_from_pieces(
        [piece.details for piece in pieces if piece.HasField("details")], source_names, destination_names
    )
    check_length("allocations.details", len(details) if details.columns else len(sources), len(sources))
    return Allocations(source_names, destination_names, sources, destinations, quantities, numbers, details)
