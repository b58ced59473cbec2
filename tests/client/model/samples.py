"""A small network that uses every column."""

FULL_NETWORK = {
    "periods": ["W1", "W2"],
    "sites": [
        {"name": "Mill", "latitude": 53.8, "longitude": -1.5, "fixed_cost": [90, 100, 130]},
        {
            "name": "Hub",
            "latitude": 52.5,
            "longitude": -1.9,
            "capacity": 150,
            "handling_cost": 0.5,
            "storage": 40,
            "holding_cost": 0,
        },
        {"name": "Bath", "group": "stores", "latitude": 51.4, "longitude": -2.4, "single_source": True},
        {"name": "Ely", "group": "stores", "latitude": 52.4, "longitude": 0.3},
    ],
    "products": [{"name": "Oats", "size": 2}],
    "supply": [
        {"source": "Mill", "product": "Oats", "supply": 90, "supply_cost": 1, "surplus_cost": 0, "top_up_cost": 9},
        {"source": "Mill", "product": "Rye", "period": "W1", "supply": [40, 50, 70]},
    ],
    "demand": [
        {"destination": "Bath", "product": "Oats", "demand": [20, 30, 50], "shortage_cost": 30, "overstock_cost": 1},
        {"destination": "Bath", "product": "Rye", "period": "W2", "demand": 10},
        {"destination": "Ely", "product": "Rye", "period": "W2", "demand": 15},
    ],
    "lanes": [
        {"source": "Mill", "destination": "Hub", "mode": "road", "cost": 4, "truck_size": 30, "truck_cost": 25},
        {"source": "Mill", "destination": "Hub", "mode": "road", "product": "Rye", "cost": 3, "capacity": 0},
        {
            "source": "Mill",
            "destination": "Hub",
            "mode": "rail",
            "cost": 2,
            "lead_time": 1,
            "fixed_cost": 12,
            "minimum_if_used": 20,
        },
        {"source": "Hub", "destination": "stores", "cost": 0, "cost_per_km": 0.01, "max_km": 200, "minimum": 0},
        {"source": "Hub", "destination": "Ely", "period": "W2", "cost": {"points": [1, 2], "memberships": [0.5, 0.5]}},
    ],
}
