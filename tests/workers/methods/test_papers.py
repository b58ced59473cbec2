"""The papers' worked examples. docs/methods.md explains the few figures that differ from the printed ones."""

import pytest

from fuzzyfreight import FuzzyNumber, InvalidInput, Problem, Status
from fuzzyfreight_workers import solve
from tests.workers.methods.problems import hard, paper


def fuzzy_plan(solution):
    return {(a.source, a.destination): a.fuzzy_quantity.points for a in solution.allocations}


@pytest.mark.parametrize(("method", "value"), [("asm", 21_356_787.5), ("zero-suffix", 21_501_225)])
def test_aini(method, value):
    solution = solve(paper("aini"), method=method)
    assert (solution.status, solution.value, solution.bound) == (Status.FEASIBLE, value, 21_188_137.5)


def test_aini_s_first_reduced_table():
    """Table 4, but for A2 to D2, which the paper ranks 25 too low from unsorted points."""
    step = solve(paper("aini"), method="asm", trace=True).trace[0]
    assert step.table.entries == (
        (0, 0, 0, 12.5, 0, 0, 0, 200),
        (1762.5, 2500, 550, 712.5, 1800, 412.5, 1262.5, 0),
        (1650, 2337.5, 225, 0, 862.5, 775, 1650, 0),
    )
    assert (step.source, step.destination, step.quantity, step.score) == ("A2", "D8", 320, 1)


def test_solaiappan_s_first_plan():
    solution = solve(paper("solaiappan"), method="zero-termination")
    assert fuzzy_plan(solution) == {
        ("S1", "D2"): (-7, -1, 5, 11),
        ("S1", "D4"): (-11, -3, 5, 13),
        ("S2", "D3"): (1, 3, 5, 7),
        ("S2", "D4"): (-12, -2, 8, 18),
        ("S3", "D1"): (1, 3, 5, 7),
        ("S3", "D2"): (-5, -1, 3, 7),
    }
    assert solution.objectives[0].fuzzy_cost.points == (-230, 1, 154, 483)
    assert (solution.value, solution.gap) == (71, 3)
    assert any("below zero" in warning and "fully-fuzzy" in warning for warning in solution.warnings)


def test_solaiappan_s_fuzzy_modi():
    solution = solve(paper("solaiappan"), method="zero-termination", improve=True, trace=True)
    assert fuzzy_plan(solution) == {
        ("S1", "D1"): (-18, -4, 10, 24),
        ("S2", "D3"): (-12, -2, 8, 18),
        ("S2", "D4"): (-23, -5, 13, 31),
        ("S3", "D1"): (-23, -7, 9, 25),
        ("S3", "D2"): (-12, -2, 8, 18),
        ("S3", "D3"): (-11, -3, 5, 13),
    }
    total = solution.objectives[0]
    assert (total.fuzzy_cost.points, total.rank) == ((-930, -148, 318, 1188), 107)
    assert (solution.value, solution.statistics.start_value, solution.statistics.pivots) == (68, 71, 2)

    # By hand, from a zero at S3, which has the most cells.
    last = solution.trace[-1].table
    assert [v.points for v in last.destination_margin] == [(2, 4, 9, 13), (0, 6, 8, 10), (0, 6, 8, 10), (-7, 3, 9, 15)]
    assert [u.points for u in last.source_margin] == [(-15, -9, -2, 6), (-8, -4, 0, 8), (0,)]
    assert last.entries[0][1].points == (-18, -6, 5, 23)
    assert all(net.rank() >= 0 for row in last.entries for net in row if net is not None)


def test_rathi():
    solution = solve(paper("rathi"), method="absolute-point", ranking="centroid-area", trace=True)
    wanted = {"S1D2": (10, 0.05), "S1D3": (10, 0.1), "S2D1": (15, 0.05), "S2D3": (20, 0.2), "S3D3": (30, 0.05)}
    assert {i + j: points for (i, j), points in fuzzy_plan(solution).items()} == {
        lane: pytest.approx(FuzzyNumber.symmetric_heptagonal(*number).points) for lane, number in wanted.items()
    }
    total = solution.objectives[0]
    assert total.fuzzy_cost.points == pytest.approx(FuzzyNumber.symmetric_heptagonal(300, 2.2).points)
    assert total.rank == pytest.approx(300 * 11 / 36)
    assert dict(solution.surplus) == pytest.approx({"S2": 35})
    assert solution.fuzzy_surplus["S2"].points == pytest.approx(FuzzyNumber.symmetric_heptagonal(35, 0.3).points)
    assert solution.to_json()["outlets"] == [{"source": "S2", "destination": "D1", "cost": 2}]
    assert all(step.source and step.destination for step in solution.trace)
    assert not solution.warnings


def test_without_an_absolute_point_the_exact_solver_takes_over():
    solution = solve(hard("no-absolute-point"), method="absolute-point")
    assert (solution.status, solution.value) == (Status.OPTIMAL, 165)
    assert "no absolute point" in solution.warnings[0]


def test_absolute_points_can_miss_the_optimum_when_there_is_a_surplus():
    solution = solve(hard("absolute-point-misses"), method="absolute-point")
    assert (solution.status, solution.value, solution.gap) == (Status.FEASIBLE, 110, 10)


def test_saman_s_north_west():
    solution = solve(paper("saman"), method="ahp-north-west")
    assert solution.objectives[0].fuzzy_cost.points == (33, 89, 204, 491)
    assert (solution.value, solution.gap) == (204.25, 2)


@pytest.mark.parametrize("method", ["fully-fuzzy", "ahp-north-west", "ahp-least-cost", "ahp-vogel"])
def test_saman_s_optimum(method):
    solution = solve(paper("saman"), method=method, improve=True)
    assert (solution.status, solution.value) == (Status.OPTIMAL, 202.25)
    assert solution.objectives[0].fuzzy_cost.points == (33, 87, 204, 485)


def test_leema():
    solution = solve(paper("leema"), method="modern-zero-suffix", trace=True)
    assert [total.rank for total in solution.objectives] == [71, 76, 88]
    assert solution.to_array().tolist() == [[0, 5, 0], [2, 2, 0], [0, 2, 6]]
    assert solution.minimises == "the harmonic mean of the objectives"


def test_a_zero_gives_a_harmonic_mean_of_zero_and_a_negative_value_is_refused():
    def problem(time):
        return Problem(objectives={"cost": [[6, 2]], "time": [[3, time]]}, supply=[3], demand=[1, 2])

    assert solve(problem(0), method="modern-zero-suffix").value == pytest.approx(4)
    assert solve(problem([-1, 2, 5]), method="modern-zero-suffix").value == pytest.approx(8)
    with pytest.raises(InvalidInput, match=r"objectives.time\[0\]\[1\].*S1 to D2 ranks -1"):
        solve(problem(-1), method="modern-zero-suffix")
