"""Random problems, written in random layouts, are read back as they were."""

import csv
import random

import pytest

FAMILIES = (
    ("Leeds York Hull Derby Luton Ayr", "Bath Ely Rye Wells Diss Looe"),
    ("Köln Lübeck Fürth Göttingen Ulm Jena", "Zürich Graz Metz Gent Łódź Plzeň"),
    ("Plant_1 Plant_2 Plant_3 Plant_4 Plant_5 Plant_6", "Store_1 Store_2 Store_3 Store_4 Store_5 Store_6"),
    ("北京 上海 广州 深圳 天津 重庆", "東京 大阪 京都 札幌 福岡 仙台"),
)
WORDS = (
    ("Supply", "Demand", "Cost per unit", "Shipments", "From", "To"),
    ("Capacity (t)", "Required (t)", "Freight (EUR/t)", "Tonnes to ship", "Plant", "Customer"),
    ("Angebot", "Bedarf", "Kosten", "Mengen", "Von", "Nach"),
)


class Writer:
    """A problem, and the blocks that it can be written as. A block is a list of rows."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        sources, destinations = (draw.sample(names.split(), draw.randint(2, 6)) for names in draw.choice(FAMILIES))
        self.words = dict(zip(("supply", "demand", "cost", "plan", "from", "to"), draw.choice(WORDS), strict=True))
        self.supply = {name: self.draw_cell(50, 300) for name in sources}
        self.demand = {name: self.draw_cell(50, 300) for name in destinations}
        self.costs = {(start, end): self.draw_cell(1, 30) for start in sources for end in destinations}
        if len(self.costs) > 8:
            del self.costs[draw.choice(list(self.costs))]

    def draw_cell(self, least, most):
        value = self.random.randint(least, most)
        return self.random.choice([value, value, value + 0.5, [value - 1, value, value + 2]])

    def flip(self):
        return self.random.random() < 0.5

    def turn_maybe(self, rows):
        return turn(rows) if self.flip() else rows

    def shuffle(self, items):
        return self.random.sample(list(items), len(items))

    def make_matrix(self, cell, *, margins=False, signs=False):
        sources, destinations = self.shuffle(self.supply), self.shuffle(self.demand)
        rows = [["", *destinations], *([start, *(cell(start, end) for end in destinations)] for start in sources)]
        if signs:
            sums = [sum(column) for column in turn([row[1:] for row in rows[1:]])]
            rows = [[*rows[0], "Out", ""], *([*row, sum(row[1:]), "<="] for row in rows[1:])]
            rows += [["In", *sums], ["", *[">="] * len(destinations)]]
        if margins:
            for row, value in zip(rows, [self.words["supply"], *map(self.supply.get, sources)], strict=False):
                row.append(value)
            rows.append([self.words["demand"], *map(self.demand.get, destinations)])
        return self.turn_maybe(rows)

    def make_costs(self, *, margins=False):
        rows = self.make_matrix(lambda *lane: self.costs.get(lane, "x"), margins=margins)
        return [[self.words["cost"]], *rows] if self.flip() else rows

    def make_plan(self, *, margins):
        signs = margins and self.flip()
        rows = self.make_matrix(lambda *_: self.random.randint(0, 9) * signs, margins=margins, signs=signs)
        return [[self.words["plan"]], *rows] if self.flip() else rows

    def make_side(self, side):
        rows = [list(pair) for pair in self.shuffle(getattr(self, side).items())]
        if self.flip():
            return [[self.words[side]], *self.turn_maybe(rows)]
        return self.turn_maybe([[self.words["from" if side == "supply" else "to"], self.words[side]], *rows])

    def make_lanes(self, *, flat=False):
        rows = [[self.words[word] for word in ("from", "to", "cost", "supply", "demand")]]
        rows += [[start, end, cost, self.supply[start], self.demand[end]] for (start, end), cost in self.costs.items()]
        return turn(self.shuffle(turn(rows)[: 5 if flat else 3]))

    def make_blocks(self):
        forms = (
            lambda: [self.make_costs(margins=True)],
            lambda: [self.make_costs(margins=True), self.make_plan(margins=self.flip())],
            lambda: [self.make_costs(), self.make_plan(margins=True)],
            lambda: [self.make_costs(), self.make_side("supply"), self.make_side("demand")],
            lambda: [self.make_lanes(), self.make_side("supply"), self.make_side("demand")],
            lambda: [self.make_lanes(flat=True)],
        )
        blocks = self.shuffle(self.random.choice(forms)())
        return [[[type_cell(cell) for cell in row] for row in block] for block in blocks]

    def join(self, blocks):
        """On one sheet, each under or beside those before it, away from A1."""
        sheet = blocks[0]
        for block in blocks[1:]:
            gap = [[]] * self.random.randint(1, 2)
            sheet = turn([*turn(sheet), *gap, *turn(block)]) if self.flip() else [*sheet, *gap, *block]
        indent = [""] * self.random.randint(0, 2)
        return [["Week 12"], []] * self.flip() + [indent + row for row in sheet]

    def save(self, files):
        blocks = self.make_blocks()
        sheets = [self.join(blocks)] if self.flip() else blocks
        if self.random.random() < 0.25:
            return files.workbook(**{f"Sheet{number}": rows for number, rows in enumerate(sheets)})
        delimiter = self.random.choice(",;\t")
        for number, rows in enumerate(sheets):
            with files.text("", f"parts/{number}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(rows)
        return files.folder / "parts" / ("0.csv" if len(sheets) == 1 else "")


def turn(rows):
    width = max(map(len, rows))
    return [list(column) for column in zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)]


def type_cell(cell):
    return "({}; {}; {})".format(*cell) if isinstance(cell, list) else cell


@pytest.mark.parametrize(
    "seed", [*range(100), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(100, 600))]
)
def test_a_random_problem_in_a_random_layout(files, seed):
    writer = Writer(seed)
    assert files.table(writer.save(files)) == (writer.supply, writer.demand, writer.costs)
