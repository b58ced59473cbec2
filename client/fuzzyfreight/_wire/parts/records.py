"""Tables of results on the wire, in pieces."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InvalidInput
from ..._model.names import Labels, Names
from ..._results.records import Records
from ...v1 import records_pb2
from ..fields import check_length

PIECE_BYTES = 256 * 1024
_FIELDS = records_pb2.Records.DESCRIPTOR.fields_by_name


def join_pieces(columns: Iterable[Sequence[Any]], dtype: type[Any]) -> NDArray[Any]:
    """One array from a repeated field's pieces."""
    return np.array(list(chain.from_iterable(column[:] for column in columns)), dtype)


def split_names(names: Sequence[str]) -> Iterator[Sequence[str]]:
    step = PIECE_BYTES // (4 * max(map(len, names), default=0) + 4)  # A character takes up to 4 bytes.
    return (names[at : at + step] for at in range(0, len(names), step))


def records_to_pieces(records: Records, sources: Names, destinations: Names) -> Iterator[records_pb2.Records]:
    """Pieces of at most PIECE_BYTES each."""
    if not records.columns:
        return
    yield records_pb2.Records(columns=list(records.columns))
    places, columns = _name_places(sources, destinations), {}
    for name, cells in records.columns.items():
        if isinstance(cells, Labels) and name not in places:
            listed: Iterable[Any] = split_names(cells.names.all)
            yield from (records_pb2.Records(**{f"{name}s": names}) for names in listed)
        columns[name] = cells.recode(places.get(name, cells.names)).indices if isinstance(cells, Labels) else cells
    step = PIECE_BYTES // (9 * len(columns))
    for at in range(0, len(records), step):
        yield records_pb2.Records(**{name: cells[at : at + step].tolist() for name, cells in columns.items()})


def records_from_pieces(pieces: Sequence[records_pb2.Records], sources: Names, destinations: Names) -> Records:
    """Columns that a later release adds are passed over."""
    columns: dict[str, Any] = {}
    for name in (name for piece in pieces for name in piece.columns if name in _FIELDS):
        cells = (getattr(piece, name) for piece in pieces)
        if _FIELDS[name].type == _FIELDS[name].TYPE_DOUBLE:
            columns[name] = join_pieces(cells, np.float64)
        elif _FIELDS[name].type == _FIELDS[name].TYPE_SINT32:
            names = _name_places(sources, destinations).get(name)
            if names is None:
                names = Names.of(chain.from_iterable(getattr(piece, f"{name}s") for piece in pieces), name)
            indices = join_pieces(cells, np.int32)
            if not -1 <= indices.min(initial=-1) <= indices.max(initial=-1) < len(names):
                raise InvalidInput.of(name, f"a row names a {name} that the problem lacks")
            columns[name] = Labels(names, indices)
    records = Records(**columns)
    for name, column in columns.items():
        check_length(name, len(column), len(records))
    return records


def _name_places(sources: Names, destinations: Names) -> dict[str, Names]:
    return {"source": sources, "destination": destinations, "site": destinations}
