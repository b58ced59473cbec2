"""Gives the columns of a list of lanes their roles."""

from __future__ import annotations

import re

from ..._errors import InvalidInput
from ..._model.schema import TABLES
from ..._text import quote
from ..layout import SIDES, Directory, Layout
from ..settings import Settings
from ..words.headings import Heading, is_other_measure, split_words
from ..words.units import MONEY, VEHICLES, is_load, read_measure
from .headed import HeadedList
from .rows import fill_down, settle_rows

_LOADS = ("capacity", "minimum", "minimum_if_used")


def guess_ends(lanes: HeadedList) -> dict[str, list[int]]:
    """The columns that may name each end. Where headings do not say, the source stands before the destination."""
    ends = {role: lanes.find_role(role) for role in SIDES.values()}
    if all(ends.values()):
        return ends
    names = sorted([*ends["source"], *ends["destination"], *lanes.list_free()])
    worded = [column for column in names if lanes.is_worded(column) or lanes.headings[column].role]
    pair = (worded if len(worded) > 1 else names)[:2]
    if (len(ends["destination"]) == 1 and pair[:1] == ends["destination"]) or ends["source"] == pair[1:]:
        pair.reverse()
    return {"source": pair[:1], "destination": pair[1:]}


def take_lanes(lanes: HeadedList, known: dict[str, Directory], settings: Settings) -> dict[str, list[int]]:
    """Takes all but the keys, and gives the columns of each objective."""
    _take_ends(lanes, known)
    _tell_modes_from_points(lanes)
    _tell_limits_from_points(lanes, settings)
    _heed_units(lanes)
    objectives = {name: lanes.find_objective(name) for name in settings.objectives} or _find_cost(lanes, settings)
    objectives = {name: lanes.order(name, columns) for name, columns in objectives.items()}
    for column in TABLES["lanes"].values():
        if column.kind != "name" and column.name != "cost":
            lanes.take_values(column.name)
    ends = [lanes.taken[role][0] for role in SIDES.values()]
    settle_rows(lanes, sorted(ends), Directory([name for side in known.values() for name in side.names]))
    fill_down(lanes, min(ends))
    return objectives


def add_lanes(layout: Layout, lanes: HeadedList, objectives: dict[str, list[int]]) -> None:
    layout.tables["lanes"] = lanes.make_columns()
    layout.objectives = {name: list(map(lanes.make_run, columns)) for name, columns in objectives.items()}
    for column, *_ in objectives.values():
        if lanes.headings[column].role == "profit":
            layout.profit = lanes.locate(column), lanes.texts[column]
        elif "maximised" in lanes.grid.title:
            layout.profit = lanes.grid.where, "maximize"


def _take_ends(lanes: HeadedList, known: dict[str, Directory]) -> None:
    """Names decide before headings that are not known. Where they fit either way, the order of the columns does."""
    guessed = {} if lanes.has_roles(*SIDES.values()) or not lanes.header.is_written else guess_ends(lanes)
    for role, side in known.items():
        columns = guessed.get(role, [])
        if columns and side.count_known(names := list(lanes.list_cells(columns))) == len(names):
            lanes.take(role, columns)
        else:
            lanes.take_names(role, side)
    if guessed and lanes.grid.markup.has_addresses:
        start, end = (quote(lanes.texts[lanes.taken[role][0]]) for role in known)
        lanes.notes.append(f"{lanes.grid.where}: by the names in them, lanes run from the column {start} to {end}")


def _find_cost(lanes: HeadedList, settings: Settings) -> dict[str, list[int]]:
    costs, profits = lanes.find_values("cost", main=True), lanes.find_values("profit")
    if profits and (settings.maximise or not lanes.find_role("cost")):
        return {"cost": lanes.find_values("profit", main=not lanes.find_role("cost"))}
    if costs or lanes.find_role("cost_per_km"):
        return {"cost": costs} if costs else {}
    spare = [column for column in lanes.list_free() if lanes.is_numeric(column) and lanes.texts[column]]
    spare = [column for column in spare if not is_other_measure(lanes.texts[column])]
    if len({lanes.headings[column].subject for column in spare}) != 1:
        raise lanes.refuse_missing("cost")
    lanes.notes.append(f"{lanes.locate(spare[0])}: {quote(lanes.texts[spare[0]])} was taken for the cost of a unit")
    return {"cost": spare}


