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


class _Graph(NamedTuple):
    tails: Array
    heads: Array
    lengths: Array
    is_sink: Array
    starts: Array  # Of each node's stretch of `arcs`.
    arcs: Array


class _Heap(NamedTuple):
    """A binary heap of nodes, nearest first."""

    nodes: Array
    places: Array  # Of each node in the heap, or _UNSEEN or _SETTLED.
    distances: Array


def find_paths(tails: Indices, heads: Indices, lengths: Floats, distances: Floats) -> Indices:
    """Lowers `distances`, which are finite where paths may start. Returns the last arc of each node's path, or NO_ARC.

    With negative lengths the paths still form a forest, but may not be the shortest.
    """
    last_arcs, nodes, places = np.full((3, len(distances)), NO_ARC, np.int32)
    ends = (freeze(indices, np.int32).view(np.uint32) for indices in (tails, heads))
    lists = np.zeros(len(distances) + 1, np.uint32), np.empty(len(tails), np.uint32)
    graph = _Graph(next(ends), next(ends), freeze(lengths, np.float64), np.ones(len(distances), np.bool_), *lists)
    _settle_all(graph, _Heap(nodes, places, distances), last_arcs)
    return last_arcs


@kernel
def _settle_all(graph: _Graph, heap: _Heap, last_arcs: Array) -> None:
    """No path goes on from a sink, so the arcs into sinks, which may be nearly all, are read once at the end."""
    _list_by_tail(graph)
    size, distances = 0, heap.distances
    for node in range(len(distances)):
        if distances[node] < np.inf:
            size = _raise_node(heap, size, node)
    while size:
        node, size = _pop_nearest(heap, size), size - 1
        for arc in graph.arcs[graph.starts[node] : graph.starts[node + 1]]:
            head, distance = graph.heads[arc], distances[node] + graph.lengths[arc]
            if distance < distances[head] and heap.places[head] != _SETTLED:
                distances[head], last_arcs[head] = distance, arc
                size = _raise_node(heap, size, head)
    for place in range(len(graph.tails)):
        head, distance = graph.heads[place], distances[graph.tails[place]] + graph.lengths[place]
        if distance < distances[head] and graph.is_sink[head]:
            distances[head], last_arcs[head] = distance, place


@step
def _list_by_tail(graph: _Graph) -> None:
    tails, heads, starts = graph.tails, graph.heads, graph.starts
    for tail in tails:
        graph.is_sink[tail] = False
    for arc in range(len(tails)):
        if not graph.is_sink[heads[arc]]:
            starts[tails[arc]] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for arc in range(len(tails)):
        if not graph.is_sink[heads[arc]]:
            starts[tails[arc]] -= 1
            graph.arcs[starts[tails[arc]]] = arc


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
