"""Races the exact solver against POT, LEMON and OR-Tools on one core.

Solvers take turns on each seed, and must agree on its value. Exits with 1 if a target is missed.
"""

import math
import pickle
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from fuzzyfreight_workers.warmup import load_kernels

from .cases import VARIANTS, build
from .instances import SQUARE, WIDE
from .peers import PEERS, SOLVERS, ours
from .reporting import heading, row, run_parts, timed, verdict

TARGETS = {**dict.fromkeys(SQUARE, 0.15), WIDE[0]: 0.05, WIDE[1]: 0.1}
SMALL = {("cities", side, side): target for side, target in ((10, 5), (50, None), (100, 1), (200, None), (400, None))}
SPARSE = ("cities", 2000, 100_000)
PATTERNS = ["row times column", "equal costs", "costs 1, 2 or 3"]


def race(family, variant, seeds, quick):
    """Each solver's median seconds, and ours over the fastest peer's, seed by seed."""
    seconds, ratios = {name: [] for name in SOLVERS}, []
    for seed in range(seeds):
        case, values = build(*family, variant, seed), {}
        names = [name for name in SOLVERS if not quick or name != "OR-Tools"]  # It is never the fastest on those.
        for name in names[seed % len(names) :] + names[: seed % len(names)]:
            value, spent = timed(SOLVERS[name], case)
            if value is not None:
                values[name] = value
                seconds[name].append(spent)
        assert all(math.isclose(value, values["ours"], rel_tol=1e-9) for value in values.values()), (family, values)
        ratios.append(seconds["ours"][-1] / min(seconds[name][-1] for name in values if name in PEERS))
    return [statistics.median(spent) if spent else None for spent in seconds.values()], ratios


def label(family, variant="plain"):
    return f"{family[0]} {family[1]}x{family[2]}" + ("" if variant == "plain" else f", {variant}")


def races(title, entries, quick, seeds=1):
    heading(title, "problem", *SOLVERS, "ours / fastest peer", "worst seed", "target")
    for family, variant, target in entries:
        seconds, ratios = race(family, variant, seeds, quick)
        ratio, name = statistics.median(ratios), label(family, variant)
        shown = ["" if spent is None else f"{spent:.3g}" for spent in seconds]
        row(name, *shown, f"{ratio:.2f}", f"{max(ratios):.2f}", verdict(name, ratio, target))


def list_families(quick):
    return [family for family in TARGETS if not quick or family[1] * family[2] <= 10**6]


def plain(quick):
    entries = [(family, "plain", TARGETS[family]) for family in list_families(quick)]
    races("Balanced tables, in seconds", entries, quick, 1 if quick else 3)


def variants(quick):
    families = [SQUARE[2]] if quick else TARGETS
    races("Other features, in seconds", [(family, variant, 1) for variant in VARIANTS for family in families], quick)
    if not quick:
        races("A million listed lanes, in seconds", [(SPARSE, "sparse", 1)], quick)


def small(quick):
    races("Small tables, in seconds", [(family, "plain", target) for family, target in SMALL.items()], quick, 3)


def patterns(quick):
    families = [SQUARE[0]] if quick else [SQUARE[0], ("uniform", *WIDE[0][1:])]
    races("Patterned costs, in seconds", [(family, pattern, 1) for family in families for pattern in PATTERNS], quick)


def fuzzy(quick):
    heading("Triangular costs, in seconds", "problem", "crisp", "triangular", "ratio", "target")
    for family in list_families(quick):
        pairs = []
        for seed in range(1 if quick else 3):
            cases = build(*family, "plain", seed), build(*family, "triangular", seed)
            runs = [[timed(ours, case) for case in cases] for _ in range(2)]
            assert math.isclose(runs[0][0][0], runs[0][1][0], rel_tol=1e-12)
            pairs.append([min(run[side][1] for run in runs) for side in (0, 1)])
        ratio = statistics.median(triangular / crisp for crisp, triangular in pairs)
        medians = [f"{statistics.median(side):.3g}" for side in zip(*pairs, strict=True)]
        row(label(family), *medians, f"{ratio:.2f}", verdict(label(family, "triangular"), ratio, 1.3))


def memory(quick):
    title = "Peak memory above the interpreter's, input included, in MB"
    heading(title, "problem", "input", *SOLVERS, "ours / input", "target")
    entries = [(("uniform", 1500, 5000 if quick else 50_000), "equal shares", 2.5, ["ours"])]
    if not quick:
        entries += [(family, "plain", 3, SOLVERS) for family in TARGETS]
        entries += [(SQUARE[2], "triangular", 3, ["ours"]), (SPARSE, "sparse", 4, ["ours", "LEMON", "OR-Tools"])]
    for family, variant, target, able in entries:
        case = build(*family, variant)
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "case.pickle")).open("wb") as file:
                pickle.dump(case, file, protocol=5)
            command = [sys.executable, "-m", "benchmarks.footprint", path]
            peaks = {name: int(subprocess.check_output([*command, name])) for name in able}
        ratio, name = peaks["ours"] / case.nbytes, label(family, variant)
        shown = [f"{peaks[solver] / 1e6:.0f}" if solver in peaks else "" for solver in SOLVERS]
        row(name, f"{case.nbytes / 1e6:.0f}", *shown, f"{ratio:.1f}", verdict(f"memory of {name}", ratio, target))


if __name__ == "__main__":
    load_kernels(everything=False)
    for solver in PEERS.values():  # Their first calls import them.
        solver(build("cities", 10, 10))
    sys.exit(run_parts(__doc__, {part.__name__: part for part in (plain, small, patterns, variants, fuzzy, memory)}))
