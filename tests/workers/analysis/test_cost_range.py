import numpy as np
import pytest

from fuzzyfreight import FuzzyNumber, Problem, load
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.analysis.cost_range import highest
from tests.workers.analysis import ROOT, brute


def support(problem, **options):
    return solve(problem, cost_range=2, **options).cost_range[0]


def tight_problem(seed, rows, columns, **features):
    """Triangles everywhere, with equal totals at the core."""
    rng = np.random.default_rng(seed)
    demand = rng.uniform(20, 60, columns)
    supply, costs = rng.dirichlet(np.full(rows, 9)) * demand.sum(), rng.uniform(1, 50, (rows, columns))

    def spread(values):
        return values[..., None] * np.sort(1 + rng.uniform(0.05, 0.3, (*values.shape, 3)) * [-1, 0, 1])

    return Problem(costs=spread(costs), supply=spread(supply), demand=spread(demand), **features)


def test_saman_and_ifrizas_problem():
    levels = solve(load(ROOT / "examples/papers/saman.json"), cost_range=3).cost_range
    assert [(level.alpha, level.lower, level.upper, level.exact) for level in levels] == [
        (0, 11, 460, True),
        (0.5, 35.5, 317.75, True),
        (1, 74, 199, True),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_both_ends_match_every_whole_case_whatever_the_limits_and_signs(seed):
    shape = 1 + seed % 3, 1 + seed // 3 % 3
    uncertain = min(sum(shape), 4)
    lower, upper = brute.whole_range(brute.interval_problem(seed, *shape, uncertain))
    for unit, time_limit in ((1, None), (np.pi, None), (1, 3600)):  # A time limit brings in the rougher bounds.
        level = support(brute.interval_problem(seed, *shape, uncertain, unit=unit), time_limit=time_limit)
        assert level.exact
        if lower is None:
            assert (level.lower, level.upper) == (None, None)
            assert "No case is feasible" in level.message
        else:
            assert (level.lower, level.upper) == pytest.approx((lower * unit, upper * unit), abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_each_level_matches_every_vertex_of_its_cuts(seed):
    problem = tight_problem(seed, 2, 3)
    for level in solve(problem, cost_range=3).cost_range:
        assert (level.lower, level.upper) == pytest.approx(brute.vertex_range(problem, level.alpha))


def test_the_dearest_case_may_have_several_quantities_inside_their_cuts():
    problem = Problem(costs=[[2, None, None], [None, 3, None], [None, None, 1]], supply=[4, 6, 99], demand=[[0, 9]] * 3)
    level = support(problem)
    assert (level.upper, level.exact) == (2 * 4 + 3 * 6 + 9, True)
    assert list(level.upper_case.demand.values()) == pytest.approx([4, 6, 9])
    assert "left out" in level.message


def test_sixteen_uncertain_quantities_with_blocked_lanes_are_exact():
    """Four regions with no lane between them: the range is the sum of theirs."""
    regions = [tight_problem(seed, 2, 2) for seed in range(4)]
    costs, blocked = np.zeros((8, 8, 3)), np.ones((8, 8), bool)
    for at, region in zip(range(0, 8, 2), regions, strict=True):
        costs[at : at + 2, at : at + 2] = region.objectives["cost"].blocks[0].points.reshape(2, 2, 3)
        blocked[at : at + 2, at : at + 2] = False
    supply, demand = (
        [number for region in regions for number in getattr(region, side)] for side in ("supply", "demand")
    )
    level = support(Problem(costs=costs, blocked=blocked, supply=supply, demand=demand))
    assert level.exact
    assert (level.lower, level.upper) == pytest.approx(np.sum([brute.vertex_range(r, 0) for r in regions], axis=0))


@pytest.mark.parametrize("seed", range(40))
def test_estimates_enclose_the_true_greatest_cost(seed, monkeypatch):
    problem = brute.interval_problem(seed, 4, 4, 8, widest=5)
    truth = support(problem)
    monkeypatch.setattr(highest, "_FEW_UNCERTAIN", 0)
    monkeypatch.setattr(highest, "MOST_UNCERTAIN", 0)
    level = support(problem)
    if truth.upper is None:
        assert level.upper is None
    else:
        assert level.upper - 1e-8 <= truth.upper <= level.upper_bound + 1e-8
        assert not level.exact or level.upper == pytest.approx(truth.upper)


@pytest.mark.parametrize(
    "features",
    [
        {},
        {"surplus_costs": [[1, 5, 9]] * 12},
        {"shortage_costs": [[5, 20, 30]] * 12},
        {"capacities": np.full((12, 12), 15)},
    ],
    ids=["plain", "surplus costs", "shortage costs", "capacities"],
)
def test_a_large_range_is_attained_nested_and_holds_every_sample(features):
    problem, rng = tight_problem(7, 12, 12, **features), np.random.default_rng(1)
    levels = solve(problem, cost_range=3).cost_range
    assert levels[0].lower < levels[1].lower < levels[2].lower <= levels[2].upper < levels[1].upper < levels[0].upper
    for level in levels[:2]:
        alpha = level.alpha
        for figure, case, end in ((level.lower, level.lower_case, "lower"), (level.upper, level.upper_case, "upper")):
            tableau = brute.read_tables(problem, lambda numbers, a=alpha, end=end: getattr(numbers, end)(a))
            low, high = brute.cut_ends(problem, alpha)
            quantities = np.append(case.supply.array, case.demand.array)
            assert ((low <= quantities) & (quantities <= high)).all()
            assert brute.case_optimum(tableau, case.supply.array, case.demand.array) == pytest.approx(figure)

        def draw(numbers, alpha=alpha):
            low, high = numbers.lower(alpha), numbers.upper(alpha)
            return low + (high - low) * rng.beta(0.3, 0.3, len(numbers))

        samples = [brute.read_tables(problem, draw) for _ in range(20)]
        optima = [value for n in samples if (value := brute.case_optimum(n, n.supply, n.demand)) is not None]
        assert len(optima) > 3
        assert level.lower <= min(optima) <= max(optima) <= level.upper_bound


def test_a_large_tight_problem_is_marked_as_not_exact():
    level = support(tight_problem(7, 12, 12))
    assert not level.exact
    assert level.upper < level.upper_bound
    assert "More than 16 quantities" in level.message


def test_a_list_of_lanes_gives_the_range_of_its_table():
    costs = [[-2, 4, None], [3, None, 1], [None, 5, 2]]
    lanes = [
        {"source": f"S{i + 1}", "destination": f"D{j + 1}", "cost": costs[i][j]}
        for j in range(3)
        for i in range(3)
        if costs[i][j] is not None
    ]
    common = {"supply": [[1, 3], [2, 3], 3], "demand": [[1, 4], 3, [2, 4]], "surplus_costs": [2, 0, 1]}
    level = support(Problem(lanes=lanes, **common))
    assert (level.lower, level.upper) == brute.whole_range(Problem(costs=costs, **common))


def test_a_vast_supply_does_not_drown_the_rest():
    problem = Problem(costs=[[7, 9], [-1, 2]], supply=[[1e15, 2e15], [1, 5]], demand=[[2, 3], [1, 4]])
    level = support(problem)
    assert (level.lower, level.upper, level.exact) == (-3 + 2, -1 + 2 * 7 + 4 * 9, True)


def test_levels_without_a_feasible_case_say_so():
    levels = solve(Problem(costs=[[2]], supply=[[4, 5, 9]], demand=[[7, 8, 9]]), cost_range=3).cost_range
    assert [(level.lower, level.upper, level.exact) for level in levels] == [(14, 18, True), *[(None, None, True)] * 2]
    assert "supply never covers demand" in levels[2].message


def test_an_infeasible_problem_still_has_a_range():
    solution = solve(Problem(costs=[[2], [None]], supply=[[1, 2, 6], 9], demand=[5]), cost_range=2)
    assert solution.status == "infeasible"
    assert [level.upper for level in solution.cost_range] == [10, None]


def test_no_case_lies_above_the_lowest_height():
    problem = Problem(costs=[[FuzzyNumber([1, 2, 4], [0, 0.5, 0])]], supply=[9], demand=[3])
    levels = solve(problem, cost_range=5).cost_range
    assert [(level.lower, level.upper) for level in levels] == [(3, 12), (4.5, 9), (6, 6), (None, None), (None, None)]
    assert "only reach 0.5" in levels[3].message


def test_whole_units_round_each_case():
    level = support(Problem(costs=[[1], [5]], supply=[[2.5, 3.5], 9], demand=[[3.2, 4.2]]), whole_units=True)
    assert (level.lower, level.upper) == (3 + 5, 2 + 3 * 5)


def test_with_several_objectives_the_range_is_that_of_cost():
    solution = solve(Problem(objectives={"time": [[9]], "cost": [[[1, 2]]]}, supply=[5], demand=[3]), cost_range=2)
    assert (solution.cost_range[0].lower, solution.cost_range[0].upper) == (3, 6)
    assert "The cost range is that of cost, minimised alone." in solution.warnings


def test_levels_are_reported_from_the_core_outwards():
    reports = []
    levels = solve(load(ROOT / "examples/papers/saman.json"), cost_range=5, on_progress=reports.append).cost_range
    streamed = [report.cost_level for report in reports if report.cost_level]
    assert [(level.alpha, level.upper) for level in streamed] == [(level.alpha, level.upper) for level in levels[::-1]]
