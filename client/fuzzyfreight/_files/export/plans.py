"""What a solution's workbook holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..._results.solution import Solution
from ..._wording import analyses, plan, risk
from ..._wording.tables import list_tables
from ..._wording.tables.plan import tabulate_shipments
from .tables import list_rows


def list_sheets(solution: Solution) -> dict[str, Iterable[Sequence[object]]]:
    sheets: dict[str, Iterable[Sequence[object]]] = {
        "Plan": list_rows(tabulate_shipments(solution)),
        "Summary": _summarise(solution),
    }
    if solution.shortage:
        sheets["Shortage"] = [("destination", "shortage"), *solution.shortage.items()]
    if solution.surplus:
        sheets["Surplus"] = [("source", "surplus"), *solution.surplus.items()]
    if (duals := solution.duals) and not plan.is_network(solution):
        sheets["Duals"] = [
            ("side", "name", "change in value for one more unit"),
            *(("source", *entry) for entry in duals.sources.items()),
            *(("destination", *entry) for entry in duals.destinations.items()),
        ]
    return sheets | {name: list_rows(table) for name, table in list_tables(solution).items()}


def _summarise(solution: Solution) -> list[tuple[str, object]]:
    rows: list[tuple[str, object]] = [
        ("item", "value"),
        ("status", solution.status.value),
        ("method", solution.method),
        ("ranking", solution.ranking),
        ("minimises", solution.minimises),
        ("value", solution.value),
        ("bound", solution.bound),
        ("gap", solution.gap),
        ("proof", plan.explain_proof(solution)),
    ]
    for objective in solution.objectives:
        name = plan.name_total(solution, objective.name)
        rows += [
            (f"{name}: crisp total", objective.crisp_cost),
            (f"{name}: fuzzy total", objective.fuzzy_cost),
            (f"{name}: rank", objective.rank),
        ]
    if (found := solution.risk) is not None:
        rows += [
            ("expected fill rate", found.fill_rate),
            (f"expected {plan.name_total(solution, 'cost')}", risk.compute_expected_total(solution)),
            ("hedging saves", found.saving),
            ("hedging would save", found.possible_saving),
            ("risk", f"{plan.describe_basis(solution)} {risk.describe_fill_rate(found)}"),
        ]
    rows += [("budget", " ".join(analyses.describe_budget(solution))), ("message", solution.message)]
    rows += [("warning", warning) for warning in solution.warnings]
    return [row for row in rows if row[1] is not None and row[1] != ""]
