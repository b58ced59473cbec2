"""A method's trace and notes, for a person at a terminal."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import groupby, islice
from typing import TypeVar

from rich.table import Table

from ..._fuzzy.number import FuzzyNumber
from ..._results.explanation import Cell, Figure, Priorities, Step, StepTable
from ..._results.solution import Solution
from ..._wording.figures import format_amount, format_fuzzy
from ..terminal import make_text, out, print_line
from .tables import make_table, split_table

_MOST_LISTED_STEPS = 60
_MOST_NAMES = 8
_DUMMY = "(dummy)"
_Item = TypeVar("_Item")


def show_explanation(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
    if solution.ahp is not None:
        _show_priorities("sources", solution.ahp.sources)
        _show_priorities("destinations", solution.ahp.destinations)
        print_line()
    if solution.trace:
        _show_trace(solution.trace)
    notes = [
        f"{title}: {list_first(numbers.items(), lambda item: f'{item[0]} {format_fuzzy(item[1])}')}"
        for title, numbers in (("Fuzzy surplus", solution.fuzzy_surplus), ("Fuzzy shortage", solution.fuzzy_shortage))
        if any(len(number.points) > 1 for number in numbers.values())
    ]
    if solution.outlets:
        outlets = list_first(solution.outlets, lambda o: f"{o.source} to {o.destination} at {format_amount(o.cost)}")
        notes.append(f"Cheapest outlet for each surplus: {outlets}")
    for note in [*notes, ""] if notes else []:
        print_line(note)


def _show_priorities(side: str, found: Priorities) -> None:
    weights = list_first(found.weights.items(), lambda item: f"{item[0]} {item[1]:.3f}")
    print_line(f"AHP weights of {side}: {weights}")
    print_line(
        f"  lambda max {found.lambda_max:.3f}, CI {found.consistency_index:z.3f}, CR {found.consistency_ratio:z.3f}"
    )


def list_first(items: Collection[_Item], describe: Callable[[_Item], str]) -> str:
    """The first few, and a count of the rest."""
    shown = [describe(item) for item in islice(items, _MOST_NAMES)]
    return "; ".join(shown + [f"{len(items) - len(shown):,} more"] * (len(items) > len(shown)))


def _show_trace(steps: Sequence[Step]) -> None:
    """Steps that have a table are drawn one by one, and the others are listed."""
    for layer, in_layer in groupby(enumerate(steps, 1), key=lambda numbered: numbered[1].layer):
        if layer is not None:
            print_line(f"Layer {layer}", "bold underline")
        for (drawn, _), group in groupby(in_layer, key=lambda pair: (pair[1].table is not None, pair[1].kind)):
            if drawn:
                for number, step in group:
                    _show_step(number, step)
            else:
                _list_steps(list(group))


def _list_steps(numbered: Sequence[tuple[int, Step]]) -> None:
    first = numbered[0][1]
    score = next((step.score_name for _, step in numbered if step.score_name), "")
    headings = ["Step", "From", "To", "Shipped" if first.kind == "ship" else "Moved by MODI"]
    rows = []
    for number, step in numbered[:_MOST_LISTED_STEPS]:
        cells = [number, step.source or _DUMMY, step.destination or _DUMMY, _format_quantity(step)]
        rows.append(cells + [_format_entry(step.score)] * bool(score))
    out.print(make_table([*headings, *[score.capitalize()] * bool(score)], rows, names=3))
    if len(numbered) > _MOST_LISTED_STEPS:
        print_line(f"And {len(numbered) - _MOST_LISTED_STEPS:,} more steps, which --json gives.", "dim")
    print_line()


def _show_step(number: int, step: Step) -> None:
    assert step.table is not None
    key = "" if step.kind == "ship" else ", with the basis's quantities in <angles>"
    print_line(f"Step {number}. {step.table.title}{key}", "bold")
    for place, panel in enumerate(_draw_step(step, step.table)):
        if place:
            print_line()
        out.print(panel)
    chosen = _name_lane(Cell(step.source, step.destination))
    reason = "" if step.score is None else f" ({step.score_name}: {format_amount(step.score)})"
    if step.kind == "ship":
        print_line(f"Ship {_format_quantity(step)} from {chosen}{reason}.")
    elif step.leaving is not None:
        corners = ", ".join(f"{'-' if at % 2 else '+'} {_name_lane(cell)}" for at, cell in enumerate(step.loop))
        print_line(f"{chosen} enters{reason}, and {_name_lane(step.leaving)} leaves.")
        print_line(f"Move {_format_quantity(step)} round the loop: {corners}.")
    else:
        print_line("No cell can lower the cost.")
    print_line()


def _draw_step(step: Step, given: StepTable) -> Iterator[Table]:
    """The chosen cell stands in square brackets, so that it shows without colour too."""
    margins = ("Supply", "Demand") if step.kind == "ship" else ("u", "v")
    rows = []
    for row, source in enumerate(given.sources):
        cells = []
        for column, destination in enumerate(given.destinations):
            held = given.quantities[row][column] if given.quantities else None
            shown = _format_entry(given.entries[row][column]) if held is None else f"<{_format_entry(held)}>"
            chosen = step.kind != "test" and (source, destination) == (step.source, step.destination)
            cells.append(
                make_text(f"[{shown}]", "bold reverse") if chosen else make_text(shown, "" if held is None else "cyan")
            )
        rows.append([make_text(source or _DUMMY), *cells, make_text(_format_entry(given.source_margin[row]), "dim")])
    rows.append([make_text(words, "dim") for words in (margins[1], *map(_format_entry, given.destination_margin), "")])
    headings = ["", *(name or _DUMMY for name in given.destinations), margins[0]]
    return split_table(headings, rows)


def _name_lane(cell: Cell) -> str:
    return f"{cell.source or _DUMMY} to {cell.destination or _DUMMY}"


def _format_quantity(step: Step) -> str:
    fuzzy = step.fuzzy_quantity
    points = "" if fuzzy is None or len(fuzzy.points) == 1 else f" = {format_fuzzy(fuzzy)}"
    return format_amount(step.quantity) + points


def _format_entry(figure: Figure) -> str:
    return "-" if figure is None else format_fuzzy(figure) if isinstance(figure, FuzzyNumber) else format_amount(figure)
