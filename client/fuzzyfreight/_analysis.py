"""The answers to questions about risk and trade-offs."""

from __future__ import annotations

from dataclasses import dataclass

from ._typing import Json


@dataclass(frozen=True, kw_only=True)
class CostLevel:
    """How low and how high the optimal cost can turn out, within the alpha-cuts at one level."""

    alpha: float
    lower: float | None
    upper: float | None
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The part of a Solution that the analysis options fill in."""

    def _analysis_json(self) -> Json:
        return {}
