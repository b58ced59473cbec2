import pytest

from fuzzyfreight._report import write_comparison_report, write_report
from fuzzyfreight_workers import solve
from tests.client.report.reading import Page


@pytest.fixture
def report(tmp_path):
    """The page for a problem: of the given solution, or else of a solve with these options."""

    def make(problem, solution=None, title="", **options):
        write_report(solution or solve(problem, **options), tmp_path / "plan.html", problem=problem, title=title)
        return Page(tmp_path / "plan.html")

    return make


@pytest.fixture
def comparison_report(tmp_path):
    def make(problem, comparisons):
        write_comparison_report(comparisons, tmp_path / "methods.html", problem=problem)
        return Page(tmp_path / "methods.html")

    return make
