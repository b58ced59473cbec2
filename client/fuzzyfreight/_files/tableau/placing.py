"""Places what a survey leaves open. Each way is tried, and only a clear winner is taken."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._errors import InvalidInput
from ..layout import POINTING, NoReading, Run
from ..settings import End
from ..words.headings import MARGINS, is_corner, parse_heading
from .margins import Margins
from .survey import Survey

_HOW = f"label them Supply and Demand, or use --supply-in and --demand-in, each with first or last, or {POINTING}"
_LABELS_SEARCHED = 2000


@dataclass(frozen=True)
class Placing:
    """The lines of the names and the margins, and the rows and columns of the costs."""

    header: int | None
    names: int | None
    supply: int
    demand: int
    rows: list[int]
    columns: list[int]

    def transpose(self) -> Placing:
        return Placing(self.names, self.header, self.demand, self.supply, self.columns, self.rows)


def place(survey: Survey) -> Placing:
    """The one sound placing, or else the least faulty, so that its faults get named."""
    where = survey.grid.where
    scored = [(_count_faults(survey, way), way) for way in _list_placings(survey) if _is_credible(survey, way)]
    told = survey.settings.supply_in and survey.settings.demand_in  # Then the first, with no guessed names, wins.
    if sum(not faults for faults, _ in scored) > 1 and not told:
        raise NoReading.of(where, f"the supply and the demand could stand in more than one place; {_HOW}")
    if scored:
        return min(scored, key=lambda pair: pair[0])[1]
    margins = {"supply": survey.margin_columns, "demand": survey.margin_rows}
    if missing := [role for role, found in margins.items() if not found.main]:
        for row, column in np.argwhere(survey.worded)[:_LABELS_SEARCHED].tolist():
            if parse_heading(survey.grid.read_text(row, column), MARGINS).role in missing:
                fault = "labels no line of numbers; type each figure in digits, without a unit"
                raise NoReading.of(*survey.grid.cite(row, column, fault))
        raise NoReading.of(where, f"no {' and no '.join(missing)} was found beside the costs; {_HOW}")
    raise InvalidInput.of(where, "there are no costs between the supply and the demand")


def measure_corner(survey: Survey, placing: Placing) -> list[float]:
    """The corner as a share of the total supply and of the total demand: 1 for a grand total, NaN if unreadable."""
    grid, supply, demand = survey.grid, [placing.supply], [placing.demand]
    runs = Run(grid, demand, supply), Run(grid, placing.rows, supply), Run(grid, demand, placing.columns)
    sums = np.transpose([run.estimates.sum(axis=(1, 2)) for run in runs])
    with np.errstate(all="ignore"):
        shares = np.where(sums[:, :1] == sums[:, 1:], 1, sums[:, :1] / sums[:, 1:])
    return [min(column, key=lambda share: (np.isnan(share), abs(share - 1))) for column in shares.T.tolist()]


def _list_placings(survey: Survey) -> Iterator[Placing]:
    rows, columns = survey.margin_rows.drop_margins(survey.rows), survey.margin_columns.drop_margins(survey.columns)
    headers = [None, *rows[:1]] if survey.header is None else [survey.header]
    sides = [None, *columns[:1]] if survey.names is None else [survey.names]
    for header, names in product(headers, sides):
        down, across = [row for row in rows if row != header], [column for column in columns if column != names]
        supplies = _list_margins(survey.margin_columns, across, survey.settings.supply_in)
        for supply, demand in product(supplies, _list_margins(survey.margin_rows, down, survey.settings.demand_in)):
            sources, destinations = _select_between(down, header, demand), _select_between(across, names, supply)
            if sources and destinations:
                yield Placing(header, names, supply, demand, sources, destinations)


def _list_margins(margins: Margins, lines: list[int], end: End | None) -> list[int]:
    """Where the supply or the demand may be."""
    if margins.main:
        return [margins.main.line]
    return {"first": lines[:1], "last": lines[-1:], None: list(dict.fromkeys(lines[-1:] + lines[:1]))}[end]


def _select_between(lines: list[int], names: int | None, margin: int) -> list[int]:
    """The lines that hold costs: those on the inner side of both the names and the margin."""
    lines = [line for line in lines if line != margin]
    forwards = names is None or 2 * sum(line > names for line in lines) >= len(lines)
    if names is not None:
        lines = [line for line in lines if (line > names) == forwards]
    return [line for line in lines if (line < margin) == forwards] or lines


def _count_faults(survey: Survey, placing: Placing) -> int:
    """How many cells would be missing or wrong."""
    rows, columns, numeric, filled = placing.rows, placing.columns, survey.numeric, survey.filled
    wrong = [~numeric[rows, placing.supply], ~numeric[placing.demand, columns]]
    wrong += [survey.worded[rows[0], columns], survey.worded[rows, columns[0]]]
    if placing.header is not None and filled[placing.header, columns].any():
        wrong.append(~filled[placing.header, columns])
    if placing.names is not None and filled[rows, placing.names].any():
        wrong.append(~filled[rows, placing.names])
    return sum(map(int, map(np.count_nonzero, wrong)))


def _is_credible(survey: Survey, placing: Placing) -> bool:
    """Whether there is evidence for it, beyond what one slip of the hand would leave."""
    header, names, supply, demand = placing.header, placing.names, placing.supply, placing.demand
    told_supply = bool(survey.margin_columns.main or survey.settings.supply_in)
    told_demand = bool(survey.margin_rows.main or survey.settings.demand_in)
    # Numbers pass for names where their margin has a gap, and the other side has names too.
    guessed_header, guessed_names = header != survey.header, names != survey.names
    if (guessed_header and survey.filled[header, supply]) or (guessed_names and survey.filled[demand, names]):
        return False
    if header is None or names is None:
        if (guessed_header or guessed_names) and not (told_supply and told_demand):
            return False
    elif guessed_header and not is_corner(survey.grid.read_text(header, names)):
        return False
    # A margin with an unknown word over it looks like any other line, so it counts only in the usual place.
    named_supply = header is not None and survey.filled[header, supply] and not told_supply
    named_demand = names is not None and survey.filled[demand, names] and not told_demand
    if (named_supply and supply < placing.columns[0]) or (named_demand and demand < placing.rows[0]):
        return False
    known_supply = told_supply or (header is not None and not guessed_header and not named_supply)
    known_demand = told_demand or (names is not None and not guessed_names and not named_demand)
    if (known_supply and known_demand) or not survey.filled[demand, supply]:
        return True
    if not survey.numeric[demand, supply]:
        return survey.grid.read_text(demand, supply) == "-"
    totals = np.isclose(measure_corner(survey, placing), 1, rtol=1e-6)
    return bool(totals.all() if named_supply or named_demand else totals.any())
