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
    kind: Literal["name", "fuzzy", "number", "whole", "flag"]
    help: str
    _: KW_ONLY
    required: bool = False
    key: bool = False
    """Whether it is one of the columns that name a row. No two rows are alike in all of them."""
    shared: bool = False
    """Whether all products share it, so that a lane's row for one product cannot give it."""
    allows_shortfall: bool = False
    """Whether it is the penalty without which a plan may not run short of its row's quantity."""
    default: float = 0.0
    """What a number is where it is not given."""
    least: float = 0.0
    most: float = LARGEST
    argument: str = ""
    """The argument, attribute and JSON key that holds this column in a Problem, if one does."""
    headings: str = ""
    """Between commas, what a file may call it besides its name."""


_SOURCE = (
    "source, sources, from, origin, origins, src, depot, depots, warehouse, warehouses, plant, plants, factory, "
    "factories, supplier, suppliers, ship from, von, quelle, lager, origine, origen, tail, start, werk, usine, "
    "fabrica, planta, origem"
)
_DESTINATION = (
    "destination, destinations, to, dest, dst, customer, customers, store, stores, market, markets, shop, shops, "
    "sink, ship to, nach, ziel, kunde, client, destino, target, head, end, retailer, filiale, magasin, cliente, "
    "destinazione"
)
_PRODUCT = "product, products, item, sku, commodity, article, material, produkt, artikel, produit, producto"
_PERIOD = "week, month, day, date, quarter, year, woche, monat, datum, periode, semaine, periodo"
_FIXED = (
    "fixed costs, fixed charge, fixed charges, fcost, setup cost, set up cost, "
    "opening cost, fixkosten, cout fixe, costo fijo"
)
_SMALLEST = 1 / LARGEST

