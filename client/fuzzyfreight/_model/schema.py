"""Every column of the input, declared once. Checking, files, JSON, the wire and the template all read this."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import Literal

from .._fuzzy.number import LARGEST


@dataclass(frozen=True)
class Column:
    """One column of one table."""

    table: str
    name: str
    kind: Literal["name", "fuzzy", "number"]
    help: str
    _: KW_ONLY
    required: bool = False
    default: float = 0.0
    """What a number is where it is not given."""
    least: float = 0.0
    most: float = LARGEST
    argument: str = ""
    """The argument, attribute and JSON key that holds this column in a Problem."""
    headings: str = ""
    """Between commas, what a file may call it."""


_SOURCE = (
    "source, sources, from, origin, origins, src, depot, depots, warehouse, warehouses, plant, plants, factory, "
    "factories, supplier, suppliers, ship from, von, quelle, lager, origine, origen"
)
_DESTINATION = (
    "destination, destinations, to, dest, dst, customer, customers, store, stores, market, markets, shop, shops, "
    "sink, ship to, nach, ziel, kunde, client, destino"
)

# fmt: off
COLUMNS = (
    Column("supply", "source", "name", "Where the goods are.", required=True, argument="sources", headings=_SOURCE),
    Column("supply", "supply", "fuzzy", "The most that can be drawn.", required=True, argument="supply",
           headings="supply, supplies, capacity, capacities, available, availability, availabilities, avail, stock, "
           "in stock, on hand, inventory, production, angebot, kapazitat, bestand, offre, capacite, oferta, capacidad, "
           "offerta, aanbod"),
    Column("supply", "surplus_cost", "fuzzy", "For a unit not drawn.", least=-LARGEST, argument="surplus_costs",
           headings="surplus cost, surplus costs, surplus penalty, holding cost, storage cost, disposal cost"),

    Column("demand", "destination", "name", "Where the goods are wanted.", required=True, argument="destinations",
           headings=_DESTINATION),
    Column("demand", "demand", "fuzzy", "How much is wanted.", required=True, argument="demand",
           headings="demand, demands, required, requirement, requirements, need, needs, needed, order, orders, "
           "ordered, forecast, bedarf, nachfrage, demande, besoin, besoins, demanda, domanda, vraag"),
    Column("demand", "shortage_cost", "fuzzy", "Lets demand go unmet, at this much a unit.", least=-LARGEST,
           argument="shortage_costs",
           headings="shortage cost, shortage costs, shortage penalty, penalty, penalty cost, stockout cost, "
           "unmet cost"),

    Column("lanes", "source", "name", "Where the lane starts.", required=True, headings=_SOURCE),
    Column("lanes", "destination", "name", "Where the lane ends.", required=True, headings=_DESTINATION),
    Column("lanes", "cost", "fuzzy", "For a unit shipped.", least=-LARGEST, argument="costs",
           headings="cost, costs, price, prices, rate, rates, freight, tariff, kosten, preis, cout, prix, costo, "
           "coste"),
    Column("lanes", "capacity", "number", "The most that the lane carries.", default=inf, argument="capacities",
           headings="capacity, capacities, cap, limit, limits, upper bound, max load, max flow, max capacity, "
           "kapazitat"),
    Column("lanes", "minimum", "number", "The least that the lane carries.", argument="minimums",
           headings="minimums, lower bound, min load, min flow, minimum load, minimum flow, min shipment, "
           "minimum shipment"),
)
# fmt: on

TABLES = {table: {c.name: c for c in COLUMNS if c.table == table} for table in [c.table for c in COLUMNS]}
VECTORS = tuple(c for c in COLUMNS if c.argument and c.kind == "fuzzy" and c.table != "lanes")
"""What a Problem holds for each source or destination: the quantities, and the penalties, which are not required."""
LIMITS = tuple(c for c in COLUMNS if c.argument and c.kind == "number")
"""What a Problem holds for each lane, beside its costs."""
