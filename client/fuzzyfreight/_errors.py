"""The exceptions that do not depend on a service. Infeasibility is a result, not one of these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

MOST_VIOLATIONS = 20


class FuzzyFreightError(Exception):
    """The root of every exception that fuzzyfreight raises on purpose."""


@dataclass(frozen=True)
class Violation:
    """One fault in the input: the `field` where it is, such as `costs[0][2]`, and a `message` on what is wrong."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InvalidInput(FuzzyFreightError, ValueError):
    """A problem or an option was refused. `violations` holds the first faults found."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    @classmethod
    def of(cls, field: str, message: str) -> InvalidInput:
        """An error with a single violation: a `field`, and a `message` that says what is wrong there."""
        return cls([Violation(field, message)])

    def __str__(self) -> str:
        return "\n".join(map(str, self.violations))


class Cancelled(FuzzyFreightError):
    """The solve was cancelled before it ended."""


class CheckFailed(FuzzyFreightError):
    """A result failed the independent check, and was withheld. This is a fault in fuzzyfreight."""


class Faults:
    """Collects violations, so that one error can name several."""

    def __init__(self) -> None:
        self._found: list[Violation] = []
        self._unlisted = 0

    def add(self, field: str, message: str) -> None:
        if len(self._found) < MOST_VIOLATIONS:
            self._found.append(Violation(field, message))
        else:
            self._unlisted += 1

    def count_unlisted(self, count: int) -> None:
        self._unlisted += max(count, 0)

    def raise_any(self) -> None:
        if self._found:
            more = [Violation("", f"and {self._unlisted:,} more")] if self._unlisted else []
            raise InvalidInput(self._found + more)
