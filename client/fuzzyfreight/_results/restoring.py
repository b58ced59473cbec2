"""Results from their JSON, guided by the types of their fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import FuzzyNumber, is_number, pack, read_floats
from .._fuzzy.shape import Shape
from .._model.names import ByName, Labels, Names
from .._text import quote
from .allocations import DETAILS, Allocations
from .analysis import Moves
from .records import Records

_BY_SOURCE = ("source", "sources", "supply", "surplus")
_PLACES, _LABELS = ("source", "destination", "site"), ("mode", "product", "period")
_get_hints = cache(get_type_hints)


class Restorer:
    """Reads the parts of one solution. Unknown keys, which are derived or from a later release, are passed over."""

    def __init__(self, document: Any) -> None:
        if not isinstance(document, Mapping):
            raise InvalidInput.of("solution", f"must be an object, as --json prints it, not {quote(document)}")
        self._sources = self._read_names(document, "source", "surplus")
        self._destinations = self._read_names(document, "destination", "shortage")
        self._periods = self.restore(tuple[str, ...], document.get("periods", []), "solution.periods")

    def restore(self, kind: Any, value: Any, path: str) -> Any:
        try:
            return self._convert(kind, value, path)
        except InvalidInput:
            raise
        except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
            raise InvalidInput.of(path, f"is not as a solution has it: {quote(value)}") from None

    def _convert(self, kind: Any, value: Any, path: str) -> Any:
        origin, arguments = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            if value is None and NoneType in arguments:
                return None
            return self._convert(
                FuzzyNumber if FuzzyNumber in arguments and not is_number(value) else arguments[0], value, path
            )
        if origin is tuple and isinstance(value, list):
            return tuple(self.restore(arguments[0], item, f"{path}[{at}]") for at, item in enumerate(value))
        if origin in (dict, Mapping):
            return {name: self.restore(arguments[1], item, f"{path}.{name}") for name, item in value.items()}
        if kind is ByName:
            return self._read_figures(value, path)
        if kind is Records:
            return self._read_records(value)
        if kind is Allocations:
            return self._read_allocations(value, "quantity", path)
        if kind is Moves:
            return Moves(self._read_allocations(value, "before", path), self._read_allocations(value, "after", path))
        if kind is FuzzyNumber:
            points = np.array(read_floats(value["points"], "points"))
            return pack(Shape.from_memberships(value["memberships"], len(points)), points)
        if isinstance(kind, type) and is_dataclass(kind):
            return self._read_fields(kind, value, path)
        if value in arguments if origin is Literal else is_number(value) if kind is float else type(value) is kind:
            return value
        if issubclass(kind, Enum):
            return kind(value)
        raise TypeError

    def _read_fields(self, kind: type, value: Mapping[str, Any], path: str) -> Any:
        for part in fields(kind):
            if part.name not in value and part.default is MISSING and part.default_factory is MISSING:
                raise InvalidInput.of(f"{path}.{part.name}", "is missing")
        given = [name for name in _get_hints(kind) if name in value]
        return kind(**{name: self.restore(_get_hints(kind)[name], value[name], f"{path}.{name}") for name in given})

    def _read_names(self, document: Mapping[str, Any], end: str, leftover: str) -> Names:
        """A document that does not list them names them all among its duals, or else those that the plan uses."""
        try:
            listed = document.get(f"{end}s") or (document.get("duals") or {}).get(f"{end}s")
            used = listed or [*(record[end] for record in document.get("allocations", ())), *document.get(leftover, ())]
            names = list(dict.fromkeys(used))
        except (AttributeError, LookupError, TypeError):
            raise InvalidInput.of("solution", f"does not name its {end}s as a solution does") from None
        return Names.from_list(f"{end}s", names, len(names), "")

    def _get_names(self, key: str) -> Names:
        return self._sources if key in _BY_SOURCE else self._destinations

    def _read_figures(self, value: Mapping[str, float], path: str) -> ByName:
        names = self._get_names(key := path.rpartition(".")[2])
        figures = np.zeros(len(names))
        figures[[names.places[name] for name in value]] = read_floats(list(value.values()), "figures")
        return ByName(names, figures, sparse=key in ("surplus", "shortage"))

    def _read_column(self, name: str, records: list[Any]) -> Any:
        cells = [record.get(name) for record in records]
        if name not in (*_PLACES, *_LABELS):
            return np.array(read_floats([np.nan if cell is None else cell for cell in cells], name))
        known = list(self._periods) if name == "period" else []
        names = self._get_names(name) if name in _PLACES else Names.of(dict.fromkeys(filter(None, known + cells)), name)
        return Labels(
            names, np.array([names.places[cell] if cell or name in _PLACES else -1 for cell in cells], np.int32)
        )

    def _read_records(self, records: list[Any], only: tuple[str, ...] | None = None) -> Records:
        keys = dict.fromkeys(key for record in records for key in record if only is None or key in only)
        return Records(**{key: self._read_column(key, records) for key in keys})

    def _read_allocations(self, records: list[Any], quantity: str, path: str) -> Allocations:
        starts, ends = (self._read_column(end, records).indices for end in ("source", "destination"))
        quantities = np.array(read_floats([record[quantity] for record in records], quantity))
        fuzzy = None
        if records and "fuzzy_quantity" in records[0]:
            fuzzy = FuzzyArray.of_numbers(
                self._convert(FuzzyNumber, record["fuzzy_quantity"], path) for record in records
            )
        details = self._read_records(records, DETAILS)
        return Allocations(self._sources, self._destinations, starts, ends, quantities, fuzzy, details)
