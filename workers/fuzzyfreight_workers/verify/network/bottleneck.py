"""Confirms that a network has no plan, or no least cost, and says why in the user's own names."""

from __future__ import annotations

import numpy as np

from fuzzyfreight import InvalidInput
from fuzzyfreight._text import format_figure, format_name, join_names

from ...routing import LaneFigures, Prices, Routing
from ..proof import require
from .duality import Duality, Terms
from .ledger import Ledger
from .quantities import rank_column
from .rules import Rules

_NAMED = 6
_ADVICE = "Raise a limit, give shortage costs, or use --best-effort to deliver as much as can be."
_NEEDS = {"demand": "the demand of", "lane": "the minimum of the lane from"}
_LIMITS = {
    "supply": "the supply of",
    "demand": "the demand of",
    "lane": "the capacity of the lane from",
    "capacity": "the capacity of",
    "storage": "the storage of",
}


def explain_infeasibility(rules: Rules, ray: Prices) -> str:
    """Raises CheckFailed unless the ray rules out every plan."""
    none, nothing = np.empty(0, int), np.zeros(rules.shape)
    idle = Routing(LaneFigures(none, none, none, none, np.empty(0)), none, nothing, nothing, nothing)
    terms = Duality(Ledger(rules, idle), ray, costed=False).list_terms()
    gaps = np.concatenate([each.gaps for each in terms])
    require(gaps.sum() < -1e-15 * np.abs(gaps).sum(), "the problem was called infeasible without proof")
    least = 1e-9 * max(np.abs(each.reduced).max(initial=0) for each in terms)
    needs, limits = _list_causes(rules, terms, -1, least), _list_causes(rules, terms, 1, least)
    if any(each.kind == "demand" and (each.gaps < 0).any() for each in terms):
        cause = f"The bottleneck is {limits}" if limits else "No lane can bring the goods there in time"
        return f"No plan can meet {needs}. {cause}. {_ADVICE}"
    cause = f"The bottleneck is {limits}" if limits else "Nothing can supply those goods, or nothing can take them"
    return f"No plan can meet {needs}. {cause}. Lower a minimum or raise a limit: --best-effort relaxes only demand."


def explain_crossed_limits(rules: Rules) -> str | None:
    """A lane on which more must go than may."""
    least, most = rules.unit_limits
    for period, product, lane in np.argwhere((least > most) & rules.lanes.usable)[:1]:
        name = _name_cell(rules, "lane", period, product, lane)
        owed, allowed = (format_figure(limit[period, product, lane]) for limit in (least, most))
        return f"No plan can use the lane from {name}: it must carry {owed} units, and may carry only {allowed}."
    return None


def explain_search(rules: Rules) -> str:
    """Where goods that could be split freely would have a plan."""
    network, options = rules.network, rules.options
    rules_in_use = {
        "single_source": "single_source" in network.sites,
        "minimum_if_used": "minimum_if_used" in network.lanes,
        "--max-open": options.max_open is not None,
        "--whole-units": options.whole_units,
    }
    causes = join_names([name for name, used in rules_in_use.items() if used])
    require(bool(causes), "the problem was called infeasible without proof")
    return f"The lanes could carry the demand, but the search found that no plan also keeps to {causes}. {_ADVICE}"


def refuse_cycle(rules: Rules, cycle: Routing) -> InvalidInput:
    """Raises CheckFailed unless these lanes make a cycle that gains without limit."""
    ledger, legs = Ledger(rules, cycle), cycle.shipments
    handling = rank_column(rules.network.sites, "handling_cost", rules.options)[legs.sources]
    gain, onward = (
        -float((ledger.at_shipments(rules.lane_costs) + handling).sum()),
        dict(zip(legs.sources, legs.destinations, strict=True)),
    )
    limits = np.minimum(ledger.at_shipments(rules.unit_limits[1]), rules.site_capacities[legs.sources])
    closed = sorted(onward) == sorted(onward.values())
    require(closed and gain > 0 and np.isinf(limits).all(), "the problem was called unbounded without proof")
    route = [min(onward)]
    while len(route) == 1 or route[-1] != route[0]:
        route.append(onward[route[-1]])
    names = [format_name(rules.network.site_names[site]) for site in route]
    shown = " to ".join(names if len(names) <= 30 else [*names[:28], "...", names[-1]])
    return InvalidInput.of(
        "lanes",
        f"the cycle {shown} gains {format_figure(gain)} a unit{_name_when(rules, legs.periods[0], cycle.products[0])}, "
        "without limit; raise a cost on it, or give one of its lanes a capacity",
    )


def _list_causes(rules: Rules, terms: list[Terms], sign: int, least: float) -> str:
    """The needs (sign -1) or the limits (1) that the proof rests on, the weightiest first."""
    words, causes, count = _NEEDS if sign < 0 else _LIMITS, [], 0
    for each in terms:
        chosen = np.flatnonzero((-sign * each.reduced > least) & ((each.best > 0) | (sign > 0)))
        if each.kind == "storage":  # A site that was never meant to keep anything is no bottleneck.
            chosen = chosen[rules.network.sites.given("storage")[each.cells[2][chosen]]]
        count += len(chosen)
        for at in chosen[np.argsort(-sign * each.gaps[chosen], kind="stable")][:_NAMED]:
            name = _name_cell(rules, each.kind, *(axis[at] for axis in each.cells))
            causes.append(
                (-sign * each.gaps[at], f"{words[each.kind]} {name} ({format_figure(float(f'{each.best[at]:.7g}'))})")
            )
    return _join([text for _, text in sorted(causes)[:_NAMED]], count)


def _join(phrases: list[str], count: int) -> str:
    *first, last = [*phrases, *[f"{count - len(phrases):,} more"] * (count > len(phrases))] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _name_cell(rules: Rules, kind: str, period: int, product: int, place: int) -> str:
    network, lanes = rules.network, rules.lanes
    if kind != "lane":
        return format_name(network.site_names[place]) + _name_when(rules, period, product)
    ends = " to ".join(format_name(network.site_names[end[place]]) for end in (lanes.sources, lanes.destinations))
    mode = f" by {format_name(network.mode_names[lanes.modes[place]])}" if lanes.modes[place] >= 0 else ""
    return ends + mode + _name_when(rules, period, product)


def _name_when(rules: Rules, period: int, product: int) -> str:
    named = (("for", rules.network.product_names, product), ("in", rules.network.period_names, period))
    return "".join(f" {word} {format_name(names[at])}" for word, names, at in named if len(names) and at >= 0)