# fmt: off
COLUMNS = (
    Column("sites", "name", "name", "The site.", required=True, key=True,
           headings="site, sites, node, location, place, hub, facility"),
    Column("sites", "group", "name", "A name by which a lane's row may stand for all the sites that share it."),
    Column("sites", "latitude", "number", "In degrees north.", least=-90, most=90, headings="lat"),
    Column("sites", "longitude", "number", "In degrees east.", least=-180, most=360, headings="lon, lng, long"),
    Column("sites", "capacity", "number", "The most load that leaves by lanes in a period.", default=inf,
           headings="throughput, max throughput"),
    Column("sites", "handling_cost", "fuzzy", "For a unit that leaves by a lane.", least=-LARGEST,
           headings="handling costs"),
    Column("sites", "storage", "number", "The most load kept from one period to the next.",
           headings="storage capacity, max stock"),
    Column("sites", "holding_cost", "fuzzy", "For a unit kept. A site with neither this nor storage keeps nothing.",
           least=-LARGEST, headings="holding costs, storage cost, inventory cost"),
    Column("sites", "fixed_cost", "fuzzy", "Paid once if anything ever leaves the site by a lane.", headings=_FIXED),
    Column("sites", "single_source", "flag", "If true, all that the site ever receives comes over one lane.", most=1,
           headings="single sourcing, single sourced"),

    Column("products", "name", "name", "The product.", required=True, key=True, headings=_PRODUCT),
    Column("products", "size", "number", "The load of one unit. The default is 1.", default=1, least=_SMALLEST,
           headings="volume, weight, load"),

    Column("supply", "source", "name", "Where the goods are.", required=True, key=True, argument="sources",
           headings=_SOURCE),
    Column("supply", "product", "name", "Needed in each row, if there are products.", key=True, headings=_PRODUCT),
    Column("supply", "period", "name", "A row without one holds in each period that has no row of its own.", key=True,
           headings=_PERIOD),
    Column("supply", "supply", "fuzzy", "The most that can be drawn.", required=True, argument="supply",
           headings="supply, supplies, capacity, capacities, available, availability, availabilities, avail, stock, "
           "in stock, on hand, inventory, production, angebot, kapazitat, bestand, offre, capacite, oferta, capacidad, "
           "offerta, aanbod"),
    Column("supply", "supply_cost", "fuzzy", "For a unit drawn.", least=-LARGEST,
           headings="supply costs, production cost, production costs, manufacturing cost, making cost, purchase cost, "
           "purchase price, variable cost, produktionskosten, herstellkosten, cout de production, costo de produccion"),
    Column("supply", "surplus_cost", "fuzzy", "For a unit not drawn.", least=-LARGEST, argument="surplus_costs",
           headings="surplus cost, surplus costs, surplus penalty, holding cost, storage cost, disposal cost"),
    Column("supply", "top_up_cost", "fuzzy", "Lets the plan draw more than the supply, at this much extra a unit.",
           allows_shortfall=True, argument="top_up_costs"),

    Column("demand", "destination", "name", "Where the goods are wanted.", required=True, key=True,
           argument="destinations", headings=_DESTINATION),
    Column("demand", "product", "name", "Needed in each row, if there are products.", key=True, headings=_PRODUCT),
    Column("demand", "period", "name", "A row without one holds in each period that has no row of its own.", key=True,
           headings=_PERIOD),
    Column("demand", "demand", "fuzzy", "How much is wanted.", required=True, argument="demand",
           headings="demand, demands, required, requirement, requirements, need, needs, needed, order, orders, "
           "ordered, forecast, bedarf, nachfrage, demande, besoin, besoins, demanda, domanda, vraag, fabbisogno"),
    Column("demand", "shortage_cost", "fuzzy", "Lets demand go unmet, at this much a unit.", least=-LARGEST,
           allows_shortfall=True, argument="shortage_costs",
           headings="shortage cost, shortage costs, shortage penalty, penalty, penalty cost, stockout cost, "
           "unmet cost"),
    Column("demand", "overstock_cost", "fuzzy", "For a unit delivered and not wanted.", least=-LARGEST,
           argument="overstock_costs"),

    Column("lanes", "source", "name", "The site or group where it starts.", required=True, key=True, headings=_SOURCE),
    Column("lanes", "destination", "name", "The site or group where it ends.", required=True, key=True,
           headings=_DESTINATION),
    Column("lanes", "mode", "name", "Tells parallel lanes apart, such as road and rail.", key=True,
           headings="carrier, service, vehicle, means, haulier, mode of transport, transport mode"),
    Column("lanes", "product", "name", "Makes the row give one product's own cost and limits, in units.", key=True,
           headings=_PRODUCT),
    Column("lanes", "period", "name", "Makes the row replace, in that period, the like row without one.", key=True,
           headings=_PERIOD),
    Column("lanes", "cost", "fuzzy", "For a unit shipped.", least=-LARGEST, argument="costs",
           headings="cost, costs, price, prices, rate, rates, freight, tariff, kosten, preis, cout, prix, costo, "
           "coste, vcost, variable cost, shipcost, fracht, frachtkosten, transportkosten, couts, costos, costes, "
           "custo, costi, koszt, kostnad"),
    Column("lanes", "cost_per_km", "fuzzy", "Added to the cost for each great-circle kilometre.", least=-LARGEST),
    Column("lanes", "max_km", "number", "The row does not hold for sites farther apart.", default=inf),
    Column("lanes", "capacity", "number", "The most load in a period.", default=inf, argument="capacities",
           headings="capacity, capacities, cap, limit, limits, upper bound, max load, max flow, max capacity, "
           "kapazitat"),
    Column("lanes", "minimum", "number", "The least load in a period.", argument="minimums",
           headings="minimums, lower bound, min load, min flow, minimum load, minimum flow, min shipment, "
           "minimum shipment"),
    Column("lanes", "lead_time", "whole", "Periods on the way.", shared=True, most=1_000_000,
           headings="leadtime, transit time"),
    Column("lanes", "fixed_cost", "fuzzy", "Paid in each period in which the lane is used.", shared=True,
           headings=_FIXED),
    Column("lanes", "minimum_if_used", "number", "In a period it carries nothing, or at least this load.", shared=True,
           headings="min if used"),
    Column("lanes", "truck_size", "number", "The load of one truck.", shared=True, least=_SMALLEST,
           headings="truck capacity, vehicle capacity"),
    Column("lanes", "truck_cost", "fuzzy", "For each truck, however full.", shared=True, headings="vehicle cost"),
)
# fmt: on

TABLES = {table: {c.name: c for c in COLUMNS if c.table == table} for table in [c.table for c in COLUMNS]}
VECTORS = tuple(c for c in COLUMNS if c.argument and c.kind == "fuzzy" and c.table != "lanes")
"""What a Problem holds for each source or destination: the quantities, and the penalties, which are not required."""
LIMITS = tuple(c for c in COLUMNS if c.argument and c.kind == "number")
"""What a Problem holds for each lane, beside its costs."""
