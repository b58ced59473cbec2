"""What a method says about how it reached its plan."""

from __future__ import annotations

from dataclasses import dataclass

from ._typing import Json


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The part of a Solution that only some methods fill in."""

    def _explanation_json(self) -> Json:
        return {}
