"""Times `fit` on a million records, against the time that reading them takes.

    python -m benchmarks.history [--quick] [--records N]

Reading is done twice: by `csv.reader`, which parses the file into Python objects and does no more, and by our own
reader, which also finds the columns and reads every date and number. The time of `fit` includes that reading.
"""

import argparse
import csv
import gc
import tempfile
import time
from pathlib import Path

import numpy as np

from fuzzyfreight import fit
from fuzzyfreight._files.records import read_history
from fuzzyfreight._files.settings import Settings


def generate(count, stores, products, stamped):
    """Order lines over three years, in order of time."""
    random = np.random.default_rng(0)
    moments = np.datetime64("2022-01-01T00:00:00") + np.sort(random.integers(0, 3 * 365 * 86_400, count))
    dates = (moments if stamped else moments.astype("datetime64[D]")).astype(str).tolist()
    places = [f"Store {place}" for place in random.integers(0, stores, count).tolist()]
    goods = [f"K{product}" for product in random.integers(0, products, count).tolist()]
    return zip(dates, places, goods, random.integers(1, 200, count).tolist(), strict=True)


CASES = {
    "1,000 series": (100, 10, False),
    "1,000 series, time stamps": (100, 10, True),
    "200,000 sparse series": (2000, 100, False),
}


def measure(action, repeats):
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def parse(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def ignore(note):
    pass


def run(path, repeats):
    actions = (
        lambda: parse(path),
        lambda: read_history(path, Settings(on_note=ignore)),
        lambda: fit(path, on_note=ignore),
    )
    return [measure(action, repeats) for action in actions]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--quick", action="store_true", help="time each once")
    arguments = parser.parse_args()
    print(f"| {arguments.records:,} records | `csv.reader` | our reader | `fit` | to `csv.reader` | to our reader |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orders.csv"
        for name, shape in CASES.items():
            with path.open("w", newline="") as file:
                csv.writer(file).writerows(
                    [("date", "store", "product", "quantity"), *generate(arguments.records, *shape)]
                )
            parsed, read, fitted = run(path, 1 if arguments.quick else 3)
            seconds = " | ".join(f"{taken:.2f} s" for taken in (parsed, read, fitted))
            print(f"| {name} | {seconds} | {fitted / parsed:.1f} | {fitted / read:.1f} |")


if __name__ == "__main__":
    main()
