"""Networks whose best plans are worked out by hand."""

from itertools import pairwise

import numpy as np

from fuzzyfreight import Network

TOWNS = {"Mill": (53.8, -1.55), "Hub": (52.5, -1.9), "Bath": (51.4, -2.4), "Ely": (52.4, 0.3)}


def two_weeks(towns=None):
    """The mill makes 100 a week against a demand of 70 and then 120, so the hub keeps 20.

    Rail takes 60 each week and road the other 30. In W2 the hub can send only 110, so 10 go straight to Ely.
    Shipping is 120 x 2 + 60 x 5 + 130 x 1 + 50 x 2 + 10 x 10 = 870, supply 190, and holding 20.
    """
    hub = {"capacity": 110, "storage": 50, "holding_cost": 1}
    places = {name: dict(zip(("latitude", "longitude"), at, strict=True)) for name, at in (towns or {}).items()}
    return Network(
        periods=["W1", "W2"],
        sites=[{"name": name, **places.get(name, {}), **(hub if name == "Hub" else {})} for name in TOWNS],
        supply=[{"source": "Mill", "supply": 100, "supply_cost": 1}],
        demand=[
            {"destination": "Bath", "period": "W1", "demand": 40},
            {"destination": "Bath", "period": "W2", "demand": 90},
            {"destination": "Ely", "demand": 30},
        ],
        lanes=[
            {"source": "Mill", "destination": "Hub", "mode": "rail", "cost": 2, "capacity": 60},
            {"source": "Mill", "destination": "Hub", "mode": "road", "cost": 5},
            {"source": "Hub", "destination": "Bath", "mode": "road", "cost": 1},
            {"source": "Hub", "destination": "Ely", "mode": "road", "cost": 2},
            {"source": "Mill", "destination": "Ely", "mode": "road", "cost": 10},
        ],
    )


def two_depots():
    """North costs 100 to open, 3 trucks of 20 at 10 each and 50 x 1: 180. South would cost 500 to open."""
    return Network(
        sites=[{"name": "North", "fixed_cost": 100}, {"name": "South", "fixed_cost": 500}],
        supply=[{"source": "North", "supply": 80}, {"source": "South", "supply": 80}],
        demand=[{"destination": "Bath", "demand": 50}],
        lanes=[
            {"source": "North", "destination": "Bath", "cost": 1, "truck_size": 20, "truck_cost": 10},
            {"source": "South", "destination": "Bath", "cost": 1},
        ],
    )


def chain(names):
    """Ten units pass through every site in turn."""
    return Network(
        supply=[{"source": names[0], "supply": 10}],
        demand=[{"destination": names[-1], "demand": 10}],
        lanes=[{"source": one, "destination": other, "cost": 1} for one, other in pairwise(names)],
    )


def many_stores(count):
    """A plant, twenty hubs, and stores all over central Europe, each with a lane from its nearest hub."""
    random = np.random.default_rng(0)
    places = random.uniform([46, 3], [53, 20], (21 + count, 2))
    names = np.array(["Plant", *(f"Hub {at}" for at in range(20)), *(f"Store {at}" for at in range(count))])
    nearest = np.linalg.norm(places[21:, None] - places[1:21], axis=2).argmin(axis=1)
    sources = np.r_[["Plant"] * 20, names[1 + nearest]]
    return Network(
        sites={"name": names, "latitude": places[:, 0], "longitude": places[:, 1]},
        supply=[{"source": "Plant", "supply": 100 * count}],
        demand={"destination": names[21:], "demand": random.integers(10, 90, (count, 1)) * [0.8, 1, 1.3]},
        lanes={"source": sources, "destination": names[1:], "cost_per_km": np.ones(len(sources))},
    )


def named_everywhere(names):
    """The first names also serve as products, periods and modes. All but the last site keep stock for a dear period."""
    periods, sites = [name + "." for name in names[:3]], names[:3]
    return Network(
        periods=periods,
        sites=[
            {"name": name, "latitude": 50 + at / 50, "longitude": at / 50, "capacity": 90, "storage": 10}
            for at, name in enumerate(sites)
        ],
        supply=[{"source": sites[0], "product": name, "period": periods[0], "supply": 10} for name in names[:2]],
        demand=[
            {"destination": sites[2], "product": name, "period": periods[2], "demand": [5, 8, 12], "shortage_cost": 90}
            for name in names[:2]
        ],
        lanes=[
            {"source": one, "destination": other, "mode": one, "cost": 1, "capacity": 70}
            for one, other in pairwise(sites)
        ],
    )


def six_days():
    """The widest table of legs: sites, a mode, a product, and six dates side by side."""
    ends = {"source": "Wolverhampton DC", "destination": "Middlesbrough"}
    return Network(
        periods=[f"2026-03-0{day}" for day in range(1, 7)],
        supply=[{"source": ends["source"], "product": "Sparkling water", "supply": 9000}],
        demand=[{"destination": ends["destination"], "product": "Sparkling water", "demand": 1234.5}],
        lanes=[{**ends, "mode": "refrigerated", "cost": 1, "capacity": 2000}],
    )
