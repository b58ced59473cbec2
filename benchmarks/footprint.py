"""Prints the bytes that one solver needs for one case, above a warm interpreter. `exact` runs this afresh for each."""

import pickle
import sys
from pathlib import Path

from .cases import build
from .peers import SOLVERS


def resident(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def main(path, name):
    solver = SOLVERS[name]
    for variant in ("plain", "sparse"):
        solver(build("cities", 60, 300, variant))
    before = resident("VmRSS")
    with open(path, "rb") as file:
        case = pickle.load(file)
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far, which loading may have set.
    solver(case)
    print(resident("VmHWM") - before)


if __name__ == "__main__":
    main(*sys.argv[1:])
