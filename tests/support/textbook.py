"""A network's tables as the textbook's programme, built record by record and solved by HiGHS.

It uses nothing of fuzzyfreight. Fuzzy cells are lists of up to four points, or points with memberships.
"""

import itertools
import math
from collections import defaultdict

import highspy
import numpy as np


def list_points(cell):
    if isinstance(cell, dict):
        return cell["points"], cell["memberships"]
    points = cell if isinstance(cell, list) else [cell]
    return points, [[1], [1, 1], [0, 1, 0], [0, 1, 1, 0]][len(points) - 1]


def sample(cell, count):
    """Equally credible values: the ends of the cuts at evenly spaced levels."""
    points, memberships = (np.array(each, float) for each in list_points(cell))
    levels, top = (np.arange(count // 2) + 0.5) / (count // 2) * memberships.max(), memberships == memberships.max()
    rising, falling = slice(None, top.argmax() + 1), slice(None, top[::-1].argmax() + 1)
    left = np.interp(levels, memberships[rising], points[rising])
    return np.append(left, np.interp(levels, memberships[::-1][falling], points[::-1][falling])[::-1])


def average(cell):
    return 0.0 if cell is None else float(cell) if np.isscalar(cell) else float(sample(cell, 240).mean())


def measure_km(start, end):
    (a, b), (c, d) = ((math.radians(site["latitude"]), math.radians(site["longitude"])) for site in (start, end))
    return 6371.0088 * math.acos(min(math.sin(a) * math.sin(c) + math.cos(a) * math.cos(c) * math.cos(b - d), 1))


class Textbook:
    """`solve` gives the least value, None if there is no plan, or minus infinity. A hedge tries `scenarios`."""

    def __init__(self, tables, *, best_effort=False, whole_units=False, hedge=False, max_open=None, scenarios=240):
        self.tables, self.whole, self.hedge, self.scenarios = tables, whole_units, hedge, scenarios
        self.columns, self.rows, self.constant, self.unmet = [], [], 0.0, []
        self.sites = defaultdict(dict, {site["name"]: site for site in tables.get("sites", [])})
        self.periods = tables.get("periods") or [None]
        self.sizes = {product["name"]: product.get("size", 1) for product in tables.get("products", [])} or {None: 1}
        self.balance = defaultdict(dict)
        self.add_quantities(best_effort)
        self.add_lanes(max_open)
        self.add_stock()
        self.rows += [(terms, 0, 0) for terms in self.balance.values()]

    def add_column(self, cost, least=0.0, most=math.inf, whole=None):
        self.columns.append((cost, least, most, self.whole if whole is None else whole))
        return len(self.columns) - 1

    def list_entries(self, kind, end):
        entries = {}
        for row in sorted(self.tables[kind], key=lambda row: "period" in row):
            for period in [row["period"]] if "period" in row else self.periods:
                entries[row[end], row.get("product"), self.periods.index(period)] = row
        return entries.items()

    def add_misses(self, planned, cell, figure, under, over):
        """In each case, planned + (what is missing) - (what is too much) = the quantity."""
        cases = [figure] if not self.hedge else sample(cell, self.scenarios) if not np.isscalar(cell) else [cell]
        for case in cases:
            terms = {planned: 1, self.add_column(under / len(cases), 0, case, False): 1}
            if over is not None:
                terms[self.add_column(over / len(cases), whole=False)] = -1
            self.rows.append((terms, case, case))

    def add_quantities(self, best_effort):
        there, required = defaultdict(float), defaultdict(float)
        for place, row in self.list_entries("supply", "source"):
            limit = math.floor(average(row["supply"]) + 1e-9) if self.whole else average(row["supply"])
            most = math.inf if "top_up_cost" in row else limit
            drawn = self.add_column(average(row.get("supply_cost")), 0, most)
            over = average(row.get("top_up_cost")) if self.hedge or "top_up_cost" in row else None
            self.add_misses(drawn, row["supply"], limit, average(row.get("surplus_cost")), over)
            self.balance[place][drawn] = 1
            there[place[1]] += most
        demands = []
        for place, row in self.list_entries("demand", "destination"):
            most = list_points(row["demand"])[0][-1] if self.hedge else average(row["demand"])
            demands.append((place, row, math.ceil(most - 1e-9) if self.whole else most))
            required[place[1]] += 0 if "shortage_cost" in row else demands[-1][2]
        for place, row, most in demands:
            soft = "shortage_cost" not in row and (best_effort or there[place[1]] < required[place[1]] - 1e-9)
            delivered = self.add_column(0, 0 if soft or "shortage_cost" in row else most, most)
            over = average(row.get("overstock_cost")) if self.hedge else None
            self.add_misses(delivered, row["demand"], most, average(row.get("shortage_cost")), over)
            self.balance[place][delivered] = -1
            self.unmet += [delivered] * soft

    def list_lane_rows(self):
        """By (source, destination, mode, period), the row that holds for each product and for None."""

        def list_members(name):
            return [site["name"] for site in self.tables.get("sites", []) if site.get("group") == name] or [name]

        def count_named(row):
            return sum(list_members(row[end]) == [row[end]] for end in ("source", "destination")), "period" in row

        found = defaultdict(dict)
        for row in sorted(self.tables["lanes"], key=count_named):
            for start, end in itertools.product(list_members(row["source"]), list_members(row["destination"])):
                far = "max_km" in row and measure_km(self.sites[start], self.sites[end]) > row["max_km"]
                for at, period in enumerate(self.periods):
                    if start != end and not far and row.get("period", period) == period:
                        found[start, end, row.get("mode"), at][row.get("product")] = row
        return found

    def add_lanes(self, max_open):
        # No plan here moves more than this, so it can stand in for "no limit" beside a switch.
        big = (
            4
            * len(self.periods)
            * max(self.sizes.values())
            * sum(list_points(r["demand"])[0][-1] + 20 for r in self.tables["demand"])
        )
        leaving, chosen = defaultdict(dict), defaultdict(dict)
        opened = {
            name: self.add_column(average(site["fixed_cost"]), 0, 1, True)
            for name, site in self.sites.items()
            if "fixed_cost" in site
        }
        for (start, end, mode, at), rows in self.list_lane_rows().items():
            shared, load = rows.get(None, {}), {}
            arrival = at + shared.get("lead_time", 0)
            for product, size in self.sizes.items():
                row, own = rows.get(product, shared), rows.get(product, {}) if product else {}
                if arrival >= len(self.periods) or not {"cost", "cost_per_km"} & row.keys():
                    continue
                cost = average(row.get("cost")) + average(self.sites[start].get("handling_cost"))
                if "cost_per_km" in row:
                    cost += average(row["cost_per_km"]) * measure_km(self.sites[start], self.sites[end])
                units = self.add_column(cost, own.get("minimum", 0), own.get("capacity", math.inf))
                self.balance[start, product, at][units], self.balance[end, product, arrival][units] = -1, 1
                load[units] = leaving[start, at][units] = size
            if not load:
                continue
            self.rows.append((load, shared.get("minimum", 0), shared.get("capacity", math.inf)))
            if "fixed_cost" in shared or "minimum_if_used" in shared:
                used = self.add_column(average(shared.get("fixed_cost")), 0, 1, True)
                self.rows += [
                    ({**load, used: -big}, -math.inf, 0),
                    ({**load, used: -shared.get("minimum_if_used", 0)}, 0, math.inf),
                ]
            if "truck_size" in shared:
                trucks = self.add_column(average(shared.get("truck_cost")), whole=True)
                self.rows.append(({**load, trucks: -shared["truck_size"]}, -math.inf, 0))
            if self.sites[end].get("single_source"):
                if (start, mode) not in chosen[end]:
                    chosen[end][start, mode] = self.add_column(0, 0, 1, True)
                self.rows.append(({**load, chosen[end][start, mode]: -big}, -math.inf, 0))
        for (site, _), load in leaving.items():
            self.rows.append((load, 0, self.sites[site].get("capacity", math.inf)))
            if site in opened:
                self.rows.append(({**load, opened[site]: -big}, -math.inf, 0))
        self.rows += [(dict.fromkeys(lanes.values(), 1), 0, 1) for lanes in chosen.values()]
        self.rows.append((dict.fromkeys(opened.values(), 1), 0, math.inf if max_open is None else max_open))

    def add_stock(self):
        for (name, site), at in itertools.product(self.sites.items(), range(len(self.periods) - 1)):
            if "storage" in site or "holding_cost" in site:
                load = {}
                for product, size in self.sizes.items():
                    kept = self.add_column(average(site.get("holding_cost")))
                    self.balance[name, product, at][kept], self.balance[name, product, at + 1][kept] = -1, 1
                    load[kept] = size
                self.rows.append((load, 0, site.get("storage", math.inf)))

    def solve(self):
        costs = np.array([column[0] for column in self.columns])
        if not self.unmet:
            return self.minimise(costs, self.rows)
        most = self.minimise(-np.isin(np.arange(len(costs)), self.unmet).astype(float), self.rows)
        slack = 1e-9 if not any(column[3] for column in self.columns) else 1e-6
        return (
            None
            if most is None
            else self.minimise(costs, [*self.rows, (dict.fromkeys(self.unmet, 1), -most - slack, math.inf)])
        )

    def minimise(self, costs, rows):
        highs = highspy.Highs()
        for option, value in {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_feasibility_tolerance": 1e-9,
        }.items():
            highs.setOptionValue(option, value)
        _, least, most, whole = (np.array(column) for column in zip(*self.columns, strict=True))
        least, most = np.where(whole, np.ceil(least - 1e-9), least), np.where(whole, np.floor(most + 1e-9), most)
        if (least > most).any():
            return None
        highs.addCols(len(costs), costs, least, most, 0, np.zeros(len(costs), np.int32), [], [])
        highs.changeColsIntegrality(len(costs), np.arange(len(costs), dtype=np.int32), whole.astype(np.uint8))
        for terms, low, high in rows:
            highs.addRow(low, high, len(terms), np.array(list(terms), np.int32), np.array(list(terms.values()), float))
        highs.run()
        status, known = highs.getModelStatus(), highspy.HighsModelStatus
        if status in (known.kUnbounded, known.kUnboundedOrInfeasible):
            return None if self.minimise(0 * costs, rows) is None else -math.inf
        assert status in (known.kOptimal, known.kInfeasible), status
        return highs.getObjectiveValue() if status == known.kOptimal else None
