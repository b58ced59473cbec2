"""The vertices of a box from which limits on sums of coordinates cut pieces away."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask


class Polytope:
    """Each vertex lies on as many faces as there are dimensions, and leaving one of them leads to one neighbour.

    A vertex that lies on a new cut counts as inside it. That keeps the rule above, at the price of repeated points.
    """

    def __init__(self, widths: Floats) -> None:
        size = len(widths)
        corners, bits = np.arange(1 << size, dtype=np.int32)[:, None], 1 << np.arange(size, dtype=np.int32)
        far = (corners & bits) > 0
        self.points: Floats = far * widths
        self.values: Floats = np.full(len(far), np.nan)
        """For the caller to fill in. A new vertex has NaN."""
        self._widths, self._bits = widths, bits
        self._faces = np.arange(size, dtype=np.int16) + far * np.int16(size)
        self._neighbours = corners ^ bits
        self._held = np.append(0 * bits, bits)  # For each face, the coordinates that it stops from growing.

    def __len__(self) -> int:
        return len(self.points)

    def cut(self, members: Mask, limit: float, tolerance: float) -> bool:
        """Keeps the part where these coordinates add up to at most `limit`. False if that is all of it."""
        over = self.points @ members.astype(float) - limit
        outside = over > tolerance
        if not outside.any():
            return False
        inner, slots = np.nonzero(outside[self._neighbours] & ~outside[:, None])
        outer, new = self._neighbours[inner, slots], np.arange(len(inner))
        share = np.maximum(-over[inner], 0) / (over[outer] - over[inner])
        points = self.points[inner]
        points += share[:, None] * (self.points[outer] - points)

        faces = self._faces[inner]
        faces[new, slots] = len(self._held)
        self._held = np.append(self._held, self._bits[members].sum())
        kept, numbers = np.flatnonzero(~outside), np.cumsum(~outside, dtype=np.int32) - 1
        neighbours = len(kept) + self._pair_neighbours(faces, slots)
        neighbours[new, slots] = numbers[inner]
        old_neighbours = numbers[self._neighbours[kept]]
        old_neighbours[numbers[inner], slots] = len(kept) + new

        self.points = np.concatenate([self.points[kept], points])
        self.values = np.append(self.values[kept], np.full(len(new), np.nan))
        self._faces = np.concatenate([self._faces[kept], faces])
        self._neighbours = np.concatenate([old_neighbours, neighbours])
        return True

    def _pair_neighbours(self, faces: Indices, slots: Indices) -> Indices:
        """Two new vertices are neighbours if they share all faces but one, which sums of random keys reveal."""
        size = faces.shape[1]
        keys = np.random.default_rng(0).integers(0, 2**64, len(self._held), np.uint64)[faces]
        edges = np.flatnonzero(np.arange(size) != slots[:, None])
        edges = edges[np.argsort((keys.sum(axis=1, keepdims=True) - keys).ravel()[edges])]
        neighbours = np.zeros(faces.size, np.int32)
        neighbours[edges[0::2]], neighbours[edges[1::2]] = edges[1::2] // size, edges[0::2] // size
        return neighbours.reshape(faces.shape)

    def list_unvalued(self, *, only_maximal: bool) -> Indices:
        """The vertices with no value yet, each near the last. At a maximal one, no coordinate can grow alone."""
        chosen = np.flatnonzero(np.isnan(self.values))
        if only_maximal:
            chosen = chosen[np.bitwise_or.reduce(self._held[self._faces[chosen]], axis=1) == self._bits.sum()]
        place = (self.points[chosen] > self._widths / 2) @ self._bits
        for shift in (1, 2, 4, 8, 16):  # From a Gray code to its place in the sequence.
            place ^= place >> shift
        return chosen[np.argsort(-place, kind="stable")]
