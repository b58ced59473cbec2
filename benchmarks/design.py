"""Network design: our search, against the textbook model on HiGHS with five times as long.

    python -m benchmarks.design [NAME ...] [--quick] [--large] [--alone]

Each solve has a process of its own, and two run at a time. The published cases are read from --cases, if it exists.
Exits with 1 if a target is missed.
"""

import argparse
import gzip
import json
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import highspy
import numpy as np

from fuzzyfreight import Network
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.warmup import load_kernels

from .network_instances import depots, fixed_charges, tiers
from .reporting import describe_machine, heading, missed, row, verdict

OPTIMA = {"capa-8000": 19_240_822.449, "holmberg-p71": 25_540, "ran13x13": 3252, "ran17x17": 1373}
MOST_GAPS = {"depots": 0.01, "fixed_charges": 0.15}
HEAD_START, MOST_MEGABYTES = 5, 2000


def single_sourced(**sizes):
    tables = depots(**sizes)
    sites, customers = tables["sites"], tables["demand"]["destination"]
    opening = [{"name": name, "fixed_cost": cost} for name, cost in zip(*sites.values(), strict=True)]
    return tables | {"sites": opening + [{"name": name, "single_source": True} for name in customers]}


def trucked(**sizes):
    """Three products through hubs that may close, with every lane paid by the truck."""
    tables = tiers(products=3, **sizes)
    sites, lanes = tables["sites"], tables["lanes"]
    sizes = np.where(np.isin(lanes["destination"], sites["name"]), 2000.0, 400.0)
    sites |= {"capacity": 2 * sites["capacity"], "fixed_cost": 150 * sites["capacity"]}
    lanes |= {"truck_size": sizes, "truck_cost": 0.8 * sizes * lanes["cost"], "cost": 0.2 * lanes["cost"]}
    return tables


FAMILIES = {"fixed_charges": fixed_charges, "depots": depots}
LARGE = {
    "fixed_charges x10": lambda: fixed_charges(150, 330),
    "depots x10": lambda: depots(200, 5000),
    "single-sourced depots": single_sourced,
    "trucks": lambda: trucked(plants=5, hubs=20, stores=300, nearest=5),
    "trucks x10": lambda: trucked(plants=10, hubs=50, stores=3000, nearest=6),
}


def read_tables(case):
    if not isinstance(case, Path):
        return (FAMILIES | LARGE)[case]()
    return json.loads(gzip.decompress(case.read_bytes()) if case.suffix == ".gz" else case.read_bytes())


def list_records(table):
    if isinstance(table, list):
        return table
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def run_ours(case, seconds):
    network = Network(**read_tables(case))
    load_kernels()
    began = time.perf_counter()
    solution = solve(network, time_limit=seconds)
    peaks = [resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return solution.value, solution.bound, time.perf_counter() - began, sum(peaks) / 1024


def run_textbook(case, seconds):
    """Balinski's strong model: a lane carries at most the lesser of its ends, times each switch that it needs."""
    tables = {name: list_records(table) for name, table in read_tables(case).items()}
    supply = {row["source"]: row["supply"] for row in tables["supply"]}
    demand = {row["destination"]: row["demand"] for row in tables["demand"]}
    sites = {row["name"]: row for row in tables.get("sites", [])}
    highs, costs, limits, switches, rows = highspy.Highs(), [], [], [], []

    def add_column(cost, most, is_switch=False):
        switches.extend([len(costs)] * is_switch)
        costs.append(cost)
        limits.append(most)
        return len(costs) - 1

    opened = {name: add_column(site["fixed_cost"], 1, True) for name, site in sites.items() if "fixed_cost" in site}
    leaving, arriving = {name: {} for name in supply}, {name: {} for name in demand}
    for lane in tables["lanes"]:
        source, destination = lane["source"], lane["destination"]
        most = min(supply[source], demand[destination])
        if sites.get(destination, {}).get("single_source"):
            units, most = demand[destination], 1
            column = add_column(lane["cost"] * units, 1, True)
        else:
            units, column = 1, add_column(lane["cost"], most)
        leaving[source][column] = arriving[destination][column] = units
        needed = [add_column(lane["fixed_cost"], 1, True)] if "fixed_cost" in lane else []
        needed += [opened[source]] if source in opened else []
        rows += [(-np.inf, 0, {column: 1, switch: -most}) for switch in needed]
    rows += [(demand[name], demand[name], terms) for name, terms in arriving.items()]
    for name, terms in leaving.items():
        rows += [(-np.inf, 0, terms | {opened[name]: -supply[name]}) if name in opened else (0, supply[name], terms)]

    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6, "time_limit": seconds}.items():
        highs.setOptionValue(option, value)
    highs.addCols(len(costs), costs, np.zeros(len(costs)), limits, 0, np.zeros(len(costs), np.int32), [], [])
    highs.changeColsIntegrality(len(switches), switches, np.ones(len(switches), np.uint8))
    for least, most, terms in rows:
        highs.addRow(least, most, len(terms), list(terms), list(terms.values()))
    began = time.perf_counter()
    highs.run()
    return highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound, time.perf_counter() - began


