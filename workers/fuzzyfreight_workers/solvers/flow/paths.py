"""Shortest paths, by Dijkstra's rule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...compiler import kernel, step
from ..simplex.kernels.layout import Array
from ..simplex.scaling import freeze
from .layout import NO_ARC

_UNSEEN, _SETTLED = -1, -2


class _Heap(NamedTuple):
    """A binary heap of nodes, nearest first."""

    nodes: Array
    places: Array  # Of each node in the heap, or _UNSEEN or _SETTLED.
    distances: Array


def find_paths(tails: Indices, heads: Indices, lengths: Floats, distances: Floats) -> Indices:
    """Lowers `distances`, which are finite where paths may start. Returns the last arc of each node's path, or NO_ARC.

    With negative lengths the paths still form a forest, but may not be the shortest.
    """
    firsts, last_arcs, nodes, places = np.full((4, len(distances)), NO_ARC, np.int32)
    graph = freeze(tails, np.int32), freeze(heads, np.int32), freeze(lengths, np.float64)
    _settle_all(*graph, firsts, np.empty(len(tails), np.int32), _Heap(nodes, places, distances), last_arcs)
    return last_arcs


@kernel
def _settle_all(
    tails: Array, heads: Array, lengths: Array, firsts: Array, nexts: Array, heap: _Heap, last_arcs: Array
) -> None:
    for arc in range(len(tails)):
        nexts[arc], firsts[tails[arc]] = firsts[tails[arc]], arc
    size, distances = 0, heap.distances
    for node in range(len(distances)):
        if distances[node] < np.inf:
            size = _raise_node(heap, size, node)
    while size:
        node, size = _pop_nearest(heap, size), size - 1
        arc = firsts[node]
        while arc != NO_ARC:
            head, distance = heads[arc], distances[node] + lengths[arc]
            if distance < distances[head] and heap.places[head] != _SETTLED:
                distances[head], last_arcs[head] = distance, arc
                if firsts[head] != NO_ARC or heap.places[head] != _UNSEEN:  # No path goes on from a sink.
                    size = _raise_node(heap, size, head)
            arc = nexts[arc]


@step
def _put_node(heap: _Heap, place: int, node: int) -> None:
    heap.nodes[place], heap.places[node] = node, place


@step
def _raise_node(heap: _Heap, size: int, node: int) -> int:
    """Adds a node, or moves it up after its distance fell. Returns the new size."""
    place = size if heap.places[node] == _UNSEEN else heap.places[node]
    size = max(size, place + 1)
    while place and heap.distances[heap.nodes[(place - 1) >> 1]] > heap.distances[node]:
        _put_node(heap, place, heap.nodes[(place - 1) >> 1])
        place = (place - 1) >> 1
    _put_node(heap, place, node)
    return size


@step
def _pop_nearest(heap: _Heap, size: int) -> int:
    nearest, node, place, child = heap.nodes[0], heap.nodes[size - 1], 0, 1
    while child < size - 1:
        child += heap.distances[heap.nodes[child + 1]] < heap.distances[heap.nodes[child]]
        if heap.distances[heap.nodes[child]] >= heap.distances[node]:
            break
        _put_node(heap, place, heap.nodes[child])
        place, child = child, 2 * child + 1
    _put_node(heap, place, node)
    heap.places[nearest] = _SETTLED
    return int(nearest)
