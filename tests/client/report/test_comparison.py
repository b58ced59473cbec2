"""What the page says about several methods."""

from dataclasses import replace

from fuzzyfreight import Comparison, Problem, Status
from fuzzyfreight._cli.render.comparison import sort_comparisons
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.local import compare
from tests.client.report.reading import HOSTILE, paper, small

NONE = "\N{EN DASH}"


def line(method, solution, **changes):
    solution = replace(solution, method=method, **changes)
    return Comparison(method, solution.minimises, solution)


def test_the_gaps_of_a_papers_methods_then_the_best_plan(comparison_report):
    page = comparison_report(paper("aini"), list(compare(paper("aini"), methods=["zero-suffix", "asm", "exact"])))
    assert [row[:4] for row in page.rows()[:3]] == [
        ["exact", "21,188,137.50", NONE, NONE],
        ["asm", "21,356,787.50", "168,650.00", "0.80%"],
        ["zero-suffix", "21,501,225.00", "313,087.50", "1.48%"],
    ]
    assert page.headline == (
        "Of 3 methods, exact finds the best possible plan, at 21,188,138. The worst, zero-suffix, is 1.5% higher."
    )
    bars = [float(bar.get("width")) for bar in page.root.findall(".//rect[@class='waste']")]
    assert bars == [round(100 * 168_650 / 313_087.5, 1), 100]
    assert "The best plan · by exact" in page.text()
    assert page.part("flows") is not None


def test_methods_with_different_aims_are_never_ranked_together(comparison_report):
    best = solve(small())
    lines = [line("other", best, minimises="something else", value=1.0, bound=1.0), line("exact", best)]
    page = comparison_report(small(), lines)
    tables = page.root.findall(".//section[@class='gaps whole']")
    assert [[cell.text for cell in table.findall(".//tbody/tr/th")] for table in tables] == [["exact"], ["other"]]
    assert "cannot be compared" in page.text()
    assert "exact finds the best possible plan" in page.headline


def test_with_several_objectives_each_total_shows_and_a_shared_warning_comes_once(comparison_report):
    lines = list(compare(paper("leema"), methods=["exact", "vogel", "modern-zero-suffix"]))
    page = comparison_report(paper("leema"), lines)
    assert ["modern-zero-suffix", "71", "76", "88"] in [row[:4] for row in page.rows()]  # As in the paper.
    assert page.text().partition("The best plan")[0].count("given equal weights") == 1
    assert "the lowest the" not in page.text()


def test_without_an_optimal_plan_none_is_called_the_best_possible(comparison_report):
    best = solve(small())
    for bound, measured in ((600.0, "600, which no plan can beat"), (None, "660, the best value found")):
        lines = [
            line(name, best, status=Status.FEASIBLE, value=value, bound=bound)
            for name, value in (("a", 990.0), ("b", 660.0))
        ]
        page = comparison_report(small(), lines)
        assert page.headline == "Of 2 methods, b finds the best plan here, at 660. The worst, a, is 50% higher."
        assert f"Gaps are measured from {measured}" in page.text()
        assert "best possible" not in page.text().partition("The best plan ·")[0]


def test_a_tie_and_an_optimum_of_zero(comparison_report):
    best = replace(solve(small()), value=0.0, bound=0.0)
    lines = [line("a", best), line("b", best)]
    assert comparison_report(small(), lines).headline.startswith("All 2 methods")
    worse = line("c", best, status=Status.FEASIBLE, value=7.0)
    assert comparison_report(small(), [*lines, worse]).headline == (
        "2 of 3 methods find the best possible plan, at 0. The worst, c, is 7 higher."
    )


def test_methods_that_gave_no_plan_are_listed_with_the_reason(comparison_report):
    refused = [Comparison(name, "ranked cost", reason=HOSTILE[0]) for name in ("b", "a")]
    page = comparison_report(small(), [*refused, line("exact", solve(small()))])
    assert page.text("left-out").endswith(f"a, b {HOSTILE[0]}")
    assert comparison_report(small(), refused).headline == "No method gave a plan."


def test_an_infeasible_problem(comparison_report):
    problem = small(supply=[50, 200])
    page = comparison_report(problem, list(compare(problem, methods=["exact"])))
    assert page.headline == "No plan is possible."
    assert solve(problem).message in page.text()


def test_the_greatest_profit_comes_first(comparison_report):
    problem = Problem(costs=[[1, 5], [5, 1]], supply=[1, 1], demand=[1, 1])  # The north-west corner earns 2, not 10.
    lines = list(compare(problem, methods=["north-west", "exact"], maximise=True))
    page = comparison_report(problem, lines)
    assert page.headline.endswith("at 10. The worst, north-west, is 80% lower.")
    assert "Aim: the highest ranked profit" in page.text()
    assert [line.method for line in sort_comparisons(lines)] == ["exact", "north-west"]
