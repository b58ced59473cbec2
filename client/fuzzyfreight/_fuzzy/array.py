"""Many fuzzy numbers, held as NumPy arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from .._typing import Floats, Indices, read_only
from .number import FuzzyNumber, pack, unpack
from .ranking import EXPECTED, Ranking
from .shape import CRISP, Shape, merge_shapes


@dataclass(frozen=True, eq=False)
class Block:
    """The numbers of one shape: a row of `points` for each of `positions`, or for all in order if that is None."""

    shape: Shape
    points: Floats
    positions: Indices | None = None

    @property
    def places(self) -> Indices:
        return np.arange(len(self.points)) if self.positions is None else self.positions


class FuzzyArray:
    """A flat, read-only sequence of fuzzy numbers, grouped by shape. Its blocks cover each position once."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        by_shape = defaultdict(list)
        for block in blocks:
            if len(block.points):
                by_shape[block.shape].append(block)
        self.blocks = tuple(_join_blocks(group, alone=len(by_shape) == 1) for group in by_shape.values())
        self._size = sum(len(block.points) for block in self.blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        return FuzzyArray, (self.blocks,)

    @classmethod
    def of(cls, points: Floats, shape: Shape | None = None) -> FuzzyArray:
        """From sound data: crisp values, or rows of points that share one shape."""
        rows = points[:, None] if points.ndim == 1 else points
        return cls([Block(shape or Shape.default(rows.shape[1]), rows)])

    @classmethod
    def of_numbers(cls, numbers: Iterable[FuzzyNumber]) -> FuzzyArray:
        parts = enumerate(map(unpack, numbers))
        return cls(Block(shape, points[None], np.array([place])) for place, (shape, points) in parts)

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, position: int) -> FuzzyNumber:
        if not -self._size <= position < self._size:
            raise IndexError(position)
        if len(self.blocks) == 1:
            return pack(self.blocks[0].shape, self.blocks[0].points[position])
        owners, rows = self._directory
        block = self.blocks[owners[position]]
        return pack(block.shape, block.points[rows[position]])

    def __iter__(self) -> Iterator[FuzzyNumber]:
        return map(self.__getitem__, range(self._size))

    def __repr__(self) -> str:
        return f"<FuzzyArray of {self._size} numbers>"

    @property
    def shapes(self) -> list[Shape]:
        return [block.shape for block in self.blocks]

    @property
    def is_plain(self) -> bool:
        """Whether every number is given as one point."""
        return all(block.points.shape[1] == 1 for block in self.blocks)

    @property
    def nbytes(self) -> int:
        return sum(b.points.nbytes + (0 if b.positions is None else b.positions.nbytes) for b in self.blocks)

    def values(self, ranking: Ranking = EXPECTED) -> Floats:
        """Each number's crisp value, read-only. It is not worked out again while a caller still holds it."""
        if self.is_plain and len(self.blocks) == 1:
            return self.blocks[0].points[:, 0]
        if (values := self._ranked.get(ranking)) is None:
            values = self._ranked[ranking] = self._map_blocks(lambda block: ranking.evaluate(block.shape, block.points))
            values.flags.writeable = False
        return values

    def lower(self, alpha: float) -> Floats:
        """The left end of each alpha-cut. A number lower than `alpha` gives its core."""
        return self._map_blocks(lambda b: b.shape.left.cut(b.points, np.array([min(alpha, b.shape.height)]))[:, 0])

    def upper(self, alpha: float) -> Floats:
        """The right end of each alpha-cut. A number lower than `alpha` gives its core."""
        return self._map_blocks(lambda b: b.shape.right.cut(b.points, np.array([min(alpha, b.shape.height)]))[:, 0])

    def recast(self, shape: Shape) -> Floats:
        """A row of points for each number, all in `shape`, which comes from `merge_shapes`."""
        return self._map_blocks(lambda block: block.shape.recast(block.points, shape), shape.arity)

    def take(self, positions: Indices) -> FuzzyArray:
        if len(self.blocks) == 1:
            return FuzzyArray.of(self.blocks[0].points[positions], self.blocks[0].shape)
        if not len(positions):
            return FuzzyArray([])
        owners, rows = (column[positions] for column in self._directory)
        order = np.argsort(owners, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        blocks = ((self.blocks[owners[group[0]]], group) for group in groups)
        return FuzzyArray(Block(block.shape, block.points[rows[group]], group) for block, group in blocks)

    def replace(self, positions: Indices, numbers: FuzzyArray) -> FuzzyArray:
        """A copy with `numbers` at the distinct `positions`, which may run on past the end without a gap."""
        blocks = [Block(new.shape, new.points, positions[new.places]) for new in numbers.blocks]
        for old in self.blocks:
            kept = ~np.isin(old.places, positions)
            blocks.append(Block(old.shape, old.points[kept], old.places[kept]))
        return FuzzyArray(blocks)

    def sum_weighted(self, weights: Floats) -> FuzzyNumber:
        """The sum of each number times its non-negative weight."""
        shape = merge_shapes(self.shapes) if self.blocks else CRISP
        total = np.zeros(shape.arity)
        for block in self.blocks:
            shares = weights if block.positions is None else weights[block.positions]
            total += block.shape.recast(np.einsum("i,ij->j", shares, block.points), shape)
        return pack(shape, np.maximum.accumulate(total))  # Each point's sum is rounded on its own.

    def to_json(self) -> list[Any]:
        """Each number in the shortest form that a problem file takes."""
        cells: list[Any] = [None] * len(self)
        for block in self.blocks:
            bare = block.shape == Shape.default(block.shape.arity)
            for place, points in zip(block.places.tolist(), block.points.tolist(), strict=True):
                if bare:
                    cells[place] = points[0] if len(points) == 1 else points
                else:
                    cells[place] = {"points": points, "memberships": list(block.shape.memberships)}
        return cells

    def _map_blocks(self, compute: Callable[[Block], Floats], *width: int) -> Floats:
        if len(self.blocks) == 1:
            return compute(self.blocks[0])
        result = np.empty((self._size, *width))
        for block in self.blocks:
            result[block.places] = compute(block)
        return result

    @cached_property
    def _ranked(self) -> WeakValueDictionary[Ranking, Floats]:
        return WeakValueDictionary()

    @cached_property
    def _directory(self) -> tuple[Indices, Indices]:
        """For each position, its block and its row there."""
        owners, rows = np.empty(self._size, np.int32), np.empty(self._size, np.int32)
        for number, block in enumerate(self.blocks):
            owners[block.places], rows[block.places] = number, np.arange(len(block.points))
        return owners, rows


def _join_blocks(blocks: list[Block], *, alone: bool) -> Block:
    """One block from several of a shape, in order of position."""
    first = blocks[0]
    if len(blocks) == 1 and first.positions is None:
        return Block(first.shape, read_only(first.points))
    places = np.concatenate([block.places for block in blocks])
    points = first.points if len(blocks) == 1 else np.concatenate([block.points for block in blocks])
    if (places[1:] < places[:-1]).any():
        order = np.argsort(places, kind="stable")
        places, points = places[order], points[order]
    return Block(first.shape, read_only(points), None if alone else read_only(places))
