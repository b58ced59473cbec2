"""Plan shipments when costs, supplies and demands are known only roughly.

The names in `__all__` are the public surface. Modules that start with an underscore may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import Cancelled, CheckFailed, FuzzyFreightError, InvalidInput, Violation
from ._fuzzy.number import FuzzyNumber
from ._model.changes import Changes
from ._model.network import Network
from ._model.problem import Problem
from ._results.allocations import Allocation, Allocations
from ._results.analysis import Budget, Case, CostLevel, EfficientPlan, Move, Objective, TradeOff
from ._results.backtest import Backtest
from ._results.catalog import Comparison, MethodInfo
from ._results.explanation import Step
from ._results.progress import Progress
from ._results.records import Records
from ._results.risk import Risk
from ._results.solution import Duals, Solution, Statistics, Status

if TYPE_CHECKING:
    from ._client import *  # noqa: F403
    from ._files import load
    from ._files.export.writing import save
    from ._history.fitting import fit
    from ._history.replay import backtest
    from ._report import write_report
    from ._report.backtest import write_backtest_report

# ruff: noqa: F405
__all__ = [
    "AccessDenied",
    "Allocation",
    "Allocations",
    "AsyncClient",
    "AsyncJob",
    "Backtest",
    "BatchResult",
    "Budget",
    "Cancelled",
    "Case",
    "Changes",
    "CheckFailed",
    "Client",
    "Comparison",
    "CostLevel",
    "Duals",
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
    "Network",
    "Objective",
    "Problem",
    "Progress",
    "Records",
    "Risk",
    "ServiceError",
    "ServiceUnavailable",
    "Solution",
    "Statistics",
    "Status",
    "Step",
    "TradeOff",
    "Violation",
    "backtest",
    "fit",
    "load",
    "save",
    "write_backtest_report",
    "write_report",
]

_HOMES = {
    "load": "._files",
    "save": "._files.export.writing",
    "write_report": "._report",
    "write_backtest_report": "._report.backtest",
    "fit": "._history.fitting",
    "backtest": "._history.replay",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The clients and file readers load on first use: a worker imports this package, and must not import gRPC."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "._client"), __name__), name)
