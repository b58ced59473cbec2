"""When kernels are compiled, where they are kept, and that Python alone gets the same plans from them."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from fuzzyfreight._model.options import Options
from fuzzyfreight_workers import compiler, warmup
from fuzzyfreight_workers.formulation.transport import formulate
from fuzzyfreight_workers.solvers.simplex import optimise
from tests.support.tableaux import random_problem

ADDING = """
import compiler
add = compiler.kernel(lambda first, second: first + second)
compiler.on_compile.set(lambda: print("compiled"))
print(add(2, 3))
"""


def run(script, **variables):
    done = subprocess.run([sys.executable, *script], capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_tiny_table_is_solved_without_numba():
    script = """
import sys
from fuzzyfreight import Problem
from fuzzyfreight_workers import solve
print(solve(Problem(costs=[[4, 6], [5, 3]], supply=[10, 10], demand=[8, 12])).value, "numba" in sys.modules)
"""
    assert run(["-c", script]) == ["74.0", "False"]


def test_interpreted_kernels_make_the_same_pivots(monkeypatch):
    for seed in range(150):
        tableau, results = formulate(random_problem(seed), Options())["cost"], []
        for seconds in (60, 0):
            monkeypatch.setattr(compiler.Kernel, "seconds_to_interpret", seconds)
            found = optimise(tableau)
            again = optimise(tableau, start=found.plan)
            results.append(
                [found.pivots, again.pivots, *(x and vars(x) for x in (found.plan, found.potentials, found.blockage))]
            )
        np.testing.assert_equal(*results)


def test_the_clock_stands_still_while_a_kernel_loads():
    began = compiler.clock.read()
    with compiler.clock.pause():
        paused = compiler.clock.read()
        time.sleep(0.01)
        assert began <= paused == compiler.clock.read()
    assert compiler.clock.read() >= paused


@pytest.fixture
def homeless(tmp_path):
    """A file stands where each usual cache folder would go, which stops even root from writing there."""
    install, temporary = tmp_path / "install", tmp_path / "temporary"
    for folder in (install, temporary):
        folder.mkdir()
    shutil.copy(compiler.__file__, install)
    (install / "adding.py").write_text(ADDING)
    (wall := install / "__pycache__").touch()
    nowhere = {name: str(wall / "below") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    return lambda: run([install / "adding.py"], TMPDIR=str(temporary), **nowhere), temporary


def test_with_no_home_and_a_read_only_install_kernels_are_cached_privately(homeless):
    add, _ = homeless
    assert [add(), add()] == [["compiled", "5"], ["5"]]


@pytest.mark.slow
def test_a_temporary_folder_that_others_can_write_is_not_used(homeless):
    add, temporary = homeless
    (shared := temporary / f"fuzzyfreight-kernels-{os.getuid()}").mkdir()
    shared.chmod(0o777)
    assert add() == ["compiled", "5"]
    assert not list(shared.iterdir())


def test_the_cache_counts_as_full_only_after_a_warm_up_of_these_sources(monkeypatch, tmp_path):
    monkeypatch.setattr(warmup, "find_cache_folder", lambda: tmp_path)
    assert not warmup.is_compiled(everything=False)
    warmup.load_kernels.__wrapped__(everything=False)
    assert (warmup.is_compiled(everything=False), warmup.is_compiled(everything=True)) == (True, False)
    (stamp,) = tmp_path.iterdir()
    assert str(Path("simplex", "kernels", "simplex.py")) in stamp.read_text()
    stamp.write_text(stamp.read_text().replace(" ", " 1"))
    assert not warmup.is_compiled(everything=False)


@pytest.mark.slow
def test_warming_up_reaches_every_kernel_and_compiles_the_simplex_once():
    script = """
import importlib, pkgutil
import fuzzyfreight_workers as workers
from fuzzyfreight_workers import compiler, warmup
warmup.load_kernels()
for module in pkgutil.walk_packages(workers.__path__, "fuzzyfreight_workers."):
    for name, found in {} if ".jobs" in module.name else vars(importlib.import_module(module.name)).items():
        if isinstance(found, compiler.Kernel) and not found.is_step and not name.startswith("_"):
            count = len(found.dispatcher.signatures)
            if not count or (count > 1 and ".simplex." in found.function.__module__):
                print(name, count)
"""
    assert run(["-c", script]) == []
