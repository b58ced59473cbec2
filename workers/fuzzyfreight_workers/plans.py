"""Plans and their certificates, numbered as the problem's own lanes and places: what solvers give, and verify takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from fuzzyfreight._typing import Floats, Indices


@dataclass(frozen=True, eq=False)
class Plan:
    """Non-negative `quantities` on distinct, rising `lanes`, with each node's surplus or shortage."""

    lanes: Indices
    quantities: Floats
    surplus: Floats
    shortage: Floats


@dataclass(frozen=True, eq=False)
class Potentials:
    """Duals: a lane's reduced cost is its cost less the potentials of its source and its destination."""

    sources: Floats
    destinations: Floats


@dataclass(frozen=True, eq=False)
class Blockage:
    """The proof that no plan exists.

    - `unreachable`: these destinations need more than can get to them.
    - `stranded`: these sources must ship more than can leave them.
    - `source-minimums`, `destination-minimums`: these nodes' minimums add up to more than they have or need.
    - `lane-limits`: these lanes' minimums are above their capacities.
    """

    kind: Literal["unreachable", "stranded", "source-minimums", "destination-minimums", "lane-limits"]
    members: Indices


@dataclass(frozen=True, eq=False)
class Optimum:
    """What the exact solver found. With `finished`, either an optimal plan and its potentials, or a blockage.

    Otherwise time ran out: the plan, if any, is only feasible, and the potentials prove only some lower bound.
    """

    finished: bool
    plan: Plan | None = None
    potentials: Potentials | None = None
    blockage: Blockage | None = None
    pivots: int = 0