def describe(value, bound, seconds):
    if value is None or not np.isfinite(value):
        return "none", "", f"{seconds:.1f}"
    return f"{value:,.0f}", f"{1 - bound / value:.2%}" if bound and bound > 0 else "no bound", f"{seconds:.1f}"


def report(name, ours, rival):
    (value, bound, seconds, megabytes), optimum = ours, OPTIMA.get(name)
    value = value or np.inf
    tests = {
        "plan": (rival and value / rival[0] - 1e-6, 1),
        "gap": (name in MOST_GAPS and 1 - (bound or 0) / value, MOST_GAPS.get(name)),
        "optimum": (optimum and value / optimum, 1.005),
        "memory": (megabytes, MOST_MEGABYTES),
    }
    for what, (figure, target) in tests.items():
        verdict(f"{name}, {what}", figure, target if figure else None)
    ratios = [f"{value / other:.4f}" if other else "" for other in (rival and rival[0], optimum)]
    row(name, *describe(value, bound, seconds), f"{megabytes:.0f}", *(describe(*rival) if rival else [""] * 3), *ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="the cases to run; all by default")
    parser.add_argument("--seconds", type=float, default=20, help="our time limit")
    parser.add_argument("--quick", action="store_true", help="the two families, for four seconds")
    parser.add_argument("--large", action="store_true", help="larger and harder networks, without the textbook model")
    parser.add_argument("--alone", action="store_true", help="without the textbook model")
    parser.add_argument("--cases", type=Path, default=Path(__file__).parents[2] / "shared/cases/design-large")
    arguments = parser.parse_args()
    cases = {name: name for name in (LARGE if arguments.large else FAMILIES)}
    if not arguments.quick and not arguments.large:
        cases |= {path.name.split(".")[0]: path for path in sorted(arguments.cases.glob("*.json*"))}
    cases = {name: cases[name] for name in arguments.names or cases}
    seconds, is_race = 4.0 if arguments.quick else arguments.seconds, not (arguments.alone or arguments.large)

    describe_machine()
    load_kernels()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        theirs = {
            name: pool.submit(run_textbook, case, HEAD_START * seconds) for name, case in cases.items() if is_race
        }
        ours = {name: pool.submit(run_ours, case, seconds) for name, case in cases.items()}
        columns = (
            "our plan",
            "gap",
            "seconds",
            "MB",
            "textbook plan",
            "gap",
            "seconds",
            "ours / textbook",
            "ours / optimum",
        )
        heading("Network design", "problem", *columns)
        for name in cases:
            report(name, ours[name].result(), theirs[name].result() if is_race else None)
    print("\nMissed: " + "; ".join(missed) if missed else "\nEvery target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
