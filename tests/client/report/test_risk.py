"""No output claims more certainty than a plan has."""

import openpyxl
import pytest

from fuzzyfreight import Problem, save
from fuzzyfreight._cli.render.solution import show_solution
from fuzzyfreight_workers import solve


def one_store(**changes):
    """Demand is even on 40..80, a unit costs 2, and one that is lacking costs 10.

    Sending the mean of 60 leaves 20^2 / 80 = 5 short, at 120 + 50 = 170.
    The hedged plan covers demand with credibility 1 - 2/10, so it sends 72 and leaves 0.8 short, at 144 + 8 = 152.
    """
    fields = {
        "destinations": ["Bath"],
        "costs": [[2]],
        "supply": [100],
        "demand": [[40, 60, 80]],
        "shortage_costs": [10],
    }
    return Problem(**fields | changes)


@pytest.fixture
def shown(report, capsys):
    """The page's words and the terminal's."""

    def show(problem, **options):
        solution = solve(problem, **options)
        show_solution(solution)
        return report(problem, solution).text(), " ".join(capsys.readouterr().out.split())

    return show


def test_a_plan_for_the_average_is_not_said_to_meet_demand(shown):
    for text in shown(one_store()):
        assert "expected to meet 91.7% of demand, and to fall 5 units short." in text
        assert "is 170. Hedging (--hedge) would save 18 (10.6%)." in text
        assert "Bath 60 5 0.50" in text
        assert not any(claim in text for claim in ("Demand met", "demand is met", "100%", "Best possible"))


def test_a_hedged_plan_says_what_it_saves(shown):
    page, terminal = shown(one_store(), hedge=True)
    assert "Ship 72 units on 1 lane, at an expected cost of 152." in page
    for text in page, terminal:
        assert "Hedging saves 18 (10.6%) against the plan for the averages." in text
        assert "Bath 72 0.80 0.20" in text
        assert "Shortage, expected 8" in text


def test_a_budget_that_prices_no_shortage_says_so_in_its_own_sentence(shown):
    for text in shown(one_store(shortage_costs=None), budget=500):
        assert "sure to stay within 500, but that leaves out uncertain supplies and demands that have no price:" in text
        assert "covers those at all is 0.5." in text
        assert "give each uncertain demand a shortage cost" in text


def test_a_fill_rate_is_conditional_on_a_doubtful_supply(shown):
    for text in shown(one_store(supply=[[40, 60, 80]], demand=[50])):
        assert "If the supply that it counts on is there, it meets all demand." in text
        assert "S1 50 0.25" in text


def test_the_workbook_holds_the_risk(tmp_path):
    save(solve(one_store()), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    summary = dict(book["Summary"].values)
    figures = [summary[item] for item in ("expected fill rate", "expected cost", "hedging would save")]
    assert figures == pytest.approx([55 / 60, 170, 18])
    assert list(book["Demand risk"].values)[1] == pytest.approx(("Bath", 60, 5, 0.5))


def test_a_maximised_plan_speaks_of_profit(shown):
    page, terminal = shown(Problem(costs=[[5], [3]], supply=[10, 10], demand=[15]), maximise=True)
    assert "for a total profit of 65." in page
    assert "helps most at S1, where one more unit earns up to 2." in page
    assert "no plan has a higher value" in page
    assert "Fuzzy total profit: 65" in terminal
