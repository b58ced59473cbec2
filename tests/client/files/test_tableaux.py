"""One problem, laid out in the ways that people lay it out."""

from pathlib import Path

import pytest

NUMBERS = {"supply": [100, 80], "demand": [50, 60, 70], "costs": [[4, 5, 6], [7, None, 9]]}
NAMED = {"sources": ["Leeds", "York"], "destinations": ["Bath", "Ely", "Rye"], **NUMBERS}
NAMELESS = {"sources": ["S1", "S2"], "destinations": ["D1", "D2", "D3"], **NUMBERS}
NUMBERED = {"sources": ["1", "2"], "destinations": ["101", "102", "103"], **NUMBERS}
HEAD, BODY, FOOT = ",Bath,Ely,Rye,Supply\n", "Leeds,4,5,6,100\nYork,7,,9,80\n", "Demand,50,60,70,\n"

LAYOUTS = {
    "clean": HEAD + BODY + FOOT,
    "synonyms": "Depot,Bath,Ely,Rye,AVAILABLE (t)\n" + BODY + "required:,50,60,70",
    "long labels": "From \\ To,Bath,Ely,Rye,Plant capacity\n" + BODY + "Total demand,50,60,70",
    "other words": ",Bath,Ely,Rye,Podaż\n" + BODY + "Popyt,50,60,70,",
    "other words and a total": ",Bath,Ely,Rye,Podaż\n" + BODY + "Popyt,50,60,70,180",
    "totals as labels": ",Bath,Ely,Rye,Total\n" + BODY + "Total,50,60,70,180",
    "no labels": ",Bath,Ely,Rye,\n" + BODY + ",50,60,70,",
    "no labels and a short header": ",Bath,Ely,Rye\n" + BODY + ",50,60,70",
    "no labels and a total": ",Bath,Ely,Rye,\n" + BODY + ",50,60,70,180",
    "words in the corner": HEAD + BODY + "Demand,50,60,70,180 \\ 180",
    "no corner": "Bath,Ely,Rye,Supply\n" + BODY + FOOT,
    "titles": "Plan, week 12\nSupply and demand\nExported,2024-03-18\nRows,2\n\n" + HEAD + BODY + FOOT,
    "footnotes": HEAD + BODY + FOOT + '\n"Prices in EUR, net"\nTotal supply,180\nTotal demand,180\nVersion,3',
    "no labels, titles and footnotes": "Week,12\n,Bath,Ely,Rye,\n" + BODY + ",50,60,70,\nVersion,3\nDraft",
    "gaps": ",,,,,,\n,,Bath,,Ely,Rye,Supply\n,Leeds,4,,5,6,100\n\n,York,7,,,9,80\n,Demand,50,,60,70\n",
    "two header rows": ",Destination,,,Supply\nSource,Bath,Ely,Rye,\n" + BODY + FOOT,
    "groups above": ",South,East,,\n" + HEAD + BODY + FOOT,
    "units below": HEAD + ",EUR,EUR,EUR,t\n" + BODY + FOOT,
    "two name columns": ",,Bath,Ely,Rye,Supply\nSource,Leeds,4,5,6,100\n,York,7,,9,80\nDemand,,50,60,70",
    "remarks": ",Region,Bath,Ely,Rye,Supply,Notes,Staff\nLeeds,N,4,5,6,100,new,12\nYork,N,7,,9,80,,9\nDemand,,50,60,70",
    "row numbers": ",,Bath,Ely,Rye,Supply\n0,Leeds,4,5,6,100\n1,York,7,,9,80\n2,Demand,50,60,70,",
    "sums": ",Bath,Ely,Rye,Total,Supply\nLeeds,4,5,6,15,100\nYork,7,,9,16,80\nTotal,11,5,15\n" + FOOT,
    "a date as title": "2024-03-18\nSupply,,Bath,Ely,Rye\n100,Leeds,4,5,6\n80,York,7,,9\n,Demand,50,60,70",
    "subtotals": HEAD + "Leeds,4,5,6,100\nSubtotal,,,,100\nYork,7,,9,80\nSubtotal,,,,80\n" + FOOT,
    "named subtotals": HEAD + "Leeds,4,5,6,100\nWest Total,4,5,6,100\nYork,7,,9,80\nTotal of all,,,,180\n" + FOOT,
    "averages": ",Bath,Ely,Rye,Mean,Supply\nLeeds,4,5,6,5,100\nYork,7,,9,8,80\nAverage,5.5,5,7.5,,90\n" + FOOT,
    "supply first": ",Supply,Bath,Ely,Rye\nLeeds,100,4,5,6\nYork,80,7,,9\nDemand,,50,60,70",
    "supply before the names": "Supply,,Bath,Ely,Rye\n100,Leeds,4,5,6\n80,York,7,,9\n,Demand,50,60,70",
    "demand first": HEAD + FOOT + BODY,
    "demand above the names": FOOT + HEAD + BODY,
    "margins first, no labels": ",,Bath,Ely,Rye\n,,50,60,70\nLeeds,100,4,5,6\nYork,80,7,,9",
    "turned": ",Leeds,York,Demand\nBath,4,7,50\nEly,5,,60\nRye,6,9,70\nSupply,100,80,",
    "names last": "Bath,Ely,Rye,Supply,\n4,5,6,100,Leeds\n7,,9,80,York\n50,60,70,,Demand",
    "Markdown": "| |Bath|Ely|Rye|Supply|\n|-|--:|:-:|---|---|\n|Leeds|4|5|6|100|\n|York|7| |9|80|\n|Demand|50|60|70| |",
    "spaces": "Week 12\n\n      Bath Ely Rye Supply\nLeeds   4  5  6  100\nYork    7  -  9   80\nDemand 50 60 70\n",
    "spaces, no labels": "Bath Ely Rye\nLeeds 4 5 6 100\nYork 7 x 9 80\n50 60 70\n",
    "space after quotes": ',"Bath" ,"Ely" ,Rye,Supply\n' + BODY + FOOT,
    "a declared delimiter": "sep=:\n" + (HEAD + BODY + FOOT).replace(",", ":"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_with_names(files, layout):
    assert files.read(LAYOUTS[layout]) == NAMED


@pytest.mark.parametrize(
    "text",
    [
        "4,5,6,100\n7,,9,80\n50,60,70",
        "4,5,6,100\n7,,9,80\n50,60,70,180",
        "4 5 6 100\n7 M 9 80\n50 60 70",
        "My plan\n4,5,6,100\n7,,9,80\n50,60,70\nDraft",
        ",50,60,70\n100,4,5,6\n80,7,,9",
        "100,4,5,6\n80,7,,9\n,50,60,70",
        "50,60,70,\n4,5,6,100\n7,,9,80",
        ",,,,Supply\n,4,5,6,100\n,7,,9,80\nDemand,50,60,70",
    ],
)
def test_without_names(files, text):
    assert files.read(text) == NAMELESS


@pytest.mark.parametrize(
    "text",
    [
        ",101,102,103,Supply\n1,4,5,6,100\n2,7,,9,80\nDemand,50,60,70,180",
        ",101,102,103,Supply\n1,4,5,6,100\n2,7,,9,80\n,50,60,70",
        ",101,102,103,\n1,4,5,6,100\n2,7,,9,80\n,50,60,70,",
        "From/To,101,102,103,\n1,4,5,6,100\n2,7,,9,80\nDemand,50,60,70,",
        ",Supply,101,102,103\nDemand,,50,60,70\n1,100,4,5,6\n2,80,7,,9",
        ",Store,,,Supply\nDepot,101,102,103,\n1,4,5,6,100\n2,7,,9,80\nDemand,50,60,70",
        ",Demand,1,2\nSupply,,100,80\n101,50,4,7\n102,60,5,\n103,70,6,9",
        ",1,2,Demand\n101,4,7,50\n102,5,,60\n103,6,9,70\nSupply,100,80",
    ],
)
def test_with_numbers_as_names(files, text):
    assert files.read(text) == NUMBERED


@pytest.mark.parametrize("labels", [("Supply", "Demand"), ("", "")])
@pytest.mark.parametrize(
    ("sources", "destinations"),
    [
        (["X", "M"], ["X", "Y", "Z"]),
        (["Market 10", "007"], ["Market 11", "Junction 12", "10115 Berlin"]),
        (["Upper Austria", "Lower Austria"], ["Mill Lower", "Mill Upper", "Total Antwerp"]),
        (["=SUM(A1)", "Stock Road"], ["1A", "NA", "Rye (East)"]),
    ],
)
def test_names_that_look_like_something_else(files, sources, destinations, labels):
    text = f",{','.join(destinations)},{labels[0]}\n{sources[0]},4,5,6,100\n{sources[1]},7,,9,80\n{labels[1]},50,60,70"
    assert files.read(text) == {"sources": sources, "destinations": destinations, **NUMBERS}


def test_a_name_from_the_vocabulary_is_still_a_name(files):
    text = ",Orders,Ely,Rye,Supply\nProduction,4,5,6,100\nStock,7,,9,80\n" + FOOT
    assert files.read(text) == {**NUMBERS, "sources": ["Production", "Stock"], "destinations": ["Orders", "Ely", "Rye"]}


@pytest.mark.parametrize("name", ["tableau.csv", "german-excel.csv", "titled.txt", "slashes.csv", "margins-first.csv"])
def test_the_sample_files(files, name):
    assert files.read(Path(__file__).parent / "data" / name) == {
        "sources": ["Köln", "Lübeck", "Fürth"],
        "destinations": ["Zürich", "Graz", "Metz", "Gent"],
        "supply": [[110, 120, 125], 80, [90, 100, 120]],
        "demand": [[50, 60, 80], [70, 75, 90], 55, [60, 80, 85]],
        "costs": [
            [[4, 5.5, 8], [7, 8, 10.5], [2, 2.5, 4], [2, 3, 3.5]],
            [[8, 9, 12], [6, 7.5, 9], None, [4, 5, 7.5]],
            [[3, 3.5, 5], [3, 4, 6.5], 4.5, [5, 6, 7, 9]],
        ],
    }


def test_the_sample_with_a_slip(files):
    assert "row 3, column 3 (C3): Lübeck to Graz" in files.refusal(Path(__file__).parent / "data" / "typo.csv")


@pytest.mark.parametrize(
    "text",
    [
        ",Bath,Ely,Supply\nNew York,(4, 5, 6),[1,2],9\nDemand,(1,2,3),4",
        ";Bath;Ely;Supply\nNew York;(4; 5; 6);[1;2];9\nDemand;(1;2;3);4",
        ",Bath,Ely,Supply\nNew York,4;5;6,1;2,9\nDemand,1;2;3,4",
        "          Bath       Ely     Supply\nNew York  (4, 5, 6)  [1, 2]  9\nDemand    (1, 2, 3)  4",
        'Bath Ely Supply\n"New York" 4 / 5 / 6 1..2 9\nDemand (1, 2, 3) 4',
    ],
)
def test_fuzzy_cells_typed_without_quotes(files, text):
    problem = files.read(text)
    assert (problem["sources"], problem["costs"]) == (["New York"], [[[4, 5, 6], [1, 2]]])
    assert (problem["supply"], problem["demand"]) == ([9], [[1, 2, 3], 4])


def test_a_source_with_no_lane_is_noted(files):
    assert files.read(",Bath,Ely,Supply\nLeeds,,,10\nDemand,8,1")["costs"] == [[None, None]]
    assert "every lane of Leeds, Bath and Ely is blocked" in files.noted


def test_one_lane(files):
    problem = files.read(",Bath,Supply\nLeeds,4,10\nDemand,8")
    assert (problem["costs"], problem["supply"], problem["demand"]) == ([[4]], [10], [8])


def test_margins_in_three_parts_and_penalties(files):
    problem = files.read(
        ",Bath,Ely,Supply low,Supply likely,Supply high,Surplus cost\nLeeds,4,5,90,100,120,1\nYork,6,7,70,80,85,2\n"
        "Demand (min),40,50\nDemand (max),60,70\nShortage cost,30,(20;40)"
    )
    assert (problem["costs"], problem["supply"]) == ([[4, 5], [6, 7]], [[90, 100, 120], [70, 80, 85]])
    assert problem["demand"] == [[40, 60], [50, 70]]
    assert (problem["surplus_costs"], problem["shortage_costs"]) == ([1, 2], [30, [20, 40]])


def test_what_is_left_out_or_guessed_is_noted(files):
    files.read(LAYOUTS["remarks"] + "\n\nDraft")
    assert "ignored as outside the table: row 6; columns B, G, H" in files.noted
    files.read(LAYOUTS["other words"])
    assert "read with supply in column E and demand in row 4" in files.noted


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",Bath,Ely,Rye\nLeeds,4,5,6\nYork,7,8,9", "no supply and no demand was found"),
        (HEAD + BODY, "no demand was found"),
        (HEAD + "Leeds,4,5,6,80\nYork,7,8,9,80", "no demand was found"),
        (",Bath,Ely,Rye\nLeeds,4,5,6\nYork,7,8,9\nDemand,50,60,70", "no supply was found"),
        ("4,5,6\n7,8,9\n1,2,4", "--supply-in"),
        (",5,100\n4,6,80\n50,60,", "more than one place"),
        (HEAD + "Leeds,4,5,5,6,100\nYork,7,,9,80\n" + FOOT, "(F2): '100' lies beyond the supply"),
        (HEAD + "Leeds,4,5,100\nYork,7,,9,80\n" + FOOT, "(E2): supply of Leeds: a number is needed"),
        (",Bath,Ely,Supply,Notes\nLeeds,4,5,1,200\nYork,7,9,80\nDemand,50,60", "(E2): '200' lies beyond the supply"),
        (",Bath,Ely,Supply,Who\nLeeds,4,5,5,100\nYork,7,9,80,Ann\nDemand,50,60", "(E2): '100' lies beyond the supply"),
        (",Bath,Ely,Supply\nLeeds,4,5,lots\nYork,7,9,some\nDemand,50,60", "(D1): 'Supply' labels no line of numbers"),
        (HEAD + BODY + "Hull,,,,\n" + FOOT, "(E4): supply of Hull"),
        (HEAD + "Hull,x,x,x,\n" + BODY + FOOT, "(E2): supply of Hull"),
        (HEAD + BODY + "Demand,50,60", "(D4): demand of Rye"),
        (HEAD + BODY + "Demand,,60,70", "(B4): demand of Bath"),
        (HEAD + BODY + FOOT + "Hull,1,2,3,40", "(B5): '1' lies beyond the demand"),
        (HEAD + BODY + "Demand,50,1,200,70", "(E4): '70' stands in the corner, but is no grand total"),
        (",Leeds,York,Demand\nBath,4,5,7,50\nEly,5,,60\nSupply,100,80", "(E2): '50' lies beyond the demand"),
        ("4,5,6,\n7,,9,80\n50,60,70", "supply of S1: a number is needed"),
        ("oops,5,6,100\n7,,9,80\n50,60,70", "(A1): S1 to D1: 'oops'"),
        (",101,102,Supply\n1,4,5,\n2,7,9,80\nDemand,50,60", "(D2): supply of 1"),
        (",Bath,Ely,Podaż\nLeeds,4,5,\nYork,7,9,80\nPopyt,50,60,180", "no supply and no demand was found"),
        (",4,5,102,103,Supply\n1,4,5,6,100\n2,7,,9,80\n,50,60,70", "problem.csv"),
        (HEAD + BODY + FOOT + "\n" + HEAD + BODY + FOOT, "the costs could be in B2:D3 and B7:D8; choose with --costs"),
        (HEAD + BODY + "Leeds,1,2,3,40\n" + FOOT, "(A4): the name 'Leeds' is used twice"),
        (",Bath,,Rye,Supply\n" + BODY + FOOT, "(C1): a name cannot be empty"),
        (HEAD + '"Leeds,4,5,6,100\n"York",7,,9,80\n' + FOOT, "row 2: a quotation mark is not closed"),
        (HEAD + BODY + '"Demand,50,60,70', "row 4: a quotation mark is not closed"),
        ("A B C Supply\nP 4 5 6 9\nQ 7 8 9\nR 1 2 3 9\nDemand 5 6 7", "row 3: has 4 cells between spaces"),
        (",Leeds,York,Demand\nBath,4,oops,50\nEly,5,,60\nSupply,100,80,", "row 2, column 3 (C2): York to Bath"),
        (",Supply,(4;5;6),7\nLeeds,9,1,2\nDemand,,3,4", "(C1): '(4;5;6)' stands where a name should be"),
        ("Dear Sir,\nplease send 40 pallets.", "no tableau was found"),
        (",,\n,,\n", "is empty"),
    ],
)
def test_refusals(files, text, words):
    assert words in files.refusal(text)


def test_flags_place_margins_that_have_no_labels(files):
    assert files.read("4,5,6,100\n7,,9,80\n50,60,70,0", supply_in="last", demand_in="last") == NAMELESS
    assert files.read(",5,100\n4,6,80\n50,60,", supply_in="first", demand_in="first")["costs"] == [[6, 80], [60, None]]


def test_a_flag_chooses_between_two_supplies(files):
    text = ",Bath,Ely,Rye,Available,Capacity\nLeeds,4,5,6,100,500\nYork,7,,9,80,500\n" + FOOT
    assert "--column supply=HEADING" in files.refusal(text)
    assert files.read(text, columns={"supply": "available"}) == NAMED
