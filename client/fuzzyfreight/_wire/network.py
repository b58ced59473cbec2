"""Networks on the wire."""

from __future__ import annotations

from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._model.names import Labels, Names
from .._model.network import Network, list_given
from .._model.schema import TABLES
from .._model.table import Partial, Table
from .._text import quote, suggest
from .._typing import Json
from ..v1 import network_pb2
from .fuzzy import MOST_POINTS, cell_from_proto, check_levels, vector_from_proto, vector_to_pieces
from .outline import Piece, nest
from .unknown import refuse_unknown_fields


def network_to_pieces(network: Network) -> list[Piece]:
    """Pieces that join to a serialised Network, with every table packed. Most are views of its own arrays."""
    pieces: list[Piece] = []
    for name, part in list_given(network).items():
        if not isinstance(part, Table):
            pieces.append(network_pb2.Network(periods=part).SerializeToString())
            continue
        table: list[Piece] = [network_pb2.PackedTable(name=name).SerializeToString()]
        for column, cells in part.columns.items():
            table += nest(network_pb2.PackedTable.COLUMNS_FIELD_NUMBER, _column_to_pieces(column, cells))
        pieces += nest(network_pb2.Network.PACKED_FIELD_NUMBER, table)
    return pieces


def _column_to_pieces(name: str, cells: Labels | Partial) -> list[Piece]:
    column = network_pb2.PackedColumn(name=name)
    if isinstance(cells, Partial):
        numbers = cells.values if isinstance(cells.values, FuzzyArray) else FuzzyArray.of(cells.values)
        return [column.SerializeToString(), *nest(column.NUMBERS_FIELD_NUMBER, vector_to_pieces(numbers, cells.given))]
    used = np.zeros(len(cells.names) + 1, bool)
    used[cells.indices] = True
    column.names.extend(map(cells.names.__getitem__, np.flatnonzero(used[:-1]).tolist()))
    places = np.append(np.cumsum(used[:-1]) - 1, -1).astype("<i4")
    return [column.SerializeToString(), *nest(column.INDICES_FIELD_NUMBER, [places[cells.indices].view(np.uint8).data])]


def network_from_bytes(data: Piece, *, most_points: int = MOST_POINTS) -> Network:
    try:
        message = network_pb2.Network.FromString(bytes(data))
    except (DecodeError, UnicodeDecodeError):
        raise InvalidInput.of("network", "is not a serialised fuzzyfreight.v1.Network") from None
    return network_from_proto(message, most_points=most_points)


def network_from_proto(message: network_pb2.Network, *, most_points: int = MOST_POINTS) -> Network:
    """The checked network. No size is declared, only carried, so memory stays in proportion to the message."""
    refuse_unknown_fields(message, "network")
    tables: dict[str, Any] = {
        name: [record_from_proto(f"{name}[{at}]", row) for at, row in enumerate(getattr(message, name))]
        for name in TABLES
    }
    for at, packed in enumerate(message.packed):
        if packed.name not in TABLES:
            raise InvalidInput.of(
                f"packed[{at}].name", f"there is no table {quote(packed.name)}; {suggest(packed.name, TABLES)}"
            )
        if tables[packed.name]:
            raise InvalidInput.of(f"packed[{at}].name", f"the table {packed.name} is given twice")
        columns = {column.name: _read_column(f"{packed.name}.{column.name}", column) for column in packed.columns}
        if len(columns) < len(packed.columns):
            raise InvalidInput.of(f"packed[{at}].columns", "a column is given twice")
        tables[packed.name] = columns
    network = Network(**tables, periods=message.periods[:] or None)
    check_levels(network, most_points)
    return network


def record_from_proto(field: str, row: Any) -> Json:
    """The cells that are set."""
    return {
        part.name: value if part.message_type is None else cell_from_proto(f"{field}.{part.name}", value)
        for part, value in row.ListFields()
    }


def _read_column(field: str, column: network_pb2.PackedColumn) -> Any:
    data = column.indices
    if column.HasField("numbers"):
        if column.names or data:
            raise InvalidInput.of(field, "set either names and indices, or numbers, not both")
        cells = vector_from_proto(field, column.numbers)
        if isinstance(cells, list):  # A plain number is one point.
            return [cell[0] if isinstance(cell, list) and len(cell) == 1 else cell for cell in cells]
        return cells
    if len(data) % 4:
        raise InvalidInput.of(f"{field}.indices", f"{len(data)} bytes are not a whole count of 4-byte indices")
    indices = np.frombuffer(data, "<i4").astype(np.int32, copy=False)
    if len(wrong := np.flatnonzero((indices < -1) | (indices >= len(column.names)))):
        fault = f"must be -1, or a place among the {len(column.names):,} names, not {indices[wrong[0]]}"
        raise InvalidInput.of(f"{field}.indices[{wrong[0]}]", fault)
    return Labels(Names.of(column.names), indices)
