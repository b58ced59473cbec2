"""A transportation problem whose costs, supplies and demands may be fuzzy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._typing import Floats, Indices, Json, Mask
from .input.orderings import Judgements, read_judgements, read_lane_order
from .input.reader import Reader
from .input.tables import count_entries, get_labels
from .lanes import Lanes
from .names import Names
from .problem_json import PROBLEM_KEYS, lanes_to_json, pick_keys
from .schema import LIMITS, VECTORS
from .table import Partial


class Problem:
    """Sources with a supply, destinations with a demand, and the cost of a unit on each lane. Immutable.

    A fuzzy cell is a number, a list of points, a FuzzyNumber or `{"points": ..., "memberships": ...}`.
    Arrays of doubles are not copied: leave them unchanged while the problem is in use.

    Args:
        supply, demand: a cell each, as a list, a mapping by name, a series, or an array of shape (m,) or (m, points).
        costs: a row for each source, as lists, a data frame, or an array of shape (m, n) or (m, n, points).
            None or a masked entry blocks a lane. So does a pair left out of a mapping by source, then destination.
        objectives: in place of `costs`, several such tables by name.
        lanes: in place of `costs`, for sparse networks: records or columns with `source`, `destination`, `cost`
            (or `objectives` by name), and optionally `capacity` and `minimum`. Columns may give `source_index`
            and `destination_index`, counted from 0, in place of names.
        sources, destinations: names. They default to the labels on the data, or else to S1.. and D1...
        blocked: a table that is True where there is no lane. Costs there are not read, and may be NaN.
        capacities, minimums: tables of crisp limits on each lane, None for no limit.
        shortage_costs: for each destination, the cost of a unit of unmet demand.
        surplus_costs: for each source, the cost of a unit left behind.
        overstock_costs: for each destination, the cost of a unit delivered and not wanted.
        top_up_costs: for each source, the extra cost of a unit drawn beyond its supply.
            In these four, None says that a place has no such cost.
        judgements: pairwise matrices under `sources` and `destinations`, for the AHP methods.
        lane_order: (source, destination) pairs, most preferred first, for the AHP methods.
        sort_points: sort points that are out of order, instead of refusing them.

    Raises:
        InvalidInput: naming each field and cell at fault.

    >>> Problem(costs=[[[4, 5, 8], 7], [None, 3]], supply=[[90, 100, 120], 80], demand=[60, 75]).shape
    (2, 2)
    """

    source_names: Names
    """Internal, like the other fields: the checked input, as the solvers read it."""
    destination_names: Names
    """Likewise."""
    supply: FuzzyArray
    demand: FuzzyArray
    lanes: Lanes
    objectives: Mapping[str, FuzzyArray]
    capacities: Floats | None
    minimums: Floats | None
    shortage_costs: FuzzyArray | None
    surplus_costs: FuzzyArray | None
    overstock_costs: FuzzyArray | None
    top_up_costs: FuzzyArray | None
    judgements: Judgements | None
    lane_order: Indices | None
    _given: Mapping[str, Mask | None]

    def __init__(
        self,
        *,
        supply: Any,
        demand: Any,
        costs: Any = None,
        objectives: Mapping[str, Any] | None = None,
        lanes: Any = None,
        sources: Iterable[str | int] | None = None,
        destinations: Iterable[str | int] | None = None,
        blocked: Any = None,
        capacities: Any = None,
        minimums: Any = None,
        shortage_costs: Any = None,
        surplus_costs: Any = None,
        overstock_costs: Any = None,
        top_up_costs: Any = None,
        judgements: Any = None,
        lane_order: Any = None,
        sort_points: bool = False,
    ) -> None:
        arguments = dict(locals())
        tables = _gather_costs(costs, objectives, lanes)
        first = next(iter(tables.values()), None)
        rows = read_places("sources", sources, "supply", supply, get_labels(first))
        columns = read_places("destinations", destinations, "demand", demand, get_labels(first, "columns"))
        reader = Reader(rows, columns, sort_points, several=costs is None and lanes is None)
        if lanes is None:
            reader.take_tables(tables, blocked, arguments)
        else:
            for field in ("blocked", *(limit.argument for limit in LIMITS)):
                if arguments[field] is not None:
                    raise InvalidInput.of(field, "goes with a cost table; in a list of lanes, each lane has its own")
            reader.take_list(lanes)
        vectors = {column.argument: reader.read_vector(column, arguments[column.argument]) for column in VECTORS}
        vars(self).update(
            source_names=rows,
            destination_names=columns,
            **{field: None if cells is None else cells.values for field, cells in vectors.items()},
            _given={field: cells.given for field, cells in vectors.items() if cells is not None},
            **reader.finish(),
            judgements=None if judgements is None else read_judgements(judgements, rows, columns),
            lane_order=None if lane_order is None else read_lane_order(lane_order, reader.lanes, rows, columns),
        )

    @property
    def sources(self) -> tuple[str, ...]:
        """Their names, in order."""
        return self.source_names.all

    @property
    def destinations(self) -> tuple[str, ...]:
        """Their names, in order."""
        return self.destination_names.all

    @property
    def shape(self) -> tuple[int, int]:
        """The number of sources and of destinations."""
        return len(self.source_names), len(self.destination_names)

    @property
    def lane_count(self) -> int:
        """The number of lanes that are not blocked."""
        return self.lanes.count - (0 if self.lanes.blocked is None else int(np.count_nonzero(self.lanes.blocked)))

    @property
    def nbytes(self) -> int:
        """The memory that the problem's arrays take."""
        parts = [getattr(self, column.argument) for column in (*VECTORS, *LIMITS)]
        return sum(part.nbytes for part in (*parts, self.lanes, *self.objectives.values()) if part is not None)

    def given(self, field: str) -> Mask:
        """Which places have a penalty in this `field`, such as `shortage_costs`. It is 0 at the others."""
        side = next(column.table for column in VECTORS if column.argument == field)
        mask = None if getattr(self, field) is None else self._given.get(field)
        return np.broadcast_to(getattr(self, field) is not None, len(getattr(self, side))) if mask is None else mask

    def to_json(self) -> Json:
        """The problem as the JSON problem file holds it."""
        document: Json = {"sources": list(self.sources), "destinations": list(self.destinations)}
        for column in VECTORS:
            if (numbers := get_vector(self, column.argument)) is not None:
                document[column.argument] = numbers.to_json()
        limits = {limit: cells for limit in LIMITS if (cells := getattr(self, limit.argument)) is not None}
        document |= lanes_to_json(self.lanes, self.objectives, limits, self.sources, self.destinations)
        if self.judgements is not None:
            document["judgements"] = {side: matrix.tolist() for side, matrix in vars(self.judgements).items()}
        if self.lane_order is not None:
            pairs = zip(*self.lanes.find_ends(self.lane_order), strict=True)
            document["lane_order"] = [[self.sources[i], self.destinations[j]] for i, j in pairs]
        return document

    @staticmethod
    def from_json(document: Any, *, sort_points: bool = False) -> Problem:
        """The problem in a parsed JSON `document`. `sort_points` is as for the constructor."""
        return Problem(**pick_keys(document, "problem", PROBLEM_KEYS, ("supply", "demand")), sort_points=sort_points)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Problem cannot be changed; build another, or use Changes")

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "objectives": dict(self.objectives)}

    def __repr__(self) -> str:
        return f"<Problem: {self.shape[0]} sources, {self.shape[1]} destinations, {self.lane_count} lanes>"


