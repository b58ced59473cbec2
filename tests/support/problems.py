"""Problems whose optima are known without a solver."""

import numpy as np

from fuzzyfreight import Network, Problem

# Expected costs are 5.5 and 7 from Leeds, and 3.75 from York to Ely. Only Leeds reaches Bath (60), York is the cheaper
# for Ely (80), and Leeds sends Ely its last 10: 60 x 5.5 + 80 x 3.75 + 10 x 7.
TOWNS_VALUE = 700


def towns():
    return Problem(
        sources=["Leeds", "York"],
        destinations=["Bath", "Ely"],
        supply=[[90, 100, 110], 80],
        demand=[[50, 60, 70], 90],
        costs=[[[4, 5, 8], 7], [None, [2, 3, 4, 6]]],
    )


# The hub passes 80, all from the mill at 1 + 0.5. Bath takes 50 of them at 1, since it has no other way, and Ely the
# other 30 at 2. Ely's last 10 go direct: 80 x 1.5 + 50 x 1 + 30 x 2 + 10 x 6.
CROSS_DOCK_VALUE = 290
CROSS_DOCK = {
    "sites": [{"name": "Hub", "capacity": 80, "handling_cost": 0.5}],
    "supply": [{"source": "Mill", "supply": [90, 100, 110]}],
    "demand": [{"destination": "Bath", "demand": [40, 50, 60]}, {"destination": "Ely", "demand": 40}],
    "lanes": [
        {"source": "Mill", "destination": "Hub", "mode": "rail", "cost": 1},
        {"source": "Hub", "destination": "Bath", "cost": [0, 1, 2]},
        {"source": "Hub", "destination": "Ely", "cost": 2},
        {"source": "Mill", "destination": "Ely", "cost": 6},
    ],
}


def cross_dock(**tables):
    return Network(**(CROSS_DOCK | tables))


def diagonal(size, cost=1):
    """Triangular costs that are least, at `cost`, on the diagonal. One unit goes on each of those lanes."""
    places = np.arange(size)
    middle = cost + np.abs(places[:, None] - places[None, :]).astype(float)
    ones = np.ones(size)
    return Problem(costs=np.stack([middle - 1, middle, middle + 1], axis=-1), supply=ones, demand=ones)


def diagonal_value(size, cost=1):
    return size * cost


def products(size):
    """Assignment with costs i x j, which takes the simplex method very many pivots."""
    places = np.arange(size, dtype=float)
    return Problem(costs=np.outer(places, places), supply=np.ones(size), demand=np.ones(size))


def products_value(size):
    """By the rearrangement inequality, the largest factors go with the smallest."""
    return sum(i * (size - 1 - i) for i in range(size))


def one_depot(customers):
    """A plan with a shipment for each customer, and so a long solution."""
    names = [f"customer number {number}" for number in range(customers)]
    return Problem(
        destinations=names, costs=np.full((1, customers), 2.0), supply=[customers], demand=np.ones(customers)
    )


def endless():
    """With ENDLESS, it keeps the kernels busy for minutes: a cost range of 2,002 hard problems, no two alike."""
    places = np.arange(600.0)
    middle, ones = np.outer(places, places), np.ones(len(places))
    costs = np.stack([middle[::-1] - middle.max(), middle, middle[:, ::-1] + middle.max()], axis=-1)
    return Problem(costs=costs, supply=ones, demand=ones)


ENDLESS = {"cost_range": 1001}


def submit_long(client, seconds=120):
    return client.submit(endless(), **ENDLESS, time_limit=seconds)


def wait_until_running(job, attempt=1):
    events = job.events()
    for _ in range(attempt):
        next(event for event in events if event.state == "running")
    events.close()
    return job


def states_of(job):
    """The job's whole history of states, having checked that no event is missing or doubled."""
    events = list(job.events())
    assert [event.number for event in events] == list(range(1, len(events) + 1))
    states = [event.state for event in events if event.state]
    assert [state.is_final for state in states] == [False] * (len(states) - 1) + [True]
    return states
