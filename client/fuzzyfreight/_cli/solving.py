"""The options that say how to solve, which `solve` and `compare` share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, cast

import typer

from .._errors import InvalidInput
from .._fuzzy.ranking import RANKINGS
from .._model.options import OptionArguments, Options
from .._wording.text import quote

_PLAN, _QUESTIONS = "The plan", "Risk and trade-offs"


@dataclass(frozen=True)
class Solving:
    ranking: Annotated[
        str, typer.Option(metavar="NAME", help=f"How costs become crisp: {', '.join(RANKINGS)}.", rich_help_panel=_PLAN)
    ] = "expected"
    gamma: Annotated[
        float | None, typer.Option(help="For --ranking integral: 0 is hopeful, 1 is cautious.", rich_help_panel=_PLAN)
    ] = None
    whole_units: Annotated[
        bool,
        typer.Option(
            "--whole-units", help="Ship whole numbers: supplies round down, demands up.", rich_help_panel=_PLAN
        ),
    ] = False
    improve: Annotated[
        bool, typer.Option("--improve", help="Take the method's plan on to the optimum.", rich_help_panel=_PLAN)
    ] = False
    allow_inconsistent: Annotated[
        bool, typer.Option("--allow-inconsistent", help="Accept AHP judgements that conflict.", rich_help_panel=_PLAN)
    ] = False
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Then give the best plan so far.", rich_help_panel=_PLAN)
    ] = None
    service_level: Annotated[
        float | None,
        typer.Option(metavar="P", help="Cover demand with this credibility, in 0..1.", rich_help_panel=_QUESTIONS),
    ] = None
    budget: Annotated[
        float | None, typer.Option(metavar="B", help="Will the plan stay within this?", rich_help_panel=_QUESTIONS)
    ] = None
    weights: Annotated[
        str | None, typer.Option(metavar="2,1", help="Weigh several objectives.", rich_help_panel=_QUESTIONS)
    ] = None
    priority: Annotated[
        str | None, typer.Option(metavar="time,cost", help="Order several objectives.", rich_help_panel=_QUESTIONS)
    ] = None

    def options(self, **others: object) -> OptionArguments:
        """These and `others`, checked, as keyword options."""
        weights = None
        if self.weights is not None:
            try:
                weights = [float(weight) for weight in self.weights.split(",")]
            except ValueError:
                raise InvalidInput.of("weights", f"must be numbers between commas, not {quote(self.weights)}") from None
        priority = None if self.priority is None else [name.strip() for name in self.priority.split(",")]
        checked = Options.of(**{**vars(self), "weights": weights, "priority": priority, **others})
        return cast(OptionArguments, {name: getattr(checked, name) for name in (*vars(self), *others)})


CostRange = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="How low and how high can the optimal cost be? At N levels.", rich_help_panel=_QUESTIONS
    ),
]
Pareto = Annotated[bool, typer.Option("--pareto", help="List the efficient trade-offs.", rich_help_panel=_QUESTIONS)]
