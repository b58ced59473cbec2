"""One small problem, and the pieces from which the tests lay it out."""

SUPPLY, DEMAND = {"Leeds": 100, "York": 80}, {"Bath": 50, "Ely": 60, "Rye": 70}
ROWS = [[4, 5, 6], [7, 3, 9]]
COSTS = {
    (source, end): cost for source, row in zip(SUPPLY, ROWS, strict=True) for end, cost in zip(DEMAND, row, strict=True)
}
TABLE = SUPPLY, DEMAND, COSTS
NAMELESS = {
    "sources": ["S1", "S2"],
    "destinations": ["D1", "D2", "D3"],
    "supply": [100, 80],
    "demand": [50, 60, 70],
    "costs": ROWS,
}

MATRIX = ",Bath,Ely,Rye\nLeeds,4,5,6\nYork,7,3,9\n"
TABLEAU = ",Bath,Ely,Rye,Supply\nLeeds,4,5,6,100\nYork,7,3,9,80\nDemand,50,60,70\n"
PLAN = ",Bath,Ely,Rye,Supply\nLeeds,50,0,50,100\nYork,0,60,20,80\nDemand,50,60,70\n"
STOCKS, NEEDS = "Leeds,100\nYork,80\n", "Bath,50\nEly,60\nRye,70\n"
LANE_ROWS = "".join(f"{source},{end},{cost}\n" for (source, end), cost in COSTS.items())
LISTS = {
    "supply": "source,supply\n" + STOCKS,
    "demand": "destination,demand\n" + NEEDS,
    "lanes": "source,destination,cost\n" + LANE_ROWS,
}


def turn(text):
    rows = [line.split(",") for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(
        ",".join(line) + "\n" for line in zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)
    )


def beside(*blocks):
    """Side by side, with an empty column between."""
    return turn("\n".join(map(turn, blocks)))


def with_column(text, heading, *cells):
    """One more column, whose cells repeat as need be."""
    first, *lines = text.splitlines()
    return "".join([f"{first},{heading}\n", *(f"{line},{cells[at % len(cells)]}\n" for at, line in enumerate(lines))])
