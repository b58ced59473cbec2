"""What the page says about a plan."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfreight import InvalidInput, Problem, Status
from fuzzyfreight._report import write_report
from fuzzyfreight_workers import solve
from tests.client.report.reading import HOSTILE, NONE, Page, paper, small, words


def test_the_answer_comes_first_in_a_sentence(report):
    page = report(small(), title="Week 12")
    assert page.headline == "Ship 150 units on 3 lanes, at a total cost of about 640."
    assert "30 units stay at 1 source. It is proved that no plan does better." in page.text()
    assert "most likely be 610, but could be as low as 470 or as high as 870." in page.text("totals")
    assert words(page.root.find(".//head/title")) == "Shipping plan: Week 12"


def test_a_solution_alone_gives_the_page_without_the_lanes_costs(tmp_path):
    write_report(solve(small(supply=[40, 80], shortage_costs=[100, 50])), tmp_path / "plan.html")
    page = Page(tmp_path / "plan.html")
    assert page.headline.startswith("Ship 120 units on 2 lanes, at a shipping cost of about 460, plus 2,500 for ")
    assert page.rows("shipments") == [["Leeds", "Bath", "40"], ["York", "Ely", "80"]]


def test_a_crisp_total_is_not_called_rough(report):
    page = report(small(costs=[[5, 7], [None, 3]]))
    assert page.headline.endswith("at a total cost of 610.")
    assert "will be exactly 610." in page.text("totals")


def test_the_tables_give_shipments_surplus_and_the_worth_of_a_unit(report):
    page = report(small())
    assert page.rows("shipments") == [
        ["Leeds", "Bath", "60", "4 / 5 / 8"],
        ["Leeds", "Ely", "10", "7"],
        ["York", "Ely", "80", "2 / 3 / 4"],
    ]
    # One more at York replaces a unit from Leeds to Ely: 7 - 3.
    assert page.rows("supply") == [
        ["York", "80", "80", NONE, "saves 4"],
        ["Leeds", "100", "70", "30", "no change"],
        ["All 2 sources", "180", "150", "30", ""],
    ]
    assert "helps most at York, where one more unit saves up to 4." in page.text("supply")
    assert page.part("shortage") is None


def test_a_shortage_is_named_and_an_extra_unit_then_costs_its_shipping(report):
    page = report(small(supply=[40, 80]))
    assert page.rows("shortage")[:2] == [["Bath", "60", "40", "20", "66.7%"], ["Ely", "90", "80", "10", "88.9%"]]
    assert [row[-1] for row in page.rows("supply")] == ["adds 3.00", "adds 5.50", ""]
    assert "its shipping must be paid for" in page.text("supply")
    assert "Bath · 40 of 60" in page.text("flows")


def test_penalties_are_kept_apart_from_the_shipping_cost(report):
    page = report(small(supply=[40, 80], shortage_costs=[100, 50]))  # 40 x 5.5 + 80 x 3, and 20 x 100 + 10 x 50.
    assert page.headline.endswith("at a shipping cost of about 460, plus 2,500 for unmet demand.")
    assert page.rows("supply")[0] == ["Leeds", "40", "40", NONE, "saves 94.50"]


def test_a_destination_that_gets_nothing_is_not_passed_over(report):
    assert "Nothing at all goes to 1 destination" in report(small(supply=[0, 80])).text("flows")


def test_a_heuristic_plan_is_never_called_the_best(report):
    page = report(paper("aini"), method="asm")  # The paper's 21,356,787.50, against an optimum of 21,188,137.50.
    assert "not proved best: another could save up to 168,650 for the quantities that it assumes." in page.text()
    assert "Plan quality Within 0.8% of the best possible" in page.text()
    assert "of the best plan, not of this one" in page.text("supply")


def test_a_plan_without_a_bound_says_so(report):
    cut_short = replace(solve(small()), status=Status.FEASIBLE, bound=None, duals=None, message="Time ran out.")
    page = report(small(), cut_short)
    assert "it is not known how far it is from the best" in page.text()
    assert "Time ran out." in page.text()
    assert "One more unit" not in page.text()


def test_the_duals_of_an_unfinished_search_are_not_passed_off_as_prices(report):
    page = report(small(), replace(solve(small()), status=Status.FEASIBLE, bound=600.0, message="Time ran out."))
    assert "could save up to 40." in page.text()
    assert page.rows("supply")[0] == ["Leeds", "100", "70", "30"]


def test_a_what_if_says_how_much_moved(report):
    changed = small(supply=[100, 50])  # Leeds takes over 30 of York's units to Ely.
    page = report(changed, solve(changed, previous=solve(small())))
    assert "The changes move 2 shipments, and the value rises by 120, from 640 to 760." in page.text()


def test_fuzzy_quantities_and_warnings_are_shown(report):
    solution = solve(paper("solaiappan"), method="zero-termination")
    page = report(paper("solaiappan"), solution)
    assert "-230 / 1 / 154 / 483" in page.text("details")
    assert all(row[3].count("/") == 3 for row in page.rows("shipments"))
    assert solution.warnings[0] in page.text()


def test_an_infeasible_problem_gets_a_page_that_says_why(report):
    problem = small(supply=[50, 200])
    page = report(problem)
    assert page.headline == "No plan is possible."
    assert solve(problem).message in page.text()
    assert "expect to have 250 units, and the destinations expect to need 150 units" in page.text()
    assert page.root.find(".//svg") is None


def test_running_out_of_time_is_not_called_impossible(report):
    problem = small(supply=[50, 200])
    page = report(problem, replace(solve(problem), status=Status.NO_SOLUTION, message="Time ran out."))
    assert page.headline == "No plan was found in the time allowed."
    assert "longer time limit" in page.text()


def test_an_empty_plan(report):
    page = report(small(demand=[0, 0]))
    assert page.headline == "Ship nothing, at a total cost of 0."
    assert page.part("flows") is page.part("shipments") is None


def test_a_large_plan_shows_its_largest_parts_and_says_so(report):
    count = 300  # Source i can only serve destination i, and has 2i where i is needed.
    needs = np.arange(1.0, count + 1)
    lanes = {"source_index": np.arange(count), "destination_index": np.arange(count), "cost": np.ones(count)}
    page = report(Problem(lanes=lanes, supply=2 * needs, demand=needs))
    assert "Only the 36 largest of 300 shipments are drawn. They carry 22.5% of" in page.text("flows")  # 10,170/45,150
    assert [row[0] for row in page.rows("shipments")] == [f"S{i}" for i in range(265, 301)]
    assert "Only 100 of 300 sources are listed." in page.text("supply")
    assert page.rows("supply")[-2:] == [
        ["200 other sources", "40,200", "20,100", "20,100", ""],
        ["All 300 sources", "90,300", "45,150", "45,150", ""],
    ]


def test_among_many_sources_one_with_a_surplus_is_still_listed(report):
    page = report(Problem(costs=np.arange(1.0, 201)[:, None], supply=np.ones(200), demand=[199]))
    rows = page.rows("supply")
    assert rows[0][0] == "S1"
    assert rows[-3] == ["S200", "1", "0", "1", "no change"]


def test_many_shortages_are_cut_to_the_largest(report):
    page = report(Problem(costs=np.ones((1, 50)), supply=[0], demand=np.arange(1.0, 51)))
    assert "the 30 largest of 50 shortages" in page.text("shortage")
    assert [row[0] for row in page.rows("shortage")[::30]] == ["D50", "20 other destinations"]


def test_names_stay_text(report):
    table = [[1, 2], [2, 1]]
    names = {"sources": HOSTILE[:2], "destinations": HOSTILE[2:]}
    objectives = {HOSTILE[0]: table, HOSTILE[2]: table[::-1]}
    problem = Problem(objectives=objectives, supply=[2, 1], demand=[1, 3], **names)
    page = report(problem, title=HOSTILE[2], pareto=True, budget=5, cost_range=2)
    assert all(name in page.text() for name in HOSTILE)
    tags = [element.tag for element in page.root.iter()]
    assert not {"script", "img"} & set(tags)
    assert tags.count("h1") == 1


def test_invisible_characters_are_spelt_out(report):
    page = report(small(sources=["a\0b", "York\N{RIGHT-TO-LEFT OVERRIDE}"]), title="caf\udce9")
    assert [row[0] for row in page.rows("supply")[:2]] == ["York\\u202e", "a\\x00b"]
    assert "caf\\udce9" in page.text()
    assert not {"\0", "\N{RIGHT-TO-LEFT OVERRIDE}"} & set(page.source)


def test_the_page_refers_to_nothing_outside_itself(report):
    page = report(small(), budget=700, cost_range=3)
    assert not re.search(r"src=|href=|url\(|@import|<script|<link|https?:", page.source)


@pytest.mark.parametrize(
    "other",
    [
        small(sources=["Hull", "York"]),
        small(costs=None, objectives={"time": [[1, 1], [1, 1]]}),
        small(costs=None, lanes=[{"source": "York", "destination": "Bath", "cost": 1}]),
    ],
)
def test_a_solution_of_another_problem_is_refused(other, tmp_path):
    with pytest.raises(InvalidInput, match="another problem"):
        write_report(solve(small()), tmp_path / "plan.html", problem=other)
    assert not list(tmp_path.iterdir())


@st.composite
def awkward_problems(draw):
    rows, columns = draw(st.integers(1, 3)), draw(st.integers(1, 3))

    def numbers(count, low):
        scale = draw(st.sampled_from([1e-9, 1, 1e7, 1e30]))
        points = st.lists(st.integers(low, 4).map(lambda point: point * scale), min_size=1, max_size=4).map(sorted)
        return draw(st.lists(points, min_size=count, max_size=count))

    cells = numbers(rows * columns, -2)
    return Problem(
        costs=[cells[row * columns : (row + 1) * columns] for row in range(rows)],
        supply=numbers(rows, 0),
        demand=numbers(columns, 0),
        shortage_costs=numbers(columns, 0) if draw(st.booleans()) else None,
    )


@settings(max_examples=30)
@given(problem=awkward_problems(), budget=st.sampled_from([None, 0, 5, 1e40]))
def test_any_plan_gives_a_sound_drawing(tmp_path_factory, problem, budget):
    path = tmp_path_factory.mktemp("any") / "plan.html"
    write_report(solve(problem, budget=budget), path, problem=problem)
    page = Page(path)
    assert not re.search(r"\b(nan|inf|None)\b|-0(?![.\d])", page.source.partition("</style>")[2])
    for drawing in page.root.findall(".//figure/svg"):
        width, height = map(float, drawing.get("viewbox").split()[2:])
        for line in drawing.iter("polyline"):
            corners = [tuple(map(float, corner.split(","))) for corner in line.get("points").split()]
            assert all(0 <= x <= width and 0 <= y <= height for x, y in corners)
