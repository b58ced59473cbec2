"""Networks whose best plans are worked out by hand."""

from itertools import pairwise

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
