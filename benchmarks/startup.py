"""Seconds from starting a command to its answer, with an empty cache of kernels and with a full one.

The yardstick is a Python that only imports NumPy. Exits with 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fuzzyfreight_workers.warmup import load_kernels

from .instances import make
from .reporting import heading, missed, row, timed, verdict

COMMAND = Path(sys.executable).with_name("fuzzyfreight")
MOST_SECONDS = 15


def run(*command, **variables):
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)


def main():
    load_kernels(everything=False)
    bare = timed(run, sys.executable, "-c", "import numpy")[1]
    heading(
        f"`solve`, where importing NumPy takes {bare:.2f} s",
        "table",
        "solved",
        "fresh",
        "warm",
        "warm / NumPy",
        "target",
    )
    with tempfile.TemporaryDirectory() as folder:
        for side in (10, 300):
            tables = zip(("costs", "supply", "demand"), make("cities", side, side), strict=True)
            (path := Path(folder, f"{side}.json")).write_text(json.dumps({key: own.tolist() for key, own in tables}))
            for where, flags in (("by a private service", []), ("in process", ["--in-process"])):
                command, began = (COMMAND, "solve", path, "--json", *flags), time.perf_counter()
                run(*command, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))
                fresh, warm = time.perf_counter() - began, timed(run, *command)[1]
                judged = verdict(f"a fresh {side}x{side} {where}", fresh, MOST_SECONDS)
                row(f"{side}x{side}", where, f"{fresh:.1f}", f"{warm:.2f}", f"{warm / bare:.1f}", judged)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
