"""A few changes to a problem, for asking "what if?"."""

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
from .._typing import Floats, Indices, read_only
from .input.cells import Checker, find_places, read_fuzzy, read_limits, read_required
from .input.lane_lists import LANE_KEYS
from .input.tables import is_list
from .names import Names, coerce_name, find_name_fault
from .problem import Problem, replace_fields

_KEYS = ("supply", "demand", "lanes")


@dataclass(frozen=True)
class Quantities:
    """New supplies or demands, by name."""

    names: tuple[str, ...]
    numbers: FuzzyArray


@dataclass(frozen=True)
class LaneChange:
    """What changes on one lane. In `costs`, the name "" stands for a problem's only objective."""

    source: str
    destination: str
    costs: Mapping[str, FuzzyNumber]
    blocked: bool = False
    capacity: float | None = None
    minimum: float | None = None


class Changes:
    """New supplies and demands by name, and changed lanes. All that is not named stays as it was.

    A lane is a record with `source`, `destination` and any of `cost` (or `objectives` by name), `capacity` and
    `minimum`. A cost of None blocks the lane; a cost on a blocked or absent lane opens it. A limit of None lifts it.

    >>> changes = Changes(demand={"Ely": [80, 90, 95]}, lanes=[{"source": "York", "destination": "Ely", "cost": None}])
    """

    def __init__(
        self,
        *,
        supply: Mapping[str, Any] | None = None,
        demand: Mapping[str, Any] | None = None,
        lanes: Sequence[Mapping[str, Any]] | None = None,
    ) -> None:
        faults = Faults()
        self.supply, self.demand = (
            _read_quantities("supply", supply, faults),
            _read_quantities("demand", demand, faults),
        )
        if lanes is not None and not is_list(lanes):
            raise InvalidInput.of("lanes", f"must be a list of lanes, not {quote(lanes)}")
        self.lanes = tuple(_read_lane_change(f"lanes[{at}]", record, faults) for at, record in enumerate(lanes or ()))
        faults.raise_any()

    @classmethod
    def from_json(cls, document: Any) -> Changes:
        """The changes in a parsed JSON document with the keys `supply`, `demand` and `lanes`."""
        if not isinstance(document, Mapping):
            raise InvalidInput.of("changes", f"must be an object with supply, demand or lanes, not {quote(document)}")
        for key in document.keys() - set(_KEYS):
            raise InvalidInput.of("changes", f"{quote(key)} cannot be changed; {suggest(key, _KEYS)}")
        return cls(**document)

    def apply(self, problem: Problem) -> Problem:
        """A new problem with these changes. It shares the arrays that did not change."""
        return replace_fields(
            problem,
            supply=_change_quantities("supply", problem.supply, problem.source_names, self.supply),
            demand=_change_quantities("demand", problem.demand, problem.destination_names, self.demand),
            **(_change_lanes(problem, self.lanes) if self.lanes else {}),
        )


def _read_quantities(field: str, given: Any, faults: Faults) -> Quantities:
    if given is not None and not hasattr(given, "items"):
        raise InvalidInput.of(field, f"must map names to quantities, not {quote(given)}")
    pairs = [] if given is None else list(given.items())
    names = tuple(_read_name(field, name) for name, _ in pairs)
    if len(set(names)) < len(names):
        raise InvalidInput.of(field, "a name is used twice")
    checker = Checker(faults, lambda at: (f"{field}.{format_name(names[at])}", ""))
    return Quantities(names, read_required([cell for _, cell in pairs], checker, negative=False))


def _read_name(field: str, given: Any) -> str:
    name: str = coerce_name(given)
    if fault := find_name_fault(name):
        raise InvalidInput.of(field, fault)
    return name


def _read_lane_change(field: str, record: Any, faults: Faults) -> LaneChange:
    if not isinstance(record, Mapping):
        raise InvalidInput.of(field, f"must hold source, destination and what changes, not {quote(record)}")
    for key in record.keys() - set(LANE_KEYS):
        raise InvalidInput.of(field, f"{quote(key)} is not a key of a lane; {suggest(key, LANE_KEYS)}")
    source, destination = (_read_name(f"{field}.{key}", record.get(key)) for key in ("source", "destination"))
    objectives = record.get("objectives", {})
    if not isinstance(objectives, Mapping) or (objectives and "cost" in record):
        raise InvalidInput.of(field, "give either a cost, or objectives by name")
    cells = {"": record["cost"]} if "cost" in record else {_read_name(field, n): cell for n, cell in objectives.items()}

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


def _find_places(field: str, given: Sequence[str], names: Names) -> Indices:
    places = find_places(field, given, names, faults := Faults())
    faults.raise_any()
    return places


def _change_quantities(field: str, old: FuzzyArray, names: Names, new: Quantities) -> FuzzyArray:
    return _replace_numbers(old, _find_places(field, new.names, names), new.numbers) if new.names else old


def _replace_numbers(old: FuzzyArray, positions: Indices, numbers: FuzzyArray) -> FuzzyArray:
    """Where the new numbers fit the old ones' shape, this is one copy, and the table stays quick to rank."""
    shape = old.shapes[0] if len(old.blocks) == 1 else None
    if shape is None or not set(numbers.shapes) <= {shape, CRISP if shape.height == 1 else shape}:
        return old.replace(positions, numbers)
    points = np.empty((max(len(old), int(positions.max()) + 1), shape.arity))
    points[: len(old)], points[positions] = old.blocks[0].points, numbers.recast(shape)
    return FuzzyArray.of(points, shape)


def _change_lanes(problem: Problem, changes: Sequence[LaneChange]) -> dict[str, Any]:
    lanes = problem.lanes
    sources = _find_places("lanes[{}].source", [change.source for change in changes], problem.source_names)
    ends = _find_places("lanes[{}].destination", [change.destination for change in changes], problem.destination_names)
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
            name: _replace_numbers(old, np.array(list(new)), FuzzyArray.of_numbers(new.values()))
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
