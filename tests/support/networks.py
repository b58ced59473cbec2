"""Seeded random networks, as records, that between them use every column in every combination."""

import itertools

import numpy as np


def random_network(seed, *, design=False, priced=False):
    """`design` adds the columns that need a search, and `priced` gives every demand a shortage cost."""
    rng = np.random.default_rng(seed)
    unit, rates = rng.choice([1, 1, 0.1, 1 / 3]), {}

    def chance(column, share=0.4):
        """Each column is in some networks and not in others, and there in some rows."""
        return rates.setdefault(column, rng.random() < 0.55) and rng.random() < share

    def draw(low, high, scale=1.0):
        return float(rng.integers(low, high + 1) * scale)

    def blur(low, high, scale=1.0):
        count = rng.integers(2, 5) if chance("fuzzy", 0.7) else 1
        points = sorted(draw(low, high, scale) for _ in range(count))
        return points[0] if count == 1 else points

    def pick(table, **columns):
        return {name: value for name, value in columns.items() if chance(f"{table}.{name}")}

    counts = {"plant": rng.integers(1, 3), "hub": rng.integers(0, 4), "store": rng.integers(1, 4)}
    tiers = {group: [f"{group.title()} {n}" for n in range(count)] for group, count in counts.items()}
    products = [f"K{n}" for n in range(rng.choice([0, 0, 1, 2, 3]))]
    periods = [f"W{n}" for n in range(rng.choice([0, 0, 1, 2, 3]))]
    crowd = max(len(products), 1) * unit

    sites = []
    for group, name in ((group, name) for group, names in tiers.items() for name in names):
        site = {"name": name, "group": group, "latitude": rng.uniform(50, 52), "longitude": rng.uniform(-2, 2)}
        site |= pick(
            "site",
            capacity=draw(15, 70, crowd),
            handling_cost=blur(0, 3),
            storage=draw(0, 30, unit),
            holding_cost=blur(0, 2),
        )
        if design:
            site |= pick("site", single_source=True) if group == "store" else pick("site", fixed_cost=blur(0, 60))
        sites.append(site)

    def list_rows(end, names, make):
        rows = []
        for name, product in itertools.product(names, products or [None]):
            whens = [None] * (not chance(f"{end}.dated")) + [period for period in periods if chance(f"{end}.period")]
            for period in whens or [periods[-1] if periods else None]:
                named = {end: name, "product": product, "period": period}
                rows.append({key: value for key, value in named.items() if value} | make())
        return rows

    def make_supply():
        costs = pick(
            "supply", supply_cost=blur(0, 5), surplus_cost=blur(0 if priced else -1, 3), top_up_cost=blur(1, 9)
        )
        return {"supply": blur(10, 50, unit), **costs}

    def make_demand():
        costs = pick("demand", shortage_cost=blur(5, 40), overstock_cost=blur(0, 5))
        return {"demand": blur(0, 25, unit), **({"shortage_cost": blur(5, 40)} if priced else {}), **costs}

    def make_lane():
        lane = {"cost_per_km": blur(1, 5, 0.01)} if chance("cost_per_km") else {}
        lane |= {"cost": blur(-3 if chance("negative", 0.2) else 0, 9)} if not lane or chance("both") else {}
        lane |= pick("lane", capacity=draw(4, 40, crowd), lead_time=int(rng.integers(len(periods) or 1)))
        lane |= {"minimum": draw(1, 3, unit)} if chance("minimum", 0.12) else {}
        lane |= {"max_km": draw(100, 300)} if chance("max_km", 0.2) else {}
        if design:
            lane |= pick("lane", fixed_cost=blur(0, 30), minimum_if_used=draw(1, 4, crowd))
            lane |= {"truck_size": draw(3, 20, unit), "truck_cost": blur(1, 15)} if chance("trucks") else {}
        return lane

    ends = [
        (a, b)
        for a, b in (("plant", "hub"), ("hub", "store"), ("hub", "hub"), ("plant", "store"))
        if tiers[a] and tiers[b]
    ]
    pairs = [pair for pair in ends if chance("groups", 0.7)]
    pairs += [(s, d) for a, b in ends for s in tiers[a] for d in tiers[b] if s != d and rng.random() < 0.75]
    pairs += [("plant", name) for name in tiers["store"] if chance("half a group")]
    pairs += [(tiers["store"][0], name) for name in tiers["hub"] + tiers["store"][1:] if chance("returns")]
    lanes = []
    for source, destination in pairs or [(tiers["plant"][0], tiers["store"][0])]:
        for mode in [{}] + [{"mode": "rail"}] * bool(chance("mode")):
            named = {"source": source, "destination": destination, **mode}
            lanes += [named | make_lane()] * (not chance("only by product", 0.1) or not products or not lanes)
            lanes += [named | {"period": period} | make_lane() for period in periods if chance("lane.period", 0.2)]
            for product in (product for product in products if chance("lane.product")):
                own = pick("own", capacity=draw(2, 30, unit)) | (
                    {"minimum": unit} if chance("own.minimum", 0.1) else {}
                )
                dated = {"period": periods[0]} if periods and chance("own.period") else {}
                lanes.append(
                    named
                    | {"product": product, **dated}
                    | ({} if chance("barred", 0.15) else {"cost": blur(0, 9), **own})
                )

    tables = {
        "sites": sites,
        "supply": list_rows("source", tiers["plant"] + tiers["hub"][: int(chance("stocked hub"))], make_supply),
        "demand": list_rows("destination", tiers["store"] + tiers["hub"][: int(chance("selling hub"))], make_demand),
        "lanes": lanes,
        "products": [{"name": name, **pick("product", size=rng.choice([0.5, 2, 3]).item())} for name in products],
        "periods": periods,
    }
    return {name: table for name, table in tables.items() if table}
