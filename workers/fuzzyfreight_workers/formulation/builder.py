"""Collects a Program piece by piece, so that each feature of a network can be defined on its own."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyfreight._typing import Floats, Indices

from .program import ConvexCosts, Flow, Loads, Program, SharedLimits, Switches

ROOT = -1


class _Columns:
    """Columns that grow by blocks of rows. A single value stands for a whole block."""

    def __init__(self, **types: type) -> None:
        self.count, self._types = 0, types
        self._blocks: list[tuple[slice, dict[str, ArrayLike]]] = []

    def add(self, count: int, **columns: ArrayLike) -> slice:
        rows, self.count = slice(self.count, self.count + count), self.count + count
        self._blocks.append((rows, columns))
        return rows

    def join(self) -> dict[str, NDArray[Any]]:
        """Empties the blocks as it goes, so that a large network is never held twice."""
        joined: dict[str, NDArray[Any]] = {}
        for name, kind in self._types.items():
            joined[name] = np.empty(self.count, kind)
            for rows, columns in self._blocks:
                joined[name][rows] = columns.pop(name)
        return joined


class Builder:
    """Nodes and arcs are numbered as they are added, and the root is `ROOT`."""

    def __init__(self, commodities: Indices) -> None:
        self.offset, self.demands = 0.0, np.zeros(len(commodities))
        self._commodities = commodities
        self._arcs = _Columns(tails=np.int32, heads=np.int32, costs=float, capacities=float, minimums=float)
        self._bounds: list[tuple[Indices, Floats, Floats]] = []
        self._limits = _Columns(minimums=float, capacities=float)
        self._limited = _Columns(rows=np.int32, arcs=np.int32, weights=float)
        self._curves = _Columns(arcs=np.int32, starts=np.int64)
        self._corners = _Columns(flows=float, marginals=float)
        self._switches = _Columns(costs=float, most=float, choices=np.int32)
        self._links = _Columns(owners=np.int32, floors=float, ceilings=float)
        self._linked = _Columns(rows=np.int32, arcs=np.int32, weights=float)
        self._quotas = _Columns(quotas=float)

    def add_nodes(self, commodities: Indices) -> Indices:
        self._commodities = np.append(self._commodities, commodities)
        return np.arange(len(self._commodities) - len(commodities), len(self._commodities))

    def add_arcs(
        self,
        tails: ArrayLike,
        heads: Indices,
        costs: ArrayLike,
        capacities: ArrayLike = np.inf,
        minimums: ArrayLike = 0,
    ) -> slice:
        return self._arcs.add(
            len(heads), tails=tails, heads=heads, costs=costs, capacities=capacities, minimums=minimums
        )

    def add_limits(self, loads: Loads, minimums: Floats, capacities: Floats) -> Indices:
        """Each load's number among the shared limits, or -1: a load of one arc is only a bound on that arc."""
        limited, counts = (minimums > 0) | (capacities < np.inf), np.bincount(loads.rows, minlength=loads.count)
        alone, shared = (limited & (counts == 1))[loads.rows], limited & (counts > 1)
        rows, weights = loads.rows[alone], loads.weights[alone]
        self._bounds.append((loads.arcs[alone], minimums[rows] / weights, capacities[rows] / weights))
        numbers, kept = np.where(shared, self._limits.count + np.cumsum(shared) - 1, -1), shared[loads.rows]
        self._limits.add(int(shared.sum()), minimums=minimums[shared], capacities=capacities[shared])
        self._limited.add(
            int(kept.sum()), rows=numbers[loads.rows[kept]], arcs=loads.arcs[kept], weights=loads.weights[kept]
        )
        return numbers

    def add_curves(self, arcs: Indices, flows: Floats, marginals: Floats) -> None:
        """Convex costs, with a row of corners for each arc."""
        self._curves.add(len(arcs), arcs=arcs, starts=self._corners.count + flows.shape[1] * np.arange(len(arcs)))
        self._corners.add(flows.size, flows=flows.ravel(), marginals=marginals.ravel())

    def add_choices(self, quotas: Floats) -> Indices:
        return list_numbers(self._quotas.add(len(quotas), quotas=quotas))

    def add_switches(self, costs: Floats, most: float = 1, choices: ArrayLike = -1) -> Indices:
        return list_numbers(self._switches.add(len(costs), costs=costs, most=most, choices=choices))

    def add_links(self, loads: Loads, chosen: Indices, owners: Indices, floors: ArrayLike, ceilings: ArrayLike) -> None:
        """Ties each `chosen` load to its switch."""
        numbers = np.full(loads.count, -1)
        numbers[chosen] = list_numbers(self._links.add(len(chosen), owners=owners, floors=floors, ceilings=ceilings))
        kept = numbers[loads.rows] >= 0
        self._linked.add(
            int(kept.sum()), rows=numbers[loads.rows[kept]], arcs=loads.arcs[kept], weights=loads.weights[kept]
        )

    def build(self) -> Program:
        arcs, demands = self._arcs.join(), np.zeros(len(self._commodities) + 1)
        demands[: len(self.demands)], demands[-1] = self.demands, -self.demands.sum()
        arcs["tails"][arcs["tails"] == ROOT] = len(demands) - 1
        minimums = arcs.pop("minimums")
        for bound, least, most in self._bounds:
            minimums[bound] = np.maximum(minimums[bound], least)
            arcs["capacities"][bound] = np.minimum(arcs["capacities"][bound], most)
        shared = convex = switches = None
        if self._limits.count:
            shared = SharedLimits(Loads(self._limits.count, **self._limited.join()), **self._limits.join())
        if self._curves.count:
            curves = self._curves.join()
            convex = ConvexCosts(
                curves["arcs"], np.append(curves["starts"], self._corners.count), **self._corners.join()
            )
        if self._switches.count:
            links = {"loads": Loads(self._links.count, **self._linked.join()), **self._links.join()}
            switches = Switches(**self._switches.join(), **self._quotas.join(), **links)  # type: ignore[arg-type]
        flow = Flow(demands, **arcs, minimums=minimums if minimums.any() else None)
        return Program(flow, self.offset, shared, convex, switches, commodities=np.append(self._commodities, -1))


def list_numbers(rows: slice) -> Indices:
    return np.arange(rows.start, rows.stop, dtype=np.int32)
