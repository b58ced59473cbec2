import subprocess
import sys

import numpy as np
import pytest

from fuzzyfreight import InvalidInput, Problem, load
from fuzzyfreight_workers import solve
from tests.workers.analysis import ROOT

ONE, THREE = load(ROOT / "examples/papers/saman.json"), load(ROOT / "examples/papers/leema.json")
WIDE = Problem(costs=np.ones((1, 9999)), supply=[1], demand=np.ones(9999))


@pytest.mark.parametrize(
    ("problem", "options", "field", "words"),
    [
        (THREE, {"weights": [1, 2]}, "weights", "give 3, one each for cost, time and distance, not 2"),
        (THREE, {"weights": [1, -2, 1]}, "weights", "none negative"),
        (THREE, {"weights": [0, 0, 0]}, "weights", "not all zero"),
        (THREE, {"priority": ["tiem"]}, "priority", "did you mean 'time'?"),
        (THREE, {"priority": ["time"], "weights": [1, 1, 1]}, "priority", "not both"),
        (THREE, {"method": "max-min", "weights": [1, 1, 1]}, "weights", "its own balance"),
        (THREE, {"method": "modern-zero-suffix", "priority": ["time"]}, "priority", "its own balance"),
        (ONE, {"pareto": True}, "pareto", "needs several objectives"),
        (ONE, {"weights": [1]}, "weights", "needs several objectives"),
        (ONE, {"priority": ["cost"]}, "priority", "needs several objectives"),
        (ONE, {"method": "max-min"}, "method", "needs several objectives"),
        (ONE, {"service_level": 1.5}, "service_level", "0..1"),
        (ONE, {"budget": float("nan")}, "budget", "finite"),
        (ONE, {"cost_range": 1}, "cost_range", "from 2 to"),
        (WIDE, {"cost_range": 501}, "cost_range", "at most 500 levels"),
    ],
)
def test_a_bad_option_is_refused_by_name(problem, options, field, words):
    with pytest.raises(InvalidInput) as refusal:
        solve(problem, **options)
    assert refusal.value.violations[0].field == field
    assert words in refusal.value.violations[0].message


def test_admission_loads_no_solver():
    script = "import sys, fuzzyfreight_workers.admission.analyses; print({'numba', 'highspy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
