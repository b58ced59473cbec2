"""The key figures at the top of the page."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from .._results.risk import Risk
from .._results.solution import Solution, Status
from .._wording import plan, risk
from .._wording.analyses import judge_budget
from .._wording.figures import format_count, format_degree, format_percent, format_round, format_units
from .ledger import Ledger, Side

MOST_TOTALS = 6


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str
    tone: str = ""


def make_tiles(solution: Solution, ledger: Ledger | None) -> list[Tile]:
    """A network has no ledger."""
    priced = risk.compute_expected_total(solution) is not None and len(solution.objectives) == 1
    tiles = [] if priced else list(_state_totals(solution))
    if solution.risk is not None:
        tiles += _state_risk(solution, solution.risk)
    elif ledger is not None:
        tiles += _state_share("Demand met", ledger.destinations, "bad" if solution.shortage else "")
        tiles += _state_share("Supply used", ledger.sources)
    elif solution.shortage:
        short = format_units(float(solution.shortage.array.sum()))
        tiles.append(Tile("Demand", f"{short} short", f"at {format_count(len(solution.shortage), 'site')}", "bad"))
    else:
        tiles.append(Tile("Demand", "All met", "at every site"))
    if solution.open_sites:
        tiles.append(Tile("Sites open", f"{len(solution.open_sites):,}", "of those with a fixed cost"))
    if (budget := solution.budget) is not None:
        verdict, tone = judge_budget(budget)
        note = f"credibility {format_degree(budget.credibility)}"
        if budget.coverage is not None and budget.coverage < 1:
            note, tone = (
                f"{note}; that the plan covers demand, {format_degree(budget.coverage)}",
                "fair" if tone == "good" else tone,
            )
        tiles.append(Tile(f"Budget of {format_round(budget.limit)}", verdict, note, tone))
    return [*tiles, _rate_quality(solution)]


def _state_totals(solution: Solution) -> Iterator[Tile]:
    for total in solution.objectives[:MOST_TOTALS]:
        low, high = total.fuzzy_cost.alpha_cut(0)
        note = "known exactly" if low == high else f"could be {format_round(low)} to {format_round(high)}"
        name = plan.qualify_total(solution, total.name)
        yield Tile(name[0].upper() + name[1:], format_round(plan.choose_figure(solution, total)), note)


def _state_share(label: str, side: Side, tone: str = "") -> Iterator[Tile]:
    if (whole := side.total.whole) > 0:
        note = f"{format_round(side.total.moved)} of {format_units(whole)}"
        yield Tile(label, format_percent(side.total.moved / whole), note, tone)


def _state_risk(solution: Solution, found: Risk) -> Iterator[Tile]:
    if (total := risk.compute_expected_total(solution)) is not None:
        yield Tile(f"Expected {plan.name_total(solution, 'cost')}", format_round(total), "with the risk priced in")
    shortage = risk.sum_shortage(found)
    certain = "if the supply is there" if risk.is_supply_doubtful(found) else "no shortage is possible"
    note = f"about {format_units(shortage)} short" if shortage else certain
    yield Tile("Expected fill rate", format_percent(found.fill_rate), note)
    if (saving := risk.find_saving(found)) is not None:
        verb = "gain" if solution.maximised else "save"
        label, tone = (f"Hedging would {verb}", "fair") if found.saving is None else (f"Hedging {verb}s", "good")
        note = f"{saving[1]} on average" if saving[1] else "on average"
        yield Tile(label, format_round(saving[0]), note, tone if saving[0] else "")


def _rate_quality(solution: Solution) -> Tile:
    if solution.status is Status.OPTIMAL:
        note = "by branch and bound" if solution.proof == "branch-and-bound" else "proved optimal"
        if solution.risk is not None and not plan.is_hedged(solution):
            return Tile("Plan quality", "Optimal", "for the quantities assumed")
        return Tile("Plan quality", "Best possible", note, "good")
    if solution.gap is None:
        return Tile("Plan quality", "Valid", "not compared with the best", "fair")
    gap = format_percent(solution.gap / abs(solution.bound)) if solution.bound else format_round(solution.gap)
    return Tile("Plan quality", f"Within {gap.removeprefix('under ')}", "of the best possible", "fair")