def _tell_modes_from_points(lanes: HeadedList) -> None:
    """`mode` is the likely value if it holds numbers, and is needed as one."""
    for column, text in enumerate(lanes.texts):
        if split_words(text) == "mode" and not lanes.headings[column].role:
            has_ends = any(found.part in ("low", "high") for found in lanes.headings)
            if not lanes.is_numeric(column) or (lanes.find_role("cost") and not has_ends):
                lanes.headings[column] = Heading("mode", "", "" if "mode" in lanes.header.chosen else "mode")


def _tell_limits_from_points(lanes: HeadedList, settings: Settings) -> None:
    """A bare `min` or `max` is an end of the cost where the cost has no column of its own; otherwise a limit."""
    texts = lanes.texts
    bare = {column: found.part for column, found in enumerate(lanes.headings) if found.part and not found.subject}
    limits = [column for column in bare if texts[column].lower()[:3] in ("min", "max")]
    measured = [
        column for column in limits if " " in split_words(texts[column]) or any(read_measure(texts[column])[:2])
    ]
    priced = [column for column in limits if _is_money(lanes, column)]
    own = bool(lanes.find_role("cost") or settings.objectives) and "likely" not in bare.values()
    has_loads = any(" " in split_words(texts[column]) for column in limits if column not in priced)  # As in max_qty.
    if (not own and len(bare) == len(set(bare.values())) and not has_loads) or len(priced) == len(bare) == 2:
        return
    if len(limits) > 1 and len(lanes.find_role("cost")) == 1 and not measured and not priced:
        raise InvalidInput.of(
            lanes.locate(limits[0]),
            f"{quote(texts[limits[0]])} and {quote(texts[limits[1]])} may be the ends of the cost, or limits on the "
            "load; head them cost_low and cost_high, or use --column minimum=HEADING and --column capacity=HEADING",
        )
    for column in limits:
        role = "minimum" if bare[column] == "low" else "capacity"
        if (
            column not in measured
            and role not in settings.columns
            and re.search(r"[(\[](?!units?|qty)", texts[column].lower())
        ):
            fault = f"may limit the load, or something else; remove it, or use --column {role}=HEADING"
            raise InvalidInput.of(lanes.locate(column), f"{quote(texts[column])} {fault}")
        lanes.headings[column] = Heading(texts[column], "", "" if role in settings.columns else role)


def _heed_units(lanes: HeadedList) -> None:
    """A unit overrules a word: `Minimum (EUR)` is no load, and `Cost (EUR/km)` is not for the whole way."""
    sizes = [column for column in lanes.find_role("capacity") if _is_per_truck(lanes.texts[column])]
    has_trucks = bool(sizes or lanes.find_role("truck_size"))
    for column, found in enumerate(lanes.headings):
        label = lanes.grid.read_label(lanes.header.row, column) if lanes.header.is_written and found.role else ""
        role, per = found.role, read_measure(label).per
        if role in lanes.header.chosen or not label:
            continue
        if role == "cost" and per and per.dimension == "distance":
            role = "cost_per_km" if per.size == 1 else ""
        elif role == "cost" and _is_per_truck(label) and has_trucks:
            role = "truck_cost"
        elif column in sizes:
            role = "truck_size"
        elif role in _LOADS and (not is_load(label) or _is_money(lanes, column)):
            role = ""
            lanes.used.add(column)
            lanes.notes.append(
                f"{lanes.locate(column)}: ignored {quote(lanes.texts[column])}, which is not an amount of goods"
            )
        lanes.headings[column] = found._replace(role=role)
    for column in (
        [] if lanes.find_role("truck_cost") or "truck_size" in lanes.header.chosen else lanes.find_role("truck_size")
    ):
        if split_words(lanes.texts[column]) != "truck size":  # Where trucks cost nothing, their size limits nothing.
            lanes.headings[column] = Heading(lanes.texts[column], "", "")


def _is_per_truck(text: str) -> bool:
    per = read_measure(text).per
    return per is not None and per.dimension in VEHICLES


def _is_money(lanes: HeadedList, column: int) -> bool:
    unit = read_measure(lanes.make_run(column).label).unit
    cells = lanes.make_run(column).take(range(min(len(lanes.rows), 50)))
    return (unit is not None and unit.dimension in MONEY) or (
        len(cells) > 0 and any(each.currency for each in cells.scan.patterns)
    )
