"""A method's trace and notes, for a person at a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

from rich.table import Table

from ..._fuzzy.number import FuzzyNumber
from ..._results.explanation import Cell, Figure, Priorities, Step, StepTable
from ..._results.solution import Solution
from ..terminal import make_text, out
from .formats import add_row, format_amount, format_fuzzy, make_line, make_table
from .panels import panels

_MOST_LISTED_STEPS = 60
_MOST_NAMES = 8
_DUMMY = "(dummy)"


def show_explanation(solution: Solution) -> None:
    """Prints nothing if the solution has none."""
    if solution.ahp is not None:
        _show_priorities("sources", solution.ahp.sources)
        _show_priorities("destinations", solution.ahp.destinations)
        make_line()
    if solution.trace:
        _show_trace(solution.trace)
    notes = [
        *_leftovers("Fuzzy surplus", solution.fuzzy_surplus),
        *_leftovers("Fuzzy shortage", solution.fuzzy_shortage),
    ]
    if solution.outlets:
        outlets = [f"{o.source} to {o.destination} at {format_amount(o.cost)}" for o in solution.outlets[:_MOST_NAMES]]
        notes.append(f"Cheapest outlet for each surplus: {_joined(outlets, len(solution.outlets))}")
    for note in [*notes, ""] if notes else []:
        make_line(note)


def _show_priorities(side: str, found: Priorities) -> None:
    weights = [f"{name} {weight:.3f}" for name, weight in islice(found.weights.items(), _MOST_NAMES)]
    make_line(f"AHP weights of {side}: {_joined(weights, len(found.weights))}")
    make_line(
        f"  lambda max {found.lambda_max:.3f}, CI {found.consistency_index:z.3f}, CR {found.consistency_ratio:z.3f}"
    )


def _leftovers(title: str, numbers: Mapping[str, FuzzyNumber]) -> list[str]:
    shown = [f"{name} {format_fuzzy(number)}" for name, number in islice(numbers.items(), _MOST_NAMES)]
    return [f"{title}: {_joined(shown, len(numbers))}"] if any(len(n.points) > 1 for n in numbers.values()) else []


def _joined(shown: list[str], total: int) -> str:
    return "; ".join(shown + [f"{total - len(shown):,} more"] * (total > len(shown)))


def _show_trace(steps: Sequence[Step]) -> None:
    """Steps that have a table are drawn one by one, and the others are listed."""
    for layer, in_layer in groupby(enumerate(steps, 1), key=lambda numbered: numbered[1].layer):
        if layer is not None:
            make_line(f"Layer {layer}", "bold underline")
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
    listed = make_table(*headings, *[score.capitalize()] * bool(score), names=3)
    for number, step in numbered[:_MOST_LISTED_STEPS]:
        cells = [number, step.source or _DUMMY, step.destination or _DUMMY, _quantity(step)]
        add_row(listed, *cells, *[_figure(step.score)] * bool(score))
    out.print(listed)
    if len(numbered) > _MOST_LISTED_STEPS:
        make_line(f"And {len(numbered) - _MOST_LISTED_STEPS:,} more steps, which --json gives.", "dim")
    make_line()


def _show_step(number: int, step: Step) -> None:
    assert step.table is not None
    key = "" if step.kind == "ship" else ", with the basis's quantities in <angles>"
    make_line(f"Step {number}. {step.table.title}{key}", "bold")
    for place, panel in enumerate(_drawn(step, step.table)):
        if place:
            make_line()
        out.print(panel)
    chosen = _lane(Cell(step.source, step.destination))
    reason = "" if step.score is None else f" ({step.score_name}: {format_amount(step.score)})"
    if step.kind == "ship":
        make_line(f"Ship {_quantity(step)} from {chosen}{reason}.")
    elif step.leaving is not None:
        corners = ", ".join(f"{'-' if at % 2 else '+'} {_lane(cell)}" for at, cell in enumerate(step.loop))
        make_line(f"{chosen} enters{reason}, and {_lane(step.leaving)} leaves.")
        make_line(f"Move {_quantity(step)} round the loop: {corners}.")
    else:
        make_line("No cell can lower the cost.")
    make_line()


def _drawn(step: Step, given: StepTable) -> Iterator[Table]:
    """The chosen cell stands in square brackets, so that it shows without colour too."""
    margins = ("Supply", "Demand") if step.kind == "ship" else ("u", "v")
    rows = []
    for row, source in enumerate(given.sources):
        cells = []
        for column, destination in enumerate(given.destinations):
            held = given.quantities[row][column] if given.quantities else None
            shown = _figure(given.entries[row][column]) if held is None else f"<{_figure(held)}>"
            chosen = step.kind != "test" and (source, destination) == (step.source, step.destination)
            cells.append(
                make_text(f"[{shown}]", "bold reverse") if chosen else make_text(shown, "" if held is None else "cyan")
            )
        rows.append([make_text(source or _DUMMY), *cells, make_text(_figure(given.source_margin[row]), "dim")])
    rows.append([make_text(words, "dim") for words in (margins[1], *map(_figure, given.destination_margin), "")])
    headings = ["", *(name or _DUMMY for name in given.destinations), margins[0]]
    return panels([make_text(heading) for heading in headings], rows, out.width)


def _lane(cell: Cell) -> str:
    return f"{cell.source or _DUMMY} to {cell.destination or _DUMMY}"


def _quantity(step: Step) -> str:
    fuzzy = step.fuzzy_quantity
    return format_amount(step.quantity) + (
        "" if fuzzy is None or len(fuzzy.points) == 1 else f" = {format_fuzzy(fuzzy)}"
    )


def _figure(figure: Figure) -> str:
    return "-" if figure is None else format_fuzzy(figure) if isinstance(figure, FuzzyNumber) else format_amount(figure)
