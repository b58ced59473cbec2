"""Races the exact solver against POT, LEMON and OR-Tools on one core, and prints the tables of docs/performance.md.

Solvers take turns on each seed, and must agree on its value. Exits with 1 if a target is missed.
"""

import argparse
import math
import os
import pickle
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

from .cases import VARIANTS, build
from .instances import SQUARE, WIDE
from .peers import PEERS, SOLVERS, ours

TARGETS = {**dict.fromkeys(SQUARE, 0.7), WIDE[0]: 0.2, WIDE[1]: 0.1}
SPARSE = ("cities", 2000, 100_000)
SMALL = [("cities", side, side) for side in (10, 50, 100, 200, 400)]
PATTERNS = ["row times column", "equal costs", "costs 1, 2 or 3"]
REPEAT_BELOW_SECONDS = 0.5
missed = []


def timed(solver, case):
    """The value and the seconds; a quick solver gets the best of three runs."""
    times = []
    while len(times) < 3 and min(times, default=0) < REPEAT_BELOW_SECONDS:
        began = time.perf_counter()
        value = solver(case)
        times.append(time.perf_counter() - began)
    return value, min(times)


def race(family, variant, seeds):
    """Each solver's median seconds, and the median and worst of ours over the fastest peer's, seed by seed."""
    seconds, ratios = {name: [] for name in SOLVERS}, []
    for seed in range(seeds):
        case, names, values = build(*family, variant, seed), list(SOLVERS), {}
        for name in names[seed % len(names) :] + names[: seed % len(names)]:
            value, spent = timed(SOLVERS[name], case)
            if value is not None:
                values[name] = value
                seconds[name].append(spent)
        assert all(math.isclose(value, values["ours"], rel_tol=1e-9) for value in values.values()), (family, values)
        ratios.append(seconds["ours"][-1] / min(seconds[name][-1] for name in values if name in PEERS))
    return [statistics.median(spent) if spent else None for spent in seconds.values()], ratios


def verdict(what, figure, target):
    if target is None:
        return "none"
    if figure > target:
        missed.append(what)
    return f"{target:g}" + (", **missed**" if figure > target else "")


def label(family, variant="plain"):
    return f"{family[0]} {family[1]}x{family[2]}" + ("" if variant == "plain" else f", {variant}")


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def races(title, entries, seeds):
    heading(title, "problem", *SOLVERS, "ours / fastest peer", "worst seed", "target")
    for family, variant, target in entries:
        seconds, ratios = race(family, variant, seeds)
        ratio, name = statistics.median(ratios), label(family, variant)
        shown = ["" if spent is None else f"{spent:.3g}" for spent in seconds]
        row(name, *shown, f"{ratio:.2f}", f"{max(ratios):.2f}", verdict(name, ratio, target))


def fuzzy(families, seeds):
    heading("Triangular costs, in seconds", "problem", "crisp", "triangular", "ratio", "target")
    for family in families:
        pairs = []
        for seed in range(seeds):
            cases = build(*family, "plain", seed), build(*family, "triangular", seed)
            runs = [[timed(ours, case) for case in cases] for _ in range(2)]
            assert math.isclose(runs[0][0][0], runs[0][1][0], rel_tol=1e-12)
            pairs.append([min(run[side][1] for run in runs) for side in (0, 1)])
        ratio = statistics.median(triangular / crisp for crisp, triangular in pairs)
        medians = [f"{statistics.median(side):.3g}" for side in zip(*pairs, strict=True)]
        row(label(family), *medians, f"{ratio:.2f}", verdict(label(family, "triangular"), ratio, 1.3))


def memory(families):
    heading(
        "Peak memory above the interpreter's, input included, in MB",
        "problem",
        "input",
        *SOLVERS,
        "ours / input",
        "target",
    )
    entries = [(family, "plain") for family in families] + [(SQUARE[2], "triangular"), (SPARSE, "sparse")]
    for family, variant in entries:
        case = build(*family, variant)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "case.pickle")
            path.write_bytes(pickle.dumps(case, protocol=5))
            able = ["ours"] if variant == "triangular" else [n for n in SOLVERS if n != "POT" or variant != "sparse"]
            command = [sys.executable, "-m", "benchmarks.footprint", path]
            peaks = {name: int(subprocess.check_output([*command, name])) for name in able}
        ratio, name = peaks["ours"] / case.nbytes, label(family, variant)
        judged = verdict(f"memory of {name}", *((peaks["ours"] / 1e6, 1000) if variant == "sparse" else (ratio, 3)))
        shown = [f"{peaks[solver] / 1e6:.0f}" if solver in peaks else "" for solver in SOLVERS]
        row(name, f"{case.nbytes / 1e6:.0f}", *shown, f"{ratio:.1f}", judged + (" MB" if variant == "sparse" else ""))


def describe_machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor())
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numba", "pot", "pylmcf", "ortools"))
    print(f"{processor}; Python {platform.python_version()}; {versions}")


def main():
    parts = ["plain", "variants", "sparse", "unusual", "fuzzy", "memory"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--variant-seeds", type=int, default=1)
    parser.add_argument("--quick", action="store_true", help="leave out the two largest families")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    families = [family for family in TARGETS if not options.quick or family[1] * family[2] <= 10**6]

    describe_machine()
    for variant in ("plain", "capacitated", "sparse"):
        for solver in SOLVERS.values():
            solver(build("cities", 60, 600, variant))
    if "plain" in options.only:
        races("Balanced tables, in seconds", [(family, "plain", TARGETS[family]) for family in families], options.seeds)
    if "variants" in options.only:
        entries = [(family, variant, 1) for variant in VARIANTS for family in families]
        races("Other features, in seconds", entries, options.variant_seeds)
    if "sparse" in options.only:
        races("A million listed lanes, in seconds", [(SPARSE, "sparse", 1)], options.variant_seeds)
    if "unusual" in options.only:
        entries = [(family, "plain", None) for family in SMALL]
        entries += [
            (family, pattern, None) for family in (SQUARE[0], ("uniform", *WIDE[0][1:])) for pattern in PATTERNS
        ]
        races("Small tables and patterned costs, in seconds", entries, options.variant_seeds)
    if "fuzzy" in options.only:
        fuzzy(families, options.seeds)
    if "memory" in options.only:
        memory(families)
    print("\nMissed: " + "; ".join(missed) if missed else "\nEvery target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
