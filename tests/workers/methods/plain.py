"""Each rule stated plainly and slowly, in exact fractions. It shares no code with the methods.

A table is a dict from (row, column) to cost, without its blocked cells. Each function gives the steps in order, as
(row, column, amount, score); the dummy line is the last.
"""

import math
from fractions import Fraction


class Table:
    def __init__(self, costs, supply, demand, dummy=True):
        self.costs, self.supply, self.demand = dict(costs), list(supply), list(demand)
        excess = sum(supply) - sum(demand)
        if dummy and excess > 0:
            self.costs |= {(i, len(demand)): 0 for i in range(len(supply))}
            self.demand.append(excess)
        if dummy and excess < 0:
            self.costs |= {(len(supply), j): 0 for j in range(len(demand))}
            self.supply.append(-excess)
        self.reduced = dict(self.costs)

    @property
    def rows(self):
        return [i for i, left in enumerate(self.supply) if left]

    @property
    def columns(self):
        return [j for j, left in enumerate(self.demand) if left]

    @property
    def cells(self):
        return [(i, j) for i in self.rows for j in self.columns if (i, j) in self.costs]

    @property
    def lines(self):
        cells = self.cells
        rows = [[cell for cell in cells if cell[0] == i] for i in self.rows]
        return [line for line in rows + [[cell for cell in cells if cell[1] == j] for j in self.columns] if line]

    def shipment(self, cell):
        return min(self.supply[cell[0]], self.demand[cell[1]])

    def zeros(self):
        """Reduces the rows and then the columns, and gives the zeros."""
        for line in self.lines:
            least = min(self.reduced[cell] for cell in line)
            for cell in line:
                self.reduced[cell] -= least
        return [cell for cell in self.cells if self.reduced[cell] == 0]

    def crossing(self, cell):
        """The other entries in a cell's row and column."""
        row = [(cell[0], j) for j in self.columns]
        column = [(i, cell[1]) for i in self.rows]
        return [self.reduced[other] for other in row + column if other != cell and other in self.costs]

    def neighbours(self, cell):
        rows, columns = self.rows, self.columns
        i, j = rows.index(cell[0]), columns.index(cell[1])
        places = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
        around = [(rows[i], columns[j]) for i, j in places if 0 <= i < len(rows) and 0 <= j < len(columns)]
        return [self.reduced[other] for other in around if other in self.costs]

    def steps(self, pick):
        made = []
        while self.cells and (picked := pick(self)):
            (i, j), score = picked
            amount = self.shipment((i, j))
            self.supply[i] -= amount
            self.demand[j] -= amount
            made.append((i, j, amount, score))
        return made


def north_west(table):
    return table.cells[0], None


def least_cost(table):
    cell = min(table.cells, key=lambda cell: (table.costs[cell], -table.shipment(cell)))
    return cell, table.costs[cell]


def vogel(table):
    offers = []
    for line in table.lines:
        first, *others = sorted(line, key=table.costs.get)
        penalty = table.costs[others[0]] - table.costs[first] if others else math.inf
        offers.append((-penalty, table.costs[first], first))
    penalty, _, cell = min(offers)
    return cell, None if penalty == -math.inf else -penalty


def asm(table):
    cell = min(table.zeros(), key=lambda cell: (table.crossing(cell).count(0), -sum(table.crossing(cell))))
    return cell, table.crossing(cell).count(0)


def modern_zero_suffix(table):
    cell = min(table.zeros(), key=lambda cell: (table.crossing(cell).count(0), table.costs[cell]))
    return cell, table.crossing(cell).count(0)


def mean(values):
    return Fraction(sum(values), len(values)) if values else 0


def zero_suffix(table):
    suffixes = {cell: mean(table.neighbours(cell)) for cell in table.zeros()}
    cell = max(suffixes, key=lambda cell: (suffixes[cell], table.shipment(cell)))
    return cell, suffixes[cell]


def zero_termination(table):
    values = {cell: mean([entry for entry in table.neighbours(cell) if entry]) for cell in table.zeros()}
    cell = max(values, key=lambda cell: (values[cell], -table.costs[cell]))
    return cell, values[cell]


def absolute_point(table):
    costs, cells = table.costs, table.cells

    def is_absolute(q, r):
        """No exchange of two open lanes gains by moving a unit off the cell."""
        rivals = [(i, j) for i in table.rows for j in table.columns if (i, r) in costs and (q, j) in costs]
        return all(costs[q, r] - costs[i, r] <= costs[q, j] - costs.get((i, j), math.inf) for i, j in rivals)

    cell = next((cell for cell in sorted(cells, key=costs.get) if is_absolute(*cell)), None)
    return cell and (cell, costs[cell])


RULES = {
    "north-west": north_west,
    "least-cost": least_cost,
    "vogel": vogel,
    "asm": asm,
    "zero-suffix": zero_suffix,
    "zero-termination": zero_termination,
    "modern-zero-suffix": modern_zero_suffix,
    "absolute-point": absolute_point,
}