def replace_fields(problem: Problem, **fields: Any) -> Problem:
    """A copy with some attributes replaced by values that are known to be sound."""
    copy = Problem.__new__(Problem)
    vars(copy).update(vars(problem), **fields)
    vars(copy)["objectives"] = MappingProxyType(dict(copy.objectives))
    return copy


def get_vector(problem: Problem, field: str) -> Partial | None:
    return None if (numbers := getattr(problem, field)) is None else Partial(numbers, problem._given.get(field))


def replace_vector(problem: Problem, field: str, cells: Partial) -> Problem:
    whole, empty = cells.given is None or cells.given.all(), cells.given is not None and not cells.given.any()
    given = {**problem._given, field: None if whole else cells.given}
    return replace_fields(problem, **{field: None if empty else cells.values}, _given=given)


def _gather_costs(costs: Any, objectives: Any, lanes: Any) -> Mapping[Any, Any]:
    arguments = {"costs": costs, "objectives": objectives, "lanes": lanes}
    given = [field for field, value in arguments.items() if value is not None]
    if len(given) != 1:
        raise InvalidInput.of(given[-1] if given else "costs", "give exactly one of costs, objectives and lanes")
    if objectives is None:
        return {} if costs is None else {"cost": costs}
    if not isinstance(objectives, Mapping):
        raise InvalidInput.of("objectives", "must map each objective's name to its table")
    return objectives


def read_places(field: str, given: Any, counted: str, vector: Any, table_labels: list[Any] | None) -> Names:
    count = count_entries(counted, vector)
    if given is None:
        given = get_labels(vector) or table_labels
    return Names.from_list(field, given, count, counted)
