"""The `template` command."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..._errors import InvalidInput
from ..._files.export.writing import check_output, replace_file
from ..._model.schema import VECTORS
from ..terminal import say

if TYPE_CHECKING:
    from ..._files.export.sheets import Rows

_PENALTIES = [column for column in VECTORS if not column.required]
_CELLS = [
    ["A value may be one number, a range such as 4..6, or low, likely and high, such as (4, 5, 8)."],
    ["Type x in place of a cost where there is no lane."],
    ["Supply and demand need not add up to the same total."],
    ["Run 'fuzzyfreight check' on this file to see how it is understood, then 'fuzzyfreight solve'."],
]
_TABLEAU: dict[str, Rows] = {
    "Cost": [
        ["From / To", "Store A", "Store B", "Store C", "Supply"],
        ["Depot 1", "(4, 5, 8)", "7", "(5, 6, 7)", "(90, 100, 120)"],
        ["Depot 2", "x", "(2, 3, 4, 6)", "4..6", "80"],
        ["Demand", "(50, 60, 80)", "75", "40"],
    ],
    "Help": [
        ["How to fill this in"],
        ["Type over the example in the sheet Cost. Insert a row for each source and a column for each destination."],
        ["The middle holds the cost of shipping one unit. The cells are text, so that nothing turns into a date."],
        *_CELLS,
        ["Optional: a row 'Shortage cost' under Demand, and a column 'Surplus cost' after Supply."],
        ["Optional: sheets 'Capacity' and 'Minimum', with the same names around each lane's limit."],
        ["For a second objective, copy the sheet Cost and name the copy, say, Time."],
    ],
}
_LISTS: dict[str, Rows] = {
    "Lanes": [
        ["source", "destination", "cost_low", "cost_likely", "cost_high", "capacity", "minimum"],
        ["Depot 1", "Store A", 4, 5, 8],
        ["Depot 1", "Store B", None, 7],
        ["Depot 1", "Store C", 5, 6, 7],
        ["Depot 2", "Store B", 2, 3.5, 6, 60],
        ["Depot 2", "Store C", 4, 5, 6],
    ],
    "Supply": [
        ["source", "supply_low", "supply_likely", "supply_high"],
        ["Depot 1", 90, 100, 120],
        ["Depot 2", None, 80],
    ],
    "Demand": [
        ["destination", "demand_low", "demand_likely", "demand_high"],
        ["Store A", 50, 60, 80],
        ["Store B", None, 75],
        ["Store C", None, 40],
    ],
    "Help": [
        ["How to fill this in"],
        ["Type over the example, with a row for each source, destination and lane. Leave out lanes that do not exist."],
        ["A cost is that of shipping one unit. Fill in just the likely value if it is certain."],
        ["Leave capacity and minimum empty where a lane has no limit."],
        *_CELLS[2:],
        *([f"Optional: a column {each.name} in {each.table.title()}. {each.help}"] for each in _PENALTIES),
        ["For a second objective, add a column such as time, and solve with --objective cost --objective time."],
    ],
}


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The workbook to write.")] = Path("problem.xlsx"),
    lanes: Annotated[
        bool, typer.Option("--lanes", help="Lists of lanes, supply and demand, in place of a tableau.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a workbook to fill in, with a small example in it."""
    from ..._files.export.sheets import write_workbook

    check_output(file, [".xlsx"])
    if file.exists() and not force:
        raise InvalidInput.of(str(file), "exists already; give another name, or replace it with --force")
    with replace_file(file) as temporary:
        write_workbook(temporary, _LISTS if lanes else _TABLEAU, typed_as_text=not lanes)
    say(f"Wrote {file}. Fill it in, then run: fuzzyfreight check {shlex.quote(str(file))}")
