"""Times `load` on a million lanes in each form, against the least that reading the same file could take.

    python -m benchmarks.loading [--side 1000] [--quick] [FORM ...]

The baseline parses the file into Python objects and does no more: `csv.reader`, `json.load` or calamine.
Each load runs in a process of its own, so that its peak memory is known.
"""

import argparse
import csv
import gc
import json
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

from fuzzyfreight import load

from . import instances


def generate(side):
    costs, supply, demand = instances.make("cities", side, side)
    return instances.triangular(costs) / 100, supply.astype(int).tolist(), demand.astype(int).tolist()


def lists(points, supply, demand, typed):
    lanes = (
        [f"Depot {i}", f"Store {j}", *typed(cell)]
        for i, row in enumerate(points)
        for j, cell in enumerate(row.tolist())
    )
    headings = ["cost"] if len(typed([1.0, 2.0, 3.0])) == 1 else ["low", "likely", "high"]
    return {
        "lanes": [["source", "destination", *headings], *lanes],
        "supply": [["source", "supply"], *([f"Depot {i}", stock] for i, stock in enumerate(supply))],
        "demand": [["destination", "demand"], *([f"Store {j}", need] for j, need in enumerate(demand))],
    }


def tableau(points, supply, demand):
    return [
        ["", *(f"Store {j}" for j in range(len(demand))), "Supply"],
        *([f"Depot {i}", *(str(tuple(cell)) for cell in row.tolist()), supply[i]] for i, row in enumerate(points)),
        ["Demand", *demand],
    ]


def as_csv(path, rows, delimiter=","):
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def as_folder(folder, tables, delimiter=","):
    for name, rows in tables.items():
        as_csv(folder / f"{name}.csv", rows, delimiter)
    return folder


def as_workbook(path, tables):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def as_json(path, points, supply, demand):
    path.write_text(json.dumps({"supply": supply, "demand": demand, "costs": points.tolist()}))
    return path


def in_german(cell):
    return ["({}; {}; {})".format(*cell).replace(".", ",")]


FORMS = {
    "lanes": lambda folder, *data: as_folder(folder, lists(*data, list)),
    "lanes-german": lambda folder, *data: as_folder(folder, lists(*data, in_german), ";"),
    "tableau": lambda folder, *data: as_csv(folder / "tableau.csv", tableau(*data)),
    "json": lambda folder, *data: as_json(folder / "problem.json", *data),
    "tableau-xlsx": lambda folder, *data: as_workbook(folder / "tableau.xlsx", {"Cost": tableau(*data)}),
    "lanes-xlsx": lambda folder, *data: as_workbook(folder / "lists.xlsx", lists(*data, list)),
}


def write(form, folder, side):
    return FORMS[form](folder, *generate(side))


def time_baseline(path, delimiter):
    gc.disable()  # Collections would double its time, and flatter the ratio.
    start = time.perf_counter()
    if path.suffix == ".xlsx":
        CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    else:
        with path.open(newline="") as file:
            json.load(file) if path.suffix == ".json" else list(csv.reader(file, delimiter=delimiter))
    return time.perf_counter() - start


def time_load(path, side):
    start = time.perf_counter()
    problem = load(path)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    (block,) = problem.objectives["cost"].blocks
    if not np.array_equal(block.points, generate(side)[0].reshape(-1, 3)):
        raise SystemExit(f"{path} was misread")
    return seconds, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("forms", nargs="*", metavar="FORM", help=f"of {', '.join(FORMS)}; all by default")
    parser.add_argument("--side", type=int, default=1000, help="the number of sources, and of destinations")
    parser.add_argument("--quick", action="store_const", const=300, dest="side", help="90,000 lanes")
    arguments = parser.parse_args()
    print(f"{arguments.side**2:,} triangular costs\n")
    print(f"{'form':14}{'file MB':>9}{'load s':>9}{'baseline s':>12}{'ratio':>7}{'peak MB':>9}")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for form in arguments.forms or FORMS:
            with tempfile.TemporaryDirectory() as folder:
                path = pool.submit(write, form, Path(folder), arguments.side).result()
                file = path / "lanes.csv" if path.is_dir() else path
                baseline = pool.submit(time_baseline, file, ";" if "german" in form else ",").result()
                seconds, peak = pool.submit(time_load, path, arguments.side).result()
                size = file.stat().st_size / 1e6
            print(f"{form:14}{size:9.0f}{seconds:9.2f}{baseline:12.2f}{seconds / baseline:7.1f}{peak:9.0f}", flush=True)


if __name__ == "__main__":
    main()
