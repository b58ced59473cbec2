import datetime
from pathlib import Path

import pytest

from fuzzyfreight import InvalidInput, Network, Problem, backtest, load, write_backtest_report

BAKERY = Path(__file__).parents[4] / "shared/cases/history"
PRICES = {"shortage_cost": 5, "overstock_cost": 1}
PROBLEM = Problem(costs=[[2]], supply={"Mill": 1000}, demand={"Bath": 0})
NETWORK = Network(
    supply=[{"source": "Mill", "supply": 1000}],
    demand=[{"destination": "Bath", "demand": 0}],
    lanes=[{"source": "Mill", "destination": "Hub", "cost": 2}, {"source": "Hub", "destination": "Bath", "cost": 0}],
)


def list_orders(demands, destination="Bath"):
    days = (datetime.date(2025, 3, day) for day in range(1, 32))
    return [
        {"date": day, "destination": destination, "demand": units} for day, units in zip(days, demands, strict=False)
    ]


@pytest.mark.parametrize("problem", [PROBLEM, NETWORK])
def test_each_plan_is_charged_for_the_demand_that_came(problem, tmp_path):
    """A newsvendor with the critical ratio (5 - 2) / (5 + 1), so the hedged plan sends the median.

    From 10, 20, 70 the mean is 30 and the median 20, and 15 come. From 20, 70, 15 they are 31.25 and 20, and 80 come.
    """
    reports, orders = [], list_orders([10, 20, 70, 15, 80])
    result = backtest(problem, orders, window=3, points=3, on_progress=reports.append, **PRICES)
    average, hedged = [2 * 30 + 15, 2 * 31.25 + 5 * 48.75], [2 * 20 + 5, 2 * 20 + 5 * 60]
    assert result.days.column("average") == pytest.approx(average)
    assert result.days.column("hedged") == pytest.approx(hedged)
    document = result.to_json()
    assert (document["dates"], document["days"][0]["date"]) == (2, "2025-03-04")
    assert document["plans"]["hedged"] == pytest.approx(
        {"cost": 385, "fill_rate": 35 / 95, "shortage_cost": 300, "overstock_cost": 5}
    )
    assert (result.plans["hindsight"].cost, result.plans["hindsight"].fill_rate) == (190, 1)
    assert [(level.inside, level.below, level.above) for level in result.calibration[::3]] == [
        (0.5, 0, 0.5),
        (0, 0.5, 0.5),
    ]
    assert [report.iterations for report in reports] == [1, 2]
    write_backtest_report(result, tmp_path / "page.html", title="<b>")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "Hedging would have cost 3.75 (0.98%) more" in page
    assert "<b>" not in page


def test_no_plan_of_a_backtest_sees_its_own_date():
    calm, wild = (
        backtest(PROBLEM, [line | {"product": "Oats"} for line in list_orders([10, 20, 70, last])], window=3, **PRICES)
        for last in (500, 900)
    )
    for plan in ("average", "hedged"):
        assert wild.plans[plan].cost - calm.plans[plan].cost == pytest.approx(5 * 400)


def test_places_that_only_one_side_names_are_warned_of():
    problem = Problem(costs=[[2, 2]], supply=[1000], demand={"Bath": 5, "Ely": 5})
    result = backtest(problem, list_orders([4, 4]) + list_orders([9, 9], "Elly"), from_date="2025-03-02", **PRICES)
    assert result.plans["hedged"].cost == pytest.approx(8)
    assert ["Ely" in result.warnings[0], "Elly" in result.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("problem", "orders", "options", "words"),
    [
        (PROBLEM, list_orders([1] * 9), {}, "no price at Bath.*--shortage-cost"),
        (PROBLEM, list_orders([1] * 9, "Ely"), PRICES, "names none of the problem's demand"),
        (PROBLEM, list_orders([1] * 8), PRICES, "no date with 8 like days before it"),
        (
            PROBLEM,
            [list_orders([1])[0] | {"product": name} for name in "AB"],
            PRICES,
            "the history has several products",
        ),
        (PROBLEM, [{"date": "2025-03-01", "source": "Mill", "supply": 1}], PRICES, "needs records of demand"),
        (PROBLEM, list_orders([1] * 9), PRICES | {"budget": 3}, "has no option 'budget'"),
        (Network(**NETWORK.to_json(), periods=[1, 2]), list_orders([1] * 9), PRICES, "must have one period"),
        (
            Problem(costs=[[2]], minimums=[[5]], supply=[9], demand={"Bath": 9}),
            list_orders([1] * 9),
            PRICES,
            "2025-03-09",
        ),
    ],
)
def test_what_cannot_be_replayed_is_refused(problem, orders, options, words):
    with pytest.raises(InvalidInput, match=words):
        backtest(problem, orders, **options)


@pytest.mark.skipif(not BAKERY.exists(), reason="the bakery's records are not part of the project")
@pytest.mark.slow
def test_the_bakery_agrees_with_cutting_planes_on_highs():
    options = {"from_date": "2019-01-01", "season": "weekday", "window": 26}
    result = backtest(load(BAKERY / "bakery.json"), BAKERY / "bakery.csv.gz", **options)
    expected = {"average": (479_357.8, 0.9064), "hedged": (452_308.5, 0.9532), "hindsight": (301_017.4, 1)}
    assert result.dates == 120
    for name, figures in expected.items():
        assert (result.plans[name].cost, result.plans[name].fill_rate) == pytest.approx(figures, rel=1e-3)
