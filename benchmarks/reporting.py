"""What the benchmarks share: timing, Markdown tables, and the list of missed targets."""

import argparse
import os
import platform
import time
from importlib import metadata
from pathlib import Path

SHORT_SECONDS, LONG_SECONDS = 0.05, 0.5
missed = []


def timed(work, *arguments, **options):
    """The result and the least seconds. Quick work gets three runs, and very quick work many more."""
    times = []
    while sum(times) < SHORT_SECONDS or (len(times) < 3 and min(times) < LONG_SECONDS):
        began = time.perf_counter()
        result = work(*arguments, **options)
        times.append(time.perf_counter() - began)
    return result, min(times)


def verdict(what, figure, target):
    if target is None:
        return "none"
    if figure > target:
        missed.append(what)
    return f"{target:g}" + (", **missed**" if figure > target else "")


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def describe_machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor())
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numba", "pot", "pylmcf", "ortools"))
    print(f"{processor}; Python {platform.python_version()}; {versions}")


def run_parts(description, parts):
    """Runs the parts that the command line names, on one core. Each takes `quick`. Returns the exit code."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--quick", action="store_true", help="fewer seeds, and none of the largest problems")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    describe_machine()
    for name in options.only:
        parts[name](options.quick)
    print("\nMissed: " + "; ".join(missed) if missed else "\nEvery target is met.")
    return 1 if missed else 0
