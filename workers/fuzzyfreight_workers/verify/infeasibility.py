"""Says in words why no plan exists."""

from __future__ import annotations

from fuzzyfreight import Problem
from fuzzyfreight._model.names import Names
from fuzzyfreight._typing import Indices
from fuzzyfreight._wording.text import format_figure, join_names

from ..formulation.tableau import Tableau
from ..plans import Blockage
from .checker import Shortfall

_NAMED = 8


def explain(problem: Problem, tableau: Tableau, blockage: Blockage, shortfall: Shortfall) -> str:
    sources, destinations = problem.source_names, problem.destination_names
    members, partners = blockage.members, shortfall.partners
    needed, possible = format_figure(shortfall.needed), format_figure(shortfall.possible)
    one = len(members) == 1
    them, s = ("it", "s") if one else ("them", "")
    match blockage.kind:
        case "lane-limits":
            ends = zip(*tableau.lanes.ends(members[:_NAMED]), strict=True)
            lanes = join_names([f"{sources[i]} to {destinations[j]}" for i, j in ends], len(members))
            return f"No whole number lies between the minimum and the capacity of {lanes}."
        case "source-minimums":
            return f"The minimums from {_named(sources, members)} add up to {needed}, but the supply is {possible}."
        case "destination-minimums":
            return f"The minimums to {_named(destinations, members)} add up to {needed}, but the demand is {possible}."
        case "unreachable":
            supplied = (
                f"only {_named(sources, partners)} can reach {them}, with at most {possible}"
                if len(partners)
                else f"no open lane leads to {them}"
            )
            return (
                f"{_named(destinations, members)} need{s} {needed}, but {supplied}. "
                "Open a lane, raise a limit, or give shortage costs so that demand may go unmet."
            )
        case "stranded":
            taken = (
                f"can reach only {_named(destinations, partners)}, which can take at most {possible}"
                if len(partners)
                else f"ha{'s' if one else 've'} no open lane"
            )
            return (
                f"Demand is at least as great as supply, so all supply must be shipped. {_named(sources, members)} "
                f"hold{s} {needed}, but {taken}; the other destinations are cut off from {them}. "
                "Open a lane, raise a limit, or give shortage costs so that supply may stay where it is."
            )


def _named(names: Names, places: Indices) -> str:
    return join_names([names[place] for place in places[:_NAMED]], len(places))
