"""The papers' examples, and seeded random problems of every shape."""

import json
from pathlib import Path

import numpy as np

from fuzzyfreight import Problem

ROOT = Path(__file__).parents[3]
PAPERS, HARD = ROOT / "examples" / "papers", ROOT / "tests" / "data" / "hard"


def document(path):
    return json.loads(path.read_text())


def paper(name, **changes):
    return Problem.from_json(document(PAPERS / f"{name}.json") | changes)


def hard(name):
    return Problem.from_json(document(HARD / f"{name}.json"))


def fuzzy_problem(seed, *, objectives=1, penalties=False, negative=True, arities=None):
    """Mixed shapes; balanced or not; some with blocked lanes, empty lines, or a shuffled list in place of a table."""
    rng = np.random.default_rng(seed)
    rows, columns = map(int, rng.integers(1, 7, 2))
    arities = arities or [[1], [3], [4], [1, 3, 4], [2, 5, 7]][rng.integers(5)]
    unit, price = rng.choice([1, 1, 0.1, 1 / 3, np.pi]), rng.choice([1, 0.1, np.e])
    lowest, top = rng.choice([0, 0, -10]) if negative else 0, rng.choice([3, 40])

    def cost():
        return (price * np.sort(rng.integers(lowest, top, rng.choice(arities)))).tolist()

    def quantity(most):
        return (unit * np.sort(rng.integers(0, most, rng.choice(arities)))).tolist()

    if rng.random() < 0.4:
        hidden = rng.integers(0, 4, (rows, columns, rng.choice(arities))) * (rng.random((rows, columns, 1)) < 0.6)
        supply, demand = (unit * hidden.cumsum(axis=2).sum(axis=side) for side in (1, 0))
    else:
        supply, demand = [quantity(4 * columns) for _ in range(rows)], [quantity(4 * rows) for _ in range(columns)]
    common = {"supply": supply, "demand": demand}
    if penalties and rng.random() < 0.3:
        common["shortage_costs"] = [cost() for _ in range(columns)]
    if penalties and rng.random() < 0.3:
        common["surplus_costs"] = [cost() for _ in range(rows)]
    is_open = rng.random((rows, columns)) >= rng.choice([0, 0, 0.15, 0.35])
    is_open[0, 0] |= not is_open.any()
    tables = [[[cost() if lane else None for lane in row] for row in is_open] for _ in range(objectives)]
    if objectives > 1:
        return Problem(objectives=dict(zip(["cost", "time", "risk"], tables, strict=False)), **common)
    if rng.random() < 0.75:
        return Problem(costs=tables[0], **common)
    lanes = [
        {"source": f"S{i + 1}", "destination": f"D{j + 1}", "cost": tables[0][i][j]}
        for i, j in rng.permutation(np.argwhere(is_open))
    ]
    names = {"sources": [f"S{i + 1}" for i in range(rows)], "destinations": [f"D{j + 1}" for j in range(columns)]}
    return Problem(lanes=lanes, **names, **common)
