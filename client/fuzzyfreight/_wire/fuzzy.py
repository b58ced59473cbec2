"""Fuzzy numbers on the wire."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.array import Block, FuzzyArray
from .._fuzzy.number import FuzzyNumber, pack
from .._fuzzy.shape import Shape
from .._model.input.columns import make_checker
from .._model.input.reader import Reader
from .._model.network import Instance, Network
from .._model.schema import VECTORS
from .._model.table import Partial
from .._typing import Mask
from ..v1 import fuzzy_pb2
from .outline import PACKED, POINTS, Piece, nest

MOST_POINTS = 1024
MOST_SHAPES = 4096
_MOST_DECODED_POINTS = 16_384  # Past any limit. Up to here a number is decoded, so that its refusal can name its place.


def number_to_proto(number: FuzzyNumber) -> fuzzy_pb2.FuzzyNumber:
    return fuzzy_pb2.FuzzyNumber(points=number.points, memberships=number.memberships)


def number_from_proto(message: fuzzy_pb2.FuzzyNumber) -> FuzzyNumber:
    """A number in a result. Totals may pass the limits that hold for input."""
    arity = len(message.points)
    try:
        shape = Shape.from_memberships(message.memberships or Shape.default(arity).memberships, arity)
    except ValueError as error:
        raise InvalidInput.of("memberships", str(error)) from None
    return pack(shape, np.array(message.points[:]))


def cell_from_proto(field: str, message: fuzzy_pb2.FuzzyNumber, most_points: int = _MOST_DECODED_POINTS) -> Any:
    """A number as `Problem` takes it, to be checked there; None if it has no points."""
    if max(len(message.points), len(message.memberships)) > most_points:
        raise _refuse_points(field, most_points=MOST_POINTS if most_points == _MOST_DECODED_POINTS else most_points)
    if message.memberships:
        return {"points": message.points[:], "memberships": message.memberships[:]}
    return message.points[:] or None


def vector_to_pieces(numbers: FuzzyArray, given: Mask | None = None) -> list[Piece]:
    """A serialised FuzzyVector in pieces, with the points left where they are."""
    pieces: list[Piece] = (
        [] if given is None else [fuzzy_pb2.FuzzyVector(absent=(~given).tobytes()).SerializeToString()]
    )
    for block in numbers.blocks:
        layout = fuzzy_pb2.PackedBlock(arity=block.shape.arity)
        if block.shape != Shape.default(block.shape.arity):
            layout.memberships.extend(block.shape.memberships)
        if block.positions is not None:
            layout.positions = block.positions.astype("<u4").tobytes()
        points = np.ascontiguousarray(block.points, "<f8").reshape(-1).view(np.uint8).data
        pieces += nest(PACKED, [layout.SerializeToString(), *nest(POINTS, [points])])
    return pieces


def vector_from_proto(
    field: str, message: fuzzy_pb2.FuzzyVector, points: Sequence[Piece] = ()
) -> Partial | FuzzyArray | list[Any]:
    """Cells as `Problem` takes them. The layout is checked here, and the values there.

    `points` holds each block's, if they have been taken out of the message.
    """
    if message.values and message.packed:
        raise InvalidInput.of(field, "set either values or packed, not both")
    if message.absent and not message.packed:
        raise InvalidInput.of(f"{field}.absent", "goes with packed numbers; among values, give a number no points")
    if not message.packed:
        return [cell_from_proto(f"{field}[{at}]", value) for at, value in enumerate(message.values)]
    if len(message.packed) > MOST_SHAPES:
        raise InvalidInput.of(field, f"has {len(message.packed):,} shapes; the limit is {MOST_SHAPES:,}")
    blocks = [
        _read_block(f"{field}.packed[{at}]", block, points[at] if points else block.points)
        for at, block in enumerate(message.packed)
    ]
    if len(blocks) > 1 or blocks[0].positions is not None:
        _check_cover(field, blocks)
    numbers = FuzzyArray(blocks)
    if message.absent and len(message.absent) != len(numbers):
        raise InvalidInput.of(f"{field}.absent", f"must hold a byte for each of the {len(numbers):,} numbers")
    return Partial(numbers, np.frombuffer(message.absent, np.uint8) == 0) if message.absent else numbers


def _read_block(field: str, message: fuzzy_pb2.PackedBlock, data: Piece) -> Block:
    arity, positions = message.arity, message.positions
    if max(arity, len(message.memberships)) > _MOST_DECODED_POINTS or (arity > MOST_POINTS and not len(data)):
        raise _refuse_points(field, most_points=MOST_POINTS)
    if not arity:
        raise InvalidInput.of(f"{field}.arity", "must be at least 1")
    if len(data) % (8 * arity):
        raise InvalidInput.of(f"{field}.points", f"{len(data)} bytes are not a whole count of {arity}-point numbers")
    # A view into a message is seldom aligned, and would keep all of it alive.
    points = np.frombuffer(data, "<f8").astype(np.float64, copy=isinstance(data, memoryview)).reshape(-1, arity)
    if positions and len(positions) != 4 * len(points):
        raise InvalidInput.of(f"{field}.positions", f"must hold 4 bytes for each of the {len(points)} numbers")
    try:
        shape = Shape.from_memberships(message.memberships, arity) if message.memberships else Shape.default(arity)
    except ValueError as error:
        raise InvalidInput.of(f"{field}.memberships", str(error)) from None
    return Block(shape, points, np.frombuffer(positions, "<u4").astype(np.int64) if positions else None)


def _check_cover(field: str, blocks: Sequence[Block]) -> None:
    size = sum(len(block.points) for block in blocks)
    covered = np.zeros(size, bool)
    for at, block in enumerate(blocks):
        if len(block.points) and (block.positions is None or block.positions.max() >= size):
            raise InvalidInput.of(f"{field}.packed[{at}].positions", f"must give each number a position below {size}")
        covered[block.places] = True
    if not covered.all():
        raise InvalidInput.of(f"{field}[{covered.argmin()}]", "no block has a number at this position")


def check_levels(instance: Instance, most_points: int = MOST_POINTS) -> None:
    """Refuses a number with too many points, and a mix of shapes whose sum would have far more than any one may."""
    shapes = set()
    for numbers, locate in _list_numbers(instance):
        for block in numbers.blocks:
            if block.shape.arity > most_points:
                raise _refuse_points(*locate(int(block.places[0])), most_points=most_points)
            shapes.add(block.shape)
    if len(shapes) > MOST_SHAPES:
        raise InvalidInput.of("problem", f"has {len(shapes):,} shapes; the limit is {MOST_SHAPES:,}")
    levels = {level for shape in shapes for level in shape.memberships}
    if len(levels) > most_points:
        fault = f"its shapes have {len(levels):,} different memberships between them; the limit is {most_points:,}"
        raise InvalidInput.of("problem", fault)


def _list_numbers(instance: Instance) -> Iterator[tuple[FuzzyArray, Callable[[int], tuple[str, str]]]]:
    """Each run of fuzzy numbers, and what gives the field and the name of a position in it."""
    if isinstance(instance, Network):
        for table in instance.tables.values():
            for name, cells in table.columns.items():
                if isinstance(cells, Partial) and isinstance(cells.values, FuzzyArray):
                    yield cells.values, make_checker(table, name, Faults()).locate
        return
    several = list(instance.objectives) != ["cost"]
    reader = Reader(instance.source_names, instance.destination_names, False, several=several)
    reader.lanes = instance.lanes
    for column in VECTORS:
        if (numbers := getattr(instance, column.argument)) is not None:
            yield numbers, reader.check_vector(column).locate
    for name, costs in instance.objectives.items():
        yield costs, reader.check_costs(name).locate


def _refuse_points(field: str, name: str = "", *, most_points: int) -> InvalidInput:
    return InvalidInput.of(
        field, f"{name}{': ' * bool(name)}has more points than the limit of {most_points:,} a number"
    )
