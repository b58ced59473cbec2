"""The families in `instances`, varied in the ways that real problems are."""

from dataclasses import dataclass, replace

import numpy as np

from . import instances

VARIANTS = ["surplus", "shortage", "blocked", "capacitated", "fractional"]
LANES_EACH = 10


@dataclass(frozen=True)
class Case:
    costs: np.ndarray
    supply: np.ndarray
    demand: np.ndarray
    blocked: np.ndarray | None = None
    capacities: np.ndarray | None = None
    lanes: tuple[np.ndarray, np.ndarray] | None = None
    fractional: bool = False

    @property
    def nbytes(self):
        arrays = (self.costs, self.supply, self.demand, self.blocked, self.capacities, *(self.lanes or ()))
        return sum(array.nbytes for array in arrays if array is not None)


def build(family, sources, destinations, variant="plain", seed=0):
    rng = np.random.default_rng([seed, 1])
    if variant == "sparse":
        return _sparse(rng, family, sources, destinations)
    if variant == "equal shares":
        shares = (np.full(count, 1 / count) for count in (sources, destinations))
        return Case(rng.random((sources, destinations)), *shares, fractional=True)
    case = Case(*instances.make(family, sources, destinations, seed))
    shape = case.costs.shape
    match variant:
        case "plain":
            return case
        case "triangular":
            return replace(case, costs=instances.triangular(case.costs, seed=seed))
        case "row times column":
            return replace(case, costs=np.outer(np.arange(sources), np.arange(destinations)).astype(float))
        case "equal costs":
            return replace(case, costs=np.ones(shape))
        case "costs 1, 2 or 3":
            return replace(case, costs=rng.integers(1, 4, shape).astype(float))
        case "surplus":
            return replace(case, supply=np.ceil(case.supply * 1.2))
        case "shortage":
            return replace(case, supply=np.ceil(case.supply * 0.8))
        case "blocked":
            return replace(case, blocked=rng.random(shape) < 0.3)
        case "capacitated":  # Each lane takes from a fifth to four fifths of its destination's demand.
            return replace(case, capacities=np.ceil(case.demand * rng.uniform(0.2, 0.8, shape)))
        case "fractional":
            supply, demand = case.supply + rng.random(sources), case.demand + rng.random(destinations)
            return Case(case.costs + rng.random(shape), supply * (demand.sum() / supply.sum()), demand, fractional=True)
    raise ValueError(variant)


def _sparse(rng, family, sources, destinations):
    """Each destination has lanes from ten of the nearer sources. Supply is a tenth more than a feasible plan needs."""
    starts, ends = instances.scatter(rng, family, sources, destinations)
    nearest = []
    for chunk in np.array_split(ends, max(destinations // 500, 1)):
        lengths = instances.lane_costs(starts[None], chunk[:, None]) * rng.uniform(1, 3, (len(chunk), sources))
        nearest.append(np.argpartition(lengths, LANES_EACH)[:, :LANES_EACH].copy())
    tails = np.concatenate(nearest)
    demand = rng.integers(10, 200, destinations).astype(float)
    usual = tails[np.arange(destinations), rng.integers(0, LANES_EACH, destinations)]
    supply = np.ceil(1.1 * np.bincount(usual, demand, sources))
    order = np.argsort(tails.ravel(), kind="stable")
    tails, heads = tails.ravel()[order], order // LANES_EACH
    costs = instances.lane_costs(starts[tails], ends[heads])
    return Case(costs, supply, demand, lanes=(tails.astype(np.int32), heads.astype(np.int32)))
