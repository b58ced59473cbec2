"""Plan shipments when costs, supplies and demands are known only roughly.

The names in `__all__` are the public surface. Modules that start with an underscore may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._allocations import Allocation
from ._analysis import Budget, Case, CostLevel, EfficientPlan, Move, TradeOff
from ._catalog import Comparison, MethodInfo
from ._changes import Changes
from ._errors import Cancelled, CheckFailed, FuzzyFreightError, InvalidInput, Violation
from ._explanation import Step
from ._fuzzy import FuzzyNumber
from ._problem import Problem
from ._progress import Progress
from ._solution import Objective, Solution, Status

if TYPE_CHECKING:
    from ._client import (
        AccessDenied,
        AsyncClient,
        AsyncJob,
        BatchResult,
        Client,
        Job,
        JobEvent,
        JobFailed,
        JobInfo,
        JobNotFound,
        JobState,
        LimitExceeded,
        ServiceError,
        ServiceUnavailable,
    )
    from ._files import load
    from ._files.writing import save

__all__ = [
    "AccessDenied",
    "Allocation",
    "AsyncClient",
    "AsyncJob",
    "BatchResult",
    "Budget",
    "Cancelled",
    "Case",
    "Changes",
    "CheckFailed",
    "Client",
    "Comparison",
    "CostLevel",
    "EfficientPlan",
    "FuzzyFreightError",
    "FuzzyNumber",
    "InvalidInput",
    "Job",
    "JobEvent",
    "JobFailed",
    "JobInfo",
    "JobNotFound",
    "JobState",
    "LimitExceeded",
    "MethodInfo",
    "Move",
    "Objective",
    "Problem",
    "Progress",
    "ServiceError",
    "ServiceUnavailable",
    "Solution",
    "Status",
    "Step",
    "TradeOff",
    "Violation",
    "load",
    "save",
]

_HOMES = {"load": "._files", "save": "._files.writing"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The clients and file readers load on first use: a worker imports this package, and must not import gRPC."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "._client"), __name__), name)
