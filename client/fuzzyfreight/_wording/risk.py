"""What may happen to a plan whose supplies or demands are uncertain, in words."""

from __future__ import annotations

from .._results.risk import Risk
from .._results.solution import Solution
from .figures import format_percent, format_round, format_units
from .tables.records import get_figures


def sum_shortage(risk: Risk) -> float:
    """The units of demand that are expected to go unmet. A large sum over several places is rounded."""
    shortages = get_figures(risk.demand, "expected_shortage")
    total = float(shortages.sum())
    return round(total) if total >= 10 and total > shortages.max() else total


def is_supply_doubtful(risk: Risk) -> bool:
    return bool((get_figures(risk.supply, "credibility") < 1).any())


def describe_fill_rate(risk: Risk) -> str:
    """Follows a sentence about the plan."""
    opening = "If the supply that it counts on is there, it" if is_supply_doubtful(risk) else "It"
    if not (shortage := sum_shortage(risk)):
        return f"{opening} meets all demand."
    share = format_percent(risk.fill_rate)
    return f"{opening} is expected to meet {share} of demand, and to fall {format_units(shortage)} short."


def compute_expected_total(solution: Solution) -> float | None:
    """The expected cost, or of a maximised plan the expected profit."""
    if solution.risk is None or (cost := solution.risk.expected_cost) is None:
        return None
    return -cost if solution.maximised else cost


def find_saving(risk: Risk) -> tuple[float, str] | None:
    """What hedging saves or would save, and in brackets its share of the unhedged cost, where that has a meaning."""
    saving = risk.possible_saving if risk.saving is None else risk.saving
    if saving is None or risk.expected_cost is None:
        return None
    unhedged = risk.expected_cost + (risk.saving or 0)
    if saving <= 1e-9 * abs(unhedged):
        return 0.0, ""
    return saving, format_percent(saving / abs(unhedged)) if saving < abs(unhedged) else ""


def describe_hedging(solution: Solution) -> str:
    """The expected total, and what hedging does to it."""
    if (risk := solution.risk) is None or (total := compute_expected_total(solution)) is None:
        return "To price the risk and hedge against it, give each uncertain demand a shortage cost."
    noun, verb = ("profit", "gain") if solution.maximised else ("cost", "save")
    opening = f"With the risk priced in, the expected {noun} is {format_round(total)}."
    if (found := find_saving(risk)) is None:
        return f"{opening} A hedged plan (--hedge) may do better." if risk.saving is None else opening
    amount = "nothing" if not found[0] else format_round(found[0]) + (f" ({found[1]})" if found[1] else "")
    if risk.saving is None:
        return f"{opening} Hedging (--hedge) would {verb} {amount}."
    return f"{opening} Hedging {verb}s {amount} against the plan for the averages."
