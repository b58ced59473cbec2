"""A problem or a network from a file or a folder, whatever its format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import BinaryIO, Unpack

from .._errors import InvalidInput, Violation
from .._model.documents import instance_from_json
from .._model.network import Instance, Network
from .._model.problem import replace_fields
from .._text import quote, suggest
from .formats.documents import parse_document
from .formats.opening import Source, open_source
from .settings import SettingArguments, Settings


@dataclass(frozen=True)
class Loaded:
    problem: Instance
    form: str
    """In words, how the file was understood."""
    cells: Sequence[tuple[str, str]] = ()
    """Each column of the problem, and the cells that were taken for it."""
    profit: str = ""
    """The words, if any, by which the file says that its figures are profits."""


def load(source: str | PathLike[str] | BinaryIO, **options: Unpack[SettingArguments]) -> Instance:
    """What a file holds: a Problem, or a Network if it uses something that a Problem lacks.

    It may be JSON, a tableau or a Solver sheet (text or a workbook), a folder or workbook of lists, or AMPL or OPL
    data, and may be gzipped. docs/files.md describes each.

    Args:
        source: a path, or a file open for reading bytes.
        sort_points: sort points that are out of order, instead of refusing them.
        decimal: `point` or `comma`, where the file does not show its decimal mark.
        groups: `thousands` or `points`: whether 1,650,700 is one number or three.
        dates: `day-first` or `month-first`, where periods such as 03/04/2031 do not show it.
        delimiter, encoding: of a text file, where they are not recognised.
        supply_in, demand_in: `first` or `last`, for a tableau without labels.
        costs, supply, demand: the cells that hold them: a range such as `B3:F7` or `Data!B3:F7`, or a named range.
        rows: `sources` or `destinations`: what runs down the side of a table of costs, where the names do not show it.
        unit: the unit that the costs are for, such as `kg`, where the quantities are headed with different ones.
        struck: `keep` or `skip` the cells that are struck through.
        sheet: the one sheet of a workbook to read.
        objectives: the columns or sheets to minimise, by name.
        columns: headings by role, such as `{"source": "Werk"}`, where the usual words are not used.
        network: give a Network in any case, in which a name is one site and goods may pass through it.
        maximise: accept figures that the file calls profits. Solve them with `maximise=True` too.
        max_size: the largest file to accept, in megabytes.
        on_note: called with each remark on how the file was read. By default they are logged as warnings.

    Raises:
        InvalidInput: naming the file, row and column of each fault. An ambiguous cell or layout is a fault.
    """
    return read(source, make_settings(options)).problem


def make_settings(options: SettingArguments) -> Settings:
    for name in options:
        if name not in (known := SettingArguments.__annotations__):
            raise InvalidInput.of(name, f"is not a reading option; {suggest(name, known)}")
    return Settings(**options)


def read(source: Source, settings: Settings, *, accept_profits: bool = False) -> Loaded:
    where, content = open_source(source, settings)
    if isinstance(content, str):
        return Loaded(_read_json(content, where, settings), "a JSON file")

    from .assembly import assemble
    from .roles.arrangement import arrange

    layout = arrange(content, where, settings)
    problem = assemble(layout, where, replace(settings, maximise=True) if accept_profits else settings)
    for note in dict.fromkeys(layout.notes):
        settings.on_note(note)
    return Loaded(problem, layout.form, layout.list_cells(where), layout.profit[1] if layout.profit else "")


def _read_json(text: str, where: str, settings: Settings) -> Instance:
    for name in [name for name in ("costs", "supply", "demand", "rows", "unit") if getattr(settings, name)]:
        raise InvalidInput.of(where, f"is JSON, so --{name} does not apply")
    document = parse_document(text, where)
    try:
        problem = instance_from_json(document, sort_points=settings.sort_points, network=settings.network)
    except InvalidInput as error:
        raise InvalidInput(
            Violation(f"{where}, {fault.field}" if fault.field else "", fault.message) for fault in error.violations
        ) from None
    objectives = ["cost"] if isinstance(problem, Network) else problem.objectives
    for name in [name for name in settings.objectives if name not in objectives]:
        raise InvalidInput.of(where, f"there is no objective {quote(name)}; {suggest(name, objectives)}")
    if not settings.objectives or isinstance(problem, Network):
        return problem
    chosen = {name: problem.objectives[name] for name in settings.objectives}
    if isinstance(document.get("objectives"), Mapping):  # Read again, since the others may have blocked lanes.
        tables = {name: document["objectives"][name] for name in chosen}
        return instance_from_json({**document, "objectives": tables}, sort_points=settings.sort_points)
    return replace_fields(problem, objectives=chosen)
