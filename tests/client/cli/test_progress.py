"""What the terminal shows while a solve runs."""

from dataclasses import replace

from fuzzyfreight import Problem, Progress
from fuzzyfreight._cli.outputs import Outputs
from fuzzyfreight._cli.render.progress import open_progress_line
from fuzzyfreight_workers import solve


def test_a_log_shows_the_gap_closing_without_a_line_for_every_plan(capsys):
    with open_progress_line() as show:
        for elapsed, value, bound in [(0, None, None), (0.1, 150, None), (0.2, 140, 80), (3, 110, 100), (9, 110, 100)]:
            show(Progress("searching", elapsed=elapsed, value=value, bound=bound))
    assert capsys.readouterr().err.splitlines() == [
        "Searching",
        "Searching: best plan 150 (0 s)",
        "Searching: best plan 110, bound 100, gap 9.1% (3 s)",
    ]


def test_the_plan_is_shown_before_the_cost_range_is_done_and_only_once(capsys):
    solution, outputs = solve(Problem(costs=[[[1, 2, 3]]], supply=[9], demand=[5]), cost_range=2), Outputs()
    with open_progress_line(outputs.preview) as show:
        show(Progress("checking", solution=replace(solution, cost_range=())))
    assert "Status: optimal" in capsys.readouterr().out
    outputs.deliver(solution)
    rest = capsys.readouterr().out
    assert "The best plan will cost 10 most plausibly" in rest
    assert "Status" not in rest
