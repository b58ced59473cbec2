"""One step of a trace on the wire."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Literal

from .._errors import InvalidInput
from .._fuzzy.number import FuzzyNumber
from .._model.names import Names
from .._results.explanation import Cell, Figure, Figures, Step, StepTable
from ..v1 import fuzzy_pb2, trace_pb2
from .fuzzy import number_from_proto, number_to_proto

_DUMMY = -1
_KINDS: dict[int, Literal["ship", "pivot", "test"]] = {
    trace_pb2.STEP_KIND_SHIP: "ship",
    trace_pb2.STEP_KIND_PIVOT: "pivot",
    trace_pb2.STEP_KIND_TEST: "test",
}


def step_to_proto(step: Step, sources: Names, destinations: Names) -> trace_pb2.TraceStep:
    def cell(of: Cell | Step) -> trace_pb2.TraceCell:
        return trace_pb2.TraceCell(source=_place(sources, of.source), destination=_place(destinations, of.destination))

    return trace_pb2.TraceStep(
        kind=trace_pb2.StepKind.Value(f"STEP_KIND_{step.kind.upper()}"),
        cell=None if step.kind == "test" else cell(step),
        quantity=step.quantity,
        fuzzy_quantity=None if step.fuzzy_quantity is None else number_to_proto(step.fuzzy_quantity),
        score=step.score,
        score_name=step.score_name,
        layer=step.layer,
        leaving=None if step.leaving is None else cell(step.leaving),
        loop=map(cell, step.loop),
        table=None if step.table is None else _table_to_proto(step.table, sources, destinations),
    )


def _table_to_proto(table: StepTable, sources: Names, destinations: Names) -> trace_pb2.TraceTable:
    return trace_pb2.TraceTable(
        title=table.title,
        sources=[_place(sources, name) for name in table.sources],
        destinations=[_place(destinations, name) for name in table.destinations],
        entries=map(_figure_to_proto, chain(*table.entries)),
        source_margin=map(_figure_to_proto, table.source_margin),
        destination_margin=map(_figure_to_proto, table.destination_margin),
        quantities=map(_figure_to_proto, chain(*table.quantities)),
    )


def _figure_to_proto(figure: Figure) -> fuzzy_pb2.FuzzyNumber:
    if isinstance(figure, FuzzyNumber):
        return number_to_proto(figure)
    return fuzzy_pb2.FuzzyNumber(points=[] if figure is None else [figure])


def _place(names: Names, name: str | None) -> int:
    return _DUMMY if name is None else names.places[name]


def step_from_proto(message: trace_pb2.TraceStep, sources: Names, destinations: Names) -> Step:
    def cell(of: trace_pb2.TraceCell) -> Cell:
        return Cell(_line(sources, of.source), _line(destinations, of.destination))

    if message.kind not in _KINDS:
        raise InvalidInput.of("steps.kind", f"{message.kind} is not a known kind of step")
    chosen = cell(message.cell) if message.HasField("cell") else Cell(None, None)
    return Step(
        kind=_KINDS[message.kind],
        source=chosen.source,
        destination=chosen.destination,
        quantity=message.quantity,
        fuzzy_quantity=number_from_proto(message.fuzzy_quantity) if message.HasField("fuzzy_quantity") else None,
        score=message.score if message.HasField("score") else None,
        score_name=message.score_name,
        layer=message.layer if message.HasField("layer") else None,
        leaving=cell(message.leaving) if message.HasField("leaving") else None,
        loop=tuple(map(cell, message.loop)),
        table=_table_from_proto(message.table, sources, destinations) if message.HasField("table") else None,
    )


def _table_from_proto(message: trace_pb2.TraceTable, sources: Names, destinations: Names) -> StepTable:
    height, width = len(message.sources), len(message.destinations)
    sizes = len(message.source_margin), len(message.destination_margin), len(message.entries)
    if sizes != (height, width, height * width) or len(message.quantities) not in (0, height * width) or not width:
        raise InvalidInput.of("steps.table", f"its figures do not fill {height} rows and {width} columns")

    def rows(figures: Sequence[fuzzy_pb2.FuzzyNumber]) -> tuple[Figures, ...]:
        return tuple(_figures(figures[at : at + width]) for at in range(0, len(figures), width))

    return StepTable(
        title=message.title,
        sources=tuple(_line(sources, place) for place in message.sources),
        destinations=tuple(_line(destinations, place) for place in message.destinations),
        entries=rows(message.entries),
        source_margin=_figures(message.source_margin),
        destination_margin=_figures(message.destination_margin),
        quantities=rows(message.quantities),
    )


def _figures(messages: Iterable[fuzzy_pb2.FuzzyNumber]) -> Figures:
    return tuple(number_from_proto(m) if m.memberships else m.points[0] if m.points else None for m in messages)


def _line(names: Names, place: int) -> str | None:
    return None if place == _DUMMY else name_at(names, place)


def name_at(names: Names, place: int) -> str:
    if not 0 <= place < len(names):
        raise InvalidInput.of("explanation", "it names a source or destination that the problem lacks")
    return names[place]
