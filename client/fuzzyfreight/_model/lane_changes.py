"""Changes to a Problem's lanes, which may have several objectives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import FuzzyNumber
from .._fuzzy.shape import CRISP
from .._text import format_name, quote, suggest
from .._typing import Floats, Indices, Json, read_only
from .input.cells import Checker, find_places, read_fuzzy, read_limits
from .input.lane_lists import LANE_KEYS
from .names import Names, coerce_name, find_name_fault
from .problem import Problem
from .schema import LIMITS


@dataclass(frozen=True)
class LaneChange:
    """What changes on one lane. In `costs`, the name "" stands for a problem's only objective."""

    source: str
    destination: str
    costs: Mapping[str, FuzzyNumber]
    blocked: bool = False
    capacity: float | None = None
    minimum: float | None = None

    def to_record(self, field: str) -> Json:
        """As a change to a network's row."""
        if self.costs.keys() - {"", "cost"}:
            raise InvalidInput.of(f"{field}.objectives", "a network has one cost for each lane")
        limits = {limit.name: value for limit in LIMITS if (value := getattr(self, limit.name)) is not None}
        costs = {"cost": next(iter(self.costs.values()), None)} if self.costs or self.blocked else {}
        return {"source": self.source, "destination": self.destination, **costs, **limits}


def read_name(field: str, given: Any) -> str:
    name: str = coerce_name(given)
    if fault := find_name_fault(name):
        raise InvalidInput.of(field, fault)
    return name


def read_lane_change(field: str, record: Any, faults: Faults) -> LaneChange:
    if not isinstance(record, Mapping):
        raise InvalidInput.of(field, f"must hold source, destination and what changes, not {quote(record)}")
    for key in record.keys() - set(LANE_KEYS):
        raise InvalidInput.of(field, f"{quote(key)} is not a key of a lane; {suggest(key, LANE_KEYS)}")
    source, destination = (read_name(f"{field}.{key}", record.get(key)) for key in ("source", "destination"))
    objectives = record.get("objectives", {})
    if not isinstance(objectives, Mapping) or (objectives and "cost" in record):
        raise InvalidInput.of(field, "give either a cost, or objectives by name")
    cells = {"": record["cost"]} if "cost" in record else {read_name(field, n): cell for n, cell in objectives.items()}

    def check(key: str) -> Checker:
        return Checker(faults, lambda _: (f"{field}.{key}", f"{format_name(source)} to {format_name(destination)}"))

    def read_limit(key: str, absent: float) -> float | None:
        if key not in record:
            return None
        limits = read_limits([record[key]], check(key), absent)
        return absent if limits is None else float(limits[0])

    numbers, missing = read_fuzzy(list(cells.values()), check("cost"))
    costs = dict(zip(cells, numbers, strict=True)) if missing is None else {}
    return LaneChange(
        source, destination, costs, missing is not None, read_limit("capacity", np.inf), read_limit("minimum", 0.0)
    )


def locate_names(field: str, given: Sequence[str], names: Names) -> Indices:
    places = find_places(field, given, names, faults := Faults())
    faults.raise_any()
    return places


def replace_numbers(old: FuzzyArray, positions: Indices, numbers: FuzzyArray) -> FuzzyArray:
    """Where the new numbers fit the old ones' shape, this is one copy, and the table stays quick to rank."""
    shape = old.shapes[0] if len(old.blocks) == 1 else None
    if shape is None or not set(numbers.shapes) <= {shape, CRISP if shape.height == 1 else shape}:
        return old.replace(positions, numbers)
    points = np.empty((max(len(old), int(positions.max()) + 1), shape.arity))
    points[: len(old)], points[positions] = old.blocks[0].points, numbers.recast(shape)
    return FuzzyArray.of(points, shape)


def change_lanes(problem: Problem, changes: Sequence[LaneChange]) -> dict[str, Any]:
    lanes = problem.lanes
    sources = locate_names("lanes[{}].source", [change.source for change in changes], problem.source_names)
    ends = locate_names("lanes[{}].destination", [change.destination for change in changes], problem.destination_names)
    numbers = lanes.find(sources, ends)
    added = numbers < 0
    numbers[added] = lanes.count + np.arange(added.sum())
    count = lanes.count + int(added.sum())

    blocked = np.ones(count, bool)
    blocked[: lanes.count] = False if lanes.blocked is None else lanes.blocked
    capacities = _change_limits(problem.capacities, np.inf, count, numbers, [change.capacity for change in changes])
    minimums = _change_limits(problem.minimums, 0.0, count, numbers, [change.minimum for change in changes])
    zero = FuzzyNumber(0)
    costs = {name: dict.fromkeys(range(lanes.count, count), zero) for name in problem.objectives}
    faults, seen = Faults(), set()
    for at, (change, lane) in enumerate(zip(changes, numbers.tolist(), strict=True)):
        own = {name or next(iter(costs)): cost for name, cost in change.costs.items()}
        capacity = np.inf if capacities is None else capacities[lane]
        minimum = 0.0 if minimums is None else minimums[lane]
        fault = None
        if (change.source, change.destination) in seen:
            fault = "this lane is listed twice"
        elif "" in change.costs and len(costs) > 1:
            fault = "the problem has several objectives, so give objectives by name in place of cost"
        elif unknown := own.keys() - costs.keys():
            fault = f"there is no objective {quote(min(unknown))}; {suggest(min(unknown), costs)}"
        elif blocked[lane] and not change.blocked and len(own) < len(costs):
            fault = "there is no such lane; to open it, give its cost under every objective"
        elif minimum > capacity:
            fault = f"the minimum, {minimum:g}, is above the capacity, {capacity:g}"
        elif change.blocked and minimum > 0:
            fault = "a blocked lane cannot have a minimum; set its minimum to 0 as well"
        seen.add((change.source, change.destination))
        if fault:
            faults.add(f"lanes[{at}]", f"{format_name(change.source)} to {format_name(change.destination)}: {fault}")
            continue
        blocked[lane] = change.blocked
        for name, cost in own.items():
            costs[name][lane] = cost
    faults.raise_any()

    if lanes.sources is not None and lanes.destinations is not None and added.any():
        lanes = replace(
            lanes,
            sources=read_only(np.append(lanes.sources, sources[added]).astype(np.int32)),
            destinations=read_only(np.append(lanes.destinations, ends[added]).astype(np.int32)),
        )
    return {
        "lanes": replace(lanes, blocked=read_only(blocked) if blocked.any() else None),
        "objectives": {
            name: replace_numbers(old, np.array(list(new)), FuzzyArray.of_numbers(new.values()))
            if (new := costs[name])
            else old
            for name, old in problem.objectives.items()
        },
        "capacities": capacities,
        "minimums": minimums,
    }


def _change_limits(
    old: Floats | None, absent: float, count: int, lanes: Indices, new: list[float | None]
) -> Floats | None:
    """Capacities or minimums for `count` lanes; None if no lane has one."""
    given = [at for at, limit in enumerate(new) if limit is not None]
    if not given and (old is None or len(old) == count):
        return old
    limits = np.full(count, absent)
    if old is not None:
        limits[: len(old)] = old
    limits[lanes[given]] = [new[at] for at in given]
    return read_only(limits) if (limits != absent).any() else None
