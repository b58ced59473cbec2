"""The `template` command."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..._errors import InvalidInput
from ..._files.export.writing import check_output, replace_file
from ..._model.schema import COLUMNS, TABLES, VECTORS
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


_NETWORK: dict[str, list[dict[str, str | float]]] = {
    "sites": [
        {"name": "Hub", "capacity": 250, "handling_cost": 0.5, "storage": 60, "holding_cost": 0.2},
        {"name": "Store A", "group": "Stores"},
        {"name": "Store B", "group": "Stores"},
    ],
    "products": [{"name": "Flour", "size": 1}, {"name": "Bran", "size": 2}],
    "supply": [
        {"source": "Mill", "product": "Flour", "supply": "(90, 100, 120)", "supply_cost": 10},
        {"source": "Mill", "product": "Bran", "supply": 30},
    ],
    "demand": [
        {"destination": "Store A", "product": "Flour", "period": "Week 1", "demand": "(50, 60, 80)"},
        {"destination": "Store A", "product": "Flour", "period": "Week 2", "demand": 120},
        {"destination": "Store B", "product": "Bran", "demand": "20..30"},
    ],
    "lanes": [
        {"source": "Mill", "destination": "Hub", "mode": "road", "cost": "(4, 5, 8)"},
        {"source": "Mill", "destination": "Hub", "mode": "rail", "cost": 2, "capacity": 80, "lead_time": 1},
        {"source": "Hub", "destination": "Stores", "mode": "road", "cost": 3},
    ],
}


def _lay_out_network() -> dict[str, Rows]:
    """A sheet for each table with every column that the schema has, and the meaning of each."""
    sheets: dict[str, Rows] = {
        table.title(): [list(TABLES[table]), *([record.get(column) for column in TABLES[table]] for record in records)]
        for table, records in _NETWORK.items()
    }
    steps = [
        ["Type over the example. Only Supply, Demand and Lanes are needed; delete a sheet that you do not use."],
        ["Leave a cell empty where it does not apply. Periods lists the periods in their order."],
        ["A cost, supply or demand may be one number, a range such as 4..6, or low, likely and high: (4, 5, 8)."],
        _CELLS[-1],
    ]
    meanings = [[f"{column.table.title()}, {column.name}: {column.help}"] for column in COLUMNS]
    return sheets | {
        "Periods": [["period"], ["Week 1"], ["Week 2"]],
        "Help": [["How to fill this in"], *steps, [], *meanings],
    }


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The workbook to write.")] = Path("problem.xlsx"),
    lanes: Annotated[
        bool, typer.Option("--lanes", help="Lists of lanes, supply and demand, in place of a tableau.")
    ] = False,
    network: Annotated[
        bool, typer.Option("--network", help="A network, with hubs, modes, products and periods.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a workbook to fill in, with a small example in it."""
    from ..._files.export.sheets import write_workbook

    check_output(file, [".xlsx"])
    if lanes and network:
        raise InvalidInput.of("--network", "cannot go with --lanes; a network has a list of lanes anyway")
    if file.exists() and not force:
        raise InvalidInput.of(str(file), "exists already; give another name, or replace it with --force")
    with replace_file(file) as temporary:
        write_workbook(
            temporary, _lay_out_network() if network else _LISTS if lanes else _TABLEAU, typed_as_text=not lanes
        )
    say(f"Wrote {file}. Fill it in, then run: fuzzyfreight check {shlex.quote(str(file))}")
