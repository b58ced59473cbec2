"""One step of a trace on the wire."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from ..._errors import InvalidInput
from ..._fuzzy.number import FuzzyNumber
from ..._model.names import Names
from ..._results.explanation import Cell, Figure, Figures, Step, StepTable
from ...v1 import fuzzy_pb2, trace_pb2
from ..fields import from_message, to_message
from ..fuzzy import number_from_proto, number_to_proto

_DUMMY = -1
_KINDS = {trace_pb2.StepKind.Value(f"STEP_KIND_{kind.upper()}"): kind for kind in ("ship", "pivot", "test")}


def step_to_proto(step: Step, sources: Names, destinations: Names) -> trace_pb2.TraceStep:
    def write_cell(of: Cell | Step) -> trace_pb2.TraceCell:
        return trace_pb2.TraceCell(
            source=_find_place(sources, of.source), destination=_find_place(destinations, of.destination)
        )

    return to_message(
        trace_pb2.TraceStep,
        step,
        kind=trace_pb2.StepKind.Value(f"STEP_KIND_{step.kind.upper()}"),
        cell=None if step.kind == "test" else write_cell(step),
        leaving=None if step.leaving is None else write_cell(step.leaving),
        loop=map(write_cell, step.loop),
        table=None if step.table is None else _table_to_proto(step.table, sources, destinations),
    )


def _table_to_proto(table: StepTable, sources: Names, destinations: Names) -> trace_pb2.TraceTable:
    return trace_pb2.TraceTable(
        title=table.title,
        sources=[_find_place(sources, name) for name in table.sources],
        destinations=[_find_place(destinations, name) for name in table.destinations],
        entries=map(_figure_to_proto, chain(*table.entries)),
        source_margin=map(_figure_to_proto, table.source_margin),
        destination_margin=map(_figure_to_proto, table.destination_margin),
        quantities=map(_figure_to_proto, chain(*table.quantities)),
    )


def _figure_to_proto(figure: Figure) -> fuzzy_pb2.FuzzyNumber:
    if isinstance(figure, FuzzyNumber):
        return number_to_proto(figure)
    return fuzzy_pb2.FuzzyNumber(points=[] if figure is None else [figure])


def _find_place(names: Names, name: str | None) -> int:
    return _DUMMY if name is None else names.places[name]


def step_from_proto(message: trace_pb2.TraceStep, sources: Names, destinations: Names) -> Step:
    def read_cell(of: trace_pb2.TraceCell) -> Cell:
        return Cell(_name_line(sources, of.source), _name_line(destinations, of.destination))

    if message.kind not in _KINDS:
        raise InvalidInput.of("steps.kind", f"{message.kind} is not a known kind of step")
    chosen = read_cell(message.cell) if message.HasField("cell") else Cell(None, None)
    return from_message(
        Step,
        message,
        kind=_KINDS[message.kind],
        source=chosen.source,
        destination=chosen.destination,
        leaving=read_cell(message.leaving) if message.HasField("leaving") else None,
        loop=tuple(map(read_cell, message.loop)),
        table=_table_from_proto(message.table, sources, destinations) if message.HasField("table") else None,
    )


def _table_from_proto(message: trace_pb2.TraceTable, sources: Names, destinations: Names) -> StepTable:
    height, width = len(message.sources), len(message.destinations)
    sizes = len(message.source_margin), len(message.destination_margin), len(message.entries)
    if sizes != (height, width, height * width) or len(message.quantities) not in (0, height * width) or not width:
        raise InvalidInput.of("steps.table", f"its figures do not fill {height} rows and {width} columns")

    def read_rows(figures: Sequence[fuzzy_pb2.FuzzyNumber]) -> tuple[Figures, ...]:
        return tuple(_read_figures(figures[at : at + width]) for at in range(0, len(figures), width))

    return StepTable(
        title=message.title,
        sources=tuple(_name_line(sources, place) for place in message.sources),
        destinations=tuple(_name_line(destinations, place) for place in message.destinations),
        entries=read_rows(message.entries),
        source_margin=_read_figures(message.source_margin),
        destination_margin=_read_figures(message.destination_margin),
        quantities=read_rows(message.quantities),
    )


def _read_figures(messages: Iterable[fuzzy_pb2.FuzzyNumber]) -> Figures:
    return tuple(number_from_proto(m) if m.memberships else m.points[0] if m.points else None for m in messages)


def _name_line(names: Names, place: int) -> str | None:
    return None if place == _DUMMY else get_name(names, place)


def get_name(names: Names, place: int) -> str:
    if not 0 <= place < len(names):
        raise InvalidInput.of("explanation", "it names a source or destination that the problem lacks")
    return names[place]
