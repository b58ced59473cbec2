"""Says in words why no plan exists."""

from __future__ import annotations

from fuzzyfreight import Problem
from fuzzyfreight._model.names import Names
from fuzzyfreight._text import format_figure, join_names
from fuzzyfreight._typing import Indices

from ..plans import Blockage
from .layers import LayerChecker
from .tableau import TableauChecker

_NAMED = 8
_NO_SHIPMENTS = "With these blocked lanes, no fuzzy shipments meet every point of the supplies and demands."
_NO_ORDER = (
    "Each point of the supplies and demands can be met on its own, but with these blocked lanes no plan can meet them "
    "all with shipments that grow from point to point. Open a lane, or use exact, which ships crisp quantities."
)


def explain_layers(problem: Problem, layers: LayerChecker, blockage: Blockage) -> str:
    """Raises CheckFailed unless the blockage rules out all fuzzy shipments."""
    if blockage.ray is not None:
        layers.check_ray(blockage.ray)
        return _NO_ORDER if blockage.point == len(layers.points) else _NO_SHIPMENTS
    reason = explain_blockage(problem, layers.points[blockage.point], blockage, priced=False)
    return reason if len(layers.points) == 1 else f"At point {blockage.point + 1} of the supplies and demands: {reason}"


def explain_blockage(problem: Problem, checker: TableauChecker, blockage: Blockage, *, priced: bool) -> str:
    """Raises CheckFailed unless the blockage rules out every plan. `priced`: the method can take shortage costs."""
    shortfall = checker.check_blockage(blockage)
    sources, destinations = problem.source_names, problem.destination_names
    members, partners = blockage.members, shortfall.partners
    needed, possible = format_figure(shortfall.needed), format_figure(shortfall.possible)
    one = len(members) == 1
    them, s = ("it", "s") if one else ("them", "")
    remedy = (
        "Open a lane, raise a limit, or give shortage costs"
        if priced
        else "Open a lane, or use exact with shortage costs"
    )
    effort = "exact with --best-effort, which delivers as much as can be"
    match blockage.kind:
        case "lane-limits":
            ends = zip(*problem.lanes.find_ends(members[:_NAMED]), strict=True)
            lanes = join_names([f"{sources[i]} to {destinations[j]}" for i, j in ends], len(members))
            return f"No whole number lies between the minimum and the capacity of {lanes}."
        case "source-minimums":
            return f"The minimums from {_name(sources, members)} add up to {needed}, but the supply is {possible}."
        case "destination-minimums":
            return f"The minimums to {_name(destinations, members)} add up to {needed}, but the demand is {possible}."
        case "unreachable":
            supplied = (
                f"only {_name(sources, partners)} can reach {them}, with at most {possible}"
                if len(partners)
                else f"no open lane leads to {them}"
            )
            return (
                f"{_name(destinations, members)} need{s} {needed}, but {supplied}. "
                f"{remedy} so that demand may go unmet. Or use {effort}."
            )
        case _:
            taken = (
                f"can reach only {_name(destinations, partners)}, which can take at most {possible}"
                if len(partners)
                else f"ha{'s' if one else 've'} no open lane"
            )
            return (
                f"Demand is at least as great as supply, so all supply must be shipped. {_name(sources, members)} "
                f"hold{s} {needed}, but {taken}; the other destinations are cut off from {them}. "
                f"{remedy} so that supply may stay where it is. Or use {effort}."
            )


def _name(names: Names, places: Indices) -> str:
    return join_names([names[place] for place in places[:_NAMED]], len(places))
