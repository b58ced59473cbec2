"""The charts, read back against their own axes, and the words that go with them."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from fuzzyfreight import Problem
from fuzzyfreight._report.charts.axes import Axis
from fuzzyfreight._report.charts.layers import link_sides, untangle
from fuzzyfreight._report.lettering import shorten
from fuzzyfreight._results.analysis import CostLevel
from fuzzyfreight._wording.figures import format_decimal, format_degree, format_percent, format_round
from fuzzyfreight_workers import solve
from tests.client.report.reading import paper, small, words


class Chart:
    def __init__(self, drawing):
        self.drawing = drawing
        ticks = drawing.findall("text[@class='soft'][@text-anchor='middle']")
        places = [float(tick.get("x")) for tick in ticks]
        self._value = np.poly1d(np.polyfit(places, [float(words(tick).replace(",", "")) for tick in ticks], 1))
        self._floor = float(re.search(r",([\d.]+)H", drawing.find("path[@class='axis']").get("d"))[1])
        self._ceiling = float(re.search(r",([\d.]+)H", drawing.find("path[@class='grid']").get("d"))[1])

    def corners(self, kind):
        pairs = dict.fromkeys(self.drawing.find(f"polyline[@class='{kind}']").get("points").split())
        places = [map(float, pair.split(",")) for pair in pairs]
        return [(round(self._value(x)), round((self._floor - y) / (self._floor - self._ceiling), 2)) for x, y in places]

    def marker(self, kind):
        return round(self._value(float(self.drawing.find(f"path[@class='marker {kind}']").get("d")[1:].split(",")[0])))


def charts(page):
    return [Chart(drawing) for drawing in page.part("totals").findall(".//figure/svg")]


def two_objectives(**changes):
    """One unit, by any of four carriers. The third, at (5, 5), is worse than a mix of its neighbours."""
    objectives = {"cost": [[1], [2], [5], [8]], "time": [[9], [4], [5], [1]]}
    return Problem(**{"objectives": objectives, "supply": [1] * 4, "demand": [1]} | changes)


def test_the_membership_function_and_the_budget_stand_where_the_axis_says(report):
    page = report(small(), budget=740)  # Halfway down the right side, so the necessity is 0.5.
    [chart] = charts(page)
    assert chart.corners("plan") == [(470, 0), (610, 1), (870, 0)]
    assert (chart.marker("figure"), chart.marker("budget")) == (640, 740)
    assert "This plan's cost will probably stay within 740." in page.text("totals")
    assert "it stays within is 0.75 " in page.text("totals")


@pytest.mark.parametrize(
    ("budget", "verdict"),
    [(400, "Sure to be exceeded"), (500, "Likely to be exceeded"), (610, "Could go either way"), (870, "Sure to hold")],
)
def test_the_budgets_verdict(report, budget, verdict):
    assert f"Budget of {budget} {verdict}" in report(small(), budget=budget).text()


def test_a_low_number_keeps_its_height_and_upright_edges(report):
    cost = {"points": [10, 30], "memberships": [0.5, 0.5]}
    [chart] = charts(report(Problem(costs=[[cost]], supply=[10], demand=[10])))
    assert chart.corners("plan") == [(100, 0), (100, 0.5), (300, 0.5), (300, 0)]


def test_the_cost_range_is_drawn_around_the_plan(report):
    page = report(Problem(costs=[[[2, 4, 6]]], supply=[100], demand=[[10, 20, 30]]), cost_range=3)
    [chart] = charts(page)
    assert chart.corners("range") == [(2 * 10, 0), (3 * 15, 0.5), (4 * 20, 1), (5 * 25, 0.5), (6 * 30, 0)]
    assert "most likely be 80, and at the extremes between 20 and 180." in page.text("totals")


def test_with_penalties_the_budget_is_set_against_the_whole_cost(report):
    shipping, whole = charts(report(small(supply=[40, 80], shortage_costs=[100, 50]), budget=3000))
    assert shipping.corners("plan") == [(320, 0), (440, 1), (640, 0)]
    assert whole.corners("plan") == [(2820, 0), (2940, 1), (3140, 0)]
    assert whole.marker("budget") == 3000


def test_a_range_that_would_dwarf_the_plan_gets_its_own_chart(report):
    plan, wide = charts(report(Problem(costs=[[[99, 100, 101]]], supply=[9], demand=[[1, 2, 3]]), cost_range=2))
    assert plan.corners("plan") == [(198, 0), (200, 1), (202, 0)]
    assert wide.corners("range") == [(99, 0), (200, 1), (303, 0)]
    assert wide.marker("figure") == 200


def test_an_inexact_or_missing_level_is_owned_up_to(report):
    levels = (
        CostLevel(alpha=0, lower=400, upper=900, exact=False, upper_bound=950),
        CostLevel(alpha=0.5, lower=500, upper=800, exact=False, upper_bound=820),
        CostLevel(alpha=1, lower=None, upper=None, exact=False, message="Time ran out."),
    )
    page = report(small(), replace(solve(small()), cost_range=levels))
    assert "from 400 to 900 or more, but never above 950." in page.text("totals")
    assert "At level 1: time ran out." in page.text("totals")
    assert charts(page)[0].corners("ceiling") == [(950, 0), (820, 0.5)]


def test_an_infeasible_problem_still_shows_the_cost_of_the_cases_that_work(report):
    page = report(small(supply=[[0, 50, 70], 200]), cost_range=3)
    assert page.headline == "No plan is possible."
    assert charts(page)[0].corners("range")[0] == (60 * 4 + 90 * 2, 0)


def test_the_front_lists_each_plan_and_the_price_of_moving_along_it(report):
    page = report(two_objectives(), pareto=True)
    assert page.rows("front") == [["1", "1", "9", ""], ["2 (this plan)", "2", "4", "0.20"], ["3", "8", "1", "2.00"]]
    assert page.rows("objectives") == [["cost", "2", "1"], ["time", "4", "1"]]
    drawing = page.part("front").find(".//figure/svg")
    dots = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in drawing.findall("circle[@class='moved']")]
    ring = drawing.find("circle[@class='ring']")
    assert (float(ring.get("cx")), float(ring.get("cy"))) == dots[1]
    along = [(dots[1][axis] - dots[0][axis]) / (dots[2][axis] - dots[0][axis]) for axis in (0, 1)]
    assert along == pytest.approx([1 / 7, 5 / 8], abs=0.002)


def test_a_long_front_is_thinned_but_keeps_its_ends_and_this_plan(report):
    costs = np.arange(1.0, 41)[:, None]
    page = report(two_objectives(objectives={"cost": costs, "time": 1000 / costs}, supply=[1] * 40), pareto=True)
    plans = [row[0] for row in page.rows("front")]
    assert len(plans) <= 12
    assert {"1", "6 (this plan)", "40"} <= set(plans)  # c/39 + (1000/c)/975 is least at 6.
    assert "one of 40 plans" in page.text("front")
    assert f"The table lists {len(plans)} of them" in page.text("front")


def test_a_sampled_front_says_so_and_joins_no_dots(report):
    page = report(paper("leema"), pareto=True)
    assert "sample" in page.text("front")
    assert page.part("front").find(".//polyline") is None
    assert [row[-1] for row in page.rows("objectives")] == ["65", "66", "78"]


def test_a_front_of_one_plan_has_no_chart(report):
    page = report(two_objectives(objectives={"cost": [[1]] * 4, "time": [[2]] * 4}), pareto=True)
    assert "nothing to trade" in page.text("front")
    assert page.part("front").find(".//svg") is None


def test_bands_are_as_thick_as_their_shipments_and_fill_their_bars(report):
    drawing = report(small()).part("flows").find(".//svg")
    thickness = {words(band): float(re.search(r"v([\d.]+)", band.get("d"))[1]) for band in drawing.findall("path")}
    unit = sum(thickness.values()) / 150
    wanted = {"Leeds to Bath: 60 units": 60, "Leeds to Ely: 10 units": 10, "York to Ely: 80 units": 80}
    assert {name: round(thick / unit) for name, thick in thickness.items()} == wanted
    assert sorted(round(float(bar.get("height")) / unit) for bar in drawing.findall("rect")) == [60, 70, 80, 90]


@pytest.mark.parametrize("seed", range(5))
def test_a_shuffled_chain_of_shipments_is_drawn_without_crossings(seed):
    random = np.random.default_rng(seed)
    links = [(f"S{i}", f"D{i + step}") for i in range(12) for step in (0, 1)] + [(f"S{i}", f"E{i}") for i in range(12)]
    links = link_sides([(*links[at], random.uniform(1, 9)) for at in random.permutation(len(links))])
    rank = untangle(links)
    assert all((rank[a] - rank[c]) * (rank[b] - rank[d]) >= 0 for (a, b, _), (c, d, _) in combinations(links, 2))


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 10, ["0", "5", "10"]),
        (-0.25, 0.25, ["-0.2", "0", "0.2"]),
        (15_741_000, 15_789_000, ["15.76 million", "15.78 million"]),
        (0.6e32, 3.4e32, ["1e+32", "2e+32", "3e+32"]),
    ],
)
def test_ticks(low, high, labels):
    assert [tick.label for tick in Axis(low, high, 0, 100).make_ticks(3)] == labels


@pytest.mark.parametrize(
    ("form", "value", "shown"),
    [
        (format_decimal, 21356787.5, "21,356,787.50"),
        (format_decimal, 2.5e-9, "2.5e-09"),
        (format_decimal, 6.4532e-5, "0.00006453"),
        (format_decimal, -0.0, "0"),
        (format_round, 20392.5, "20,393"),
        (format_percent, 0.99999, "over 99.9%"),
        (format_percent, 1e-7, "under 0.01%"),
        (format_percent, 1, "100%"),
        (format_percent, 0.1, "10%"),
        (format_degree, 0.999, "over 0.99"),
    ],
)
def test_figures(form, value, shown):
    assert form(value) == shown


def test_shortened_names_keep_both_ends():
    shown = [shorten(f"Regional distribution centre, north-east, dock {dock}", 150, 13) for dock in (1, 2)]
    assert [(name[:8], name[-6:], "…" in name) for name in shown] == [("Regional", f"dock {d}", True) for d in (1, 2)]
