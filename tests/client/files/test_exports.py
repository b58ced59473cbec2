"""Lists as databases, libraries and modelling languages write them."""

import gzip
import io
import zipfile

import pytest

from .samples import (
    COSTS,
    DEMAND,
    LANE_ROWS,
    LISTS,
    MATRIX,
    NAMELESS,
    NEEDS,
    STOCKS,
    SUPPLY,
    TABLE,
    TABLEAU,
    turn,
    with_column,
)

LANES = LISTS["lanes"]
SIGNED = "Leeds,100\nYork,80\nBath,-50\nEly,-60\nRye,-70\n"
NEGATED = "Leeds,-100\nYork,-80\n" + NEEDS
FLAT = "".join(f"{start},{end},{cost},{SUPPLY[start]},{DEMAND[end]}\n" for (start, end), cost in COSTS.items())

FOLDERS = {
    "other names": {"mills": "name,stock\n" + STOCKS, "bakers": "name,orders\n" + NEEDS, "tariff": LANES},
    "a saved plan beside them": {
        "mills": LISTS["supply"],
        "shops": LISTS["demand"],
        "tariff": LANES,
        "plan": LANES.replace("cost", "quantity"),
    },
    "plants to warehouses": {
        "plants": "plant,capacity\n" + STOCKS,
        "warehouses": "warehouse,demand\n" + NEEDS,
        "freight": "plant,warehouse,cost\n" + LANE_ROWS,
    },
    "Finnish headings": {
        "supply": "Varasto,Määrä\n" + STOCKS,
        "demand": "Kauppa,Tarve\n" + NEEDS,
        "lanes": "Hinta,Kauppa,Varasto\n" + "".join(f"{c},{d},{s}\n" for (s, d), c in COSTS.items()),
    },
    "Japanese throughout": {
        "工場": "工場,供給\n" + STOCKS,
        "店": "店,需要\n" + NEEDS,
        "運賃": "工場,店,運賃\n" + LANE_ROWS,
    },
    "a table and lists with other names": {
        "a": "name,capacity\n" + STOCKS,
        "b": "name,demand\n" + NEEDS,
        "c": turn(MATRIX),
    },
    "lists along a row": {"supply": turn(STOCKS), "demand": turn("store,demand\n" + NEEDS), "costs": MATRIX},
    "lines without names": {"supply": "100\n80", "demand": "50,60,70", "costs": MATRIX},
    "signs, supply positive": {"nodes": "id,b\n" + SIGNED, "arcs": "tail,head,cost\n" + LANE_ROWS},
    "signs against the heading": {"places": "name,demand\n" + SIGNED, "lanes": LANES},
    "signs, with more columns": {"nodes": with_column("node,supply\n" + NEGATED, "x", 5), "edges": LANES},
    "a column for each side": {
        "nodes": "name,supply,demand\nLeeds,100,0\nYork,80,\nBath,0,50\nEly,,60\nRye,,70",
        "lanes": LANES,
    },
    "one column without signs": {"locations": "name,quantity\n" + STOCKS + NEEDS, "routes": LANES},
    "a destination named once": {
        **LISTS,
        "lanes": "to,from,cost\nBath,Leeds,4\n,York,7\nEly,Leeds,5\n,York,3\nRye,Leeds,6\n,York,9",
    },
    "an outline": {
        **LISTS,
        "lanes": "from,to,cost\nLeeds\n,Bath,4\n,Ely,5\n,Rye,6\nLeeds Total,,15\n"
        "York\n,Bath,7\n,Ely,3\n,Rye,9\nGrand Total,,34",
    },
    "groups in a list": {**LISTS, "demand": "store,demand\nWest\nBath,50\nWest total,50\nEast\nEly,60\nRye,70"},
    "headings on each page": {**LISTS, "lanes": LANES.replace("York,Bath", "source,destination,cost\nYork,Bath")},
    "a rule": {**LISTS, "lanes": LANES.replace("cost\n", "cost\n------,-----------,----\n")},
    "a gap between columns": {
        **LISTS,
        "lanes": "from,to,,carrier,cost\n" + "".join(f"{s},{d},,Ace,{c}\n" for (s, d), c in COSTS.items()),
    },
    "names further right": {**LISTS, "demand": "Region,Nr,Ort,Demand\nS,1,Bath,50\nE,2,Ely,60\nS,3,Rye,70"},
    "columns that only describe": {
        "supply": with_column(LISTS["supply"], "Product", "Flour"),
        "demand": with_column(LISTS["demand"], "Date", "2031-03-09", "2031-03-10"),
        "lanes": with_column(LANES, "carrier", "Ace", "Bee"),
    },
    "a list of places that nothing needs": {
        **LISTS,
        "locations": "name,lat,lon\nLeeds,53,-1",
        "products": "name,size\nFlour,1",
    },
}


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_or_a_workbook(files, name):
    assert files.table(files.lists(**FOLDERS[name])) == TABLE
    assert files.table(files.workbook(**FOLDERS[name])) == TABLE


def test_a_folder_of_bare_numbers(files):
    assert files.read(files.lists(costs="4,7\n5,3\n6,9", supply="supply\n100\n80", demand="50;60;70")) == NAMELESS


@pytest.mark.parametrize(
    "text",
    [
        "from,to,cost,supply,demand\n" + FLAT,
        "Plant,Store,Freight,Plant capacity,Orders\n" + FLAT,
        "Plant,Store,Freight,Capacity,Demand\n" + FLAT,
        "from,supply,to,demand,cost\nLeeds,100,Bath,50,4\n,,Ely,60,5\n,,Rye,70,6\n"
        "York,80,Bath,,7\n,,Ely,,3\n,,Rye,70.0,9",
    ],
)
def test_one_flat_table(files, text):
    assert files.table(text) == TABLE


def test_a_flat_table_must_agree_with_itself(files):
    text = "from,to,cost,supply,demand\n" + FLAT.replace("9,80,70", "9,80,75")
    assert "(E7): demand of Rye: 75 differs from 70 in row 4, column 5 (E4)" in files.refusal(text)


def test_a_flat_demand_beside_a_list_of_supply(files):
    assert files.table(files.lists(supply=LISTS["supply"], lanes=with_column(LANES, "demand", 50, 60, 70))) == TABLE


def test_fuzzy_figures_keep_their_order_when_their_sign_turns(files):
    problem = files.read(files.lists(nodes="node,demand\nLeeds,(-120;-100;-90)\nBath,(4;5;8)", lanes="Leeds,Bath,4"))
    assert (problem["supply"], problem["demand"]) == ([[90, 100, 120]], [[4, 5, 8]])


def test_a_name_is_only_carried_down_where_each_stands_once(files):
    lanes = "from,to,cost\nLeeds,Bath,4\nLeeds,Ely,5\n,Rye,6"
    assert "(A4): the source is missing" in files.refusal(files.lists(**LISTS | {"lanes": lanes}))


def test_codes_match_without_their_zeros_unless_two_would(files):
    lists = {"supply": "depot,supply\n7,9", "demand": "store,demand\n0041,4\n0052,5"}
    assert files.table(files.lists(**lists, lanes="from,to,cost\n007,41,1\n007,52.0,2"))[2] == {
        ("7", "0041"): 1,
        ("7", "0052"): 2,
    }
    lists["demand"] = "store,demand\n0041,4\n041,5"
    assert "the destination '41' is not in" in files.refusal(files.lists(**lists, lanes="from,to,cost\n7,41,1"))


AMPL = {
    "a table": "set I := Leeds York; set J := Bath Ely Rye;\nparam supply := Leeds 100 York 80;\n"
    "param demand := Bath 50 Ely 60 Rye 70;\nparam cost: Bath Ely Rye :=\nLeeds 4 5 6\nYork 7 3 9;",
    "sets with their parameters": "data;  # Week 12\nparam: ORIG: supply := Leeds 100, York 80;\n"
    "param: DEST: demand := 'Bath' 50 \"Ely\" 60 Rye 70;\n"
    "param cost (tr): Leeds York := Bath 4 7 Ely 5 3 Rye 6 9;\nend;",
    "a model, and letters for names": "set I; param a{i in I};\nminimize z: 1;\ndata;\n"
    "/* cases */ param a := Leeds 100 York 80;\n"
    "param b := Bath 50 Ely 60 Rye 70;\nparam f := 90;\n"
    "param c := [Leeds,*] Bath 4 Ely 5 Rye 6 [*,*] York Bath 7 York Ely 3 [York,Rye] 9;",
    "a default, and a table in parts": "param supply := Leeds 100 York 80;\nparam demand := Bath 50 Ely 60 Rye 70;\n"
    "param cost default 5 : Bath Ely := Leeds 4 . York 7 3 : Rye := Leeds 6 York 9;",
    "OPL": '// Week 12\nPlants = {"Leeds", "York"};\nStores = {Bath Ely Rye};\n'
    "Capacity = [100, 80];\nDemand = [50 60 70];\n"
    "Cost = [[4, 5, 6],\n [7, 3, 9]];",
    "OPL with keys": "Supply = #[Leeds: 100 York: 80]#;\nDemand = #[Bath: 50, Ely: 60, Rye: 70]#;\n"
    "Cost = #[Leeds: #[Bath: 4 Ely: 5 Rye: 6]# York: #[Bath: 7 Ely: 3 Rye: 9]#]#;",
    "OPL with keys on one side": "Stores = {Bath Ely Rye};\nSupply = #[Leeds: 100 York: 80]#;\nDemand = [50 60 70];\n"
    "Cost = #[Leeds: [4 5 6] York: [7 3 9]]#;",
    "OPL with tuples": "Supply = #[Leeds: 100 York: 80]#;\nDemand = #[Bath: 50, Ely: 60, Rye: 70]#;\nRoutes = {"
    + " ".join(f"<{s}, {d}, {c}>" for (s, d), c in COSTS.items())
    + "};",
    "MiniZinc": "% Week 12\nI = {Leeds, York}; J = {Bath, Ely, Rye};\nsupply = [100, 80];\n"
    "demand = [50, 60, 70];\ncost = [| 4, 5, 6 | 7, 3, 9 |];",
}


@pytest.mark.parametrize("name", AMPL)
def test_the_data_of_a_modelling_language(files, name):
    assert files.table(files.text(AMPL[name], "problem.dat")) == TABLE


def test_further_parameters_count(files):
    text = AMPL["a table"] + "\nparam limit := Leeds Bath 30;\nparam shortage_cost := Bath 7 Ely 8 Rye 9;"
    problem = files.read(text)
    assert (problem["lanes"][0]["capacity"], problem["shortage_costs"]) == (30, [7, 8, 9])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (AMPL["a table"].replace("7 3 9", "7 3"), "cost: each row of the table must be a name and 3 values"),
        (AMPL["a table"].replace("York 80", "York"), "supply: each record must be"),
        (AMPL["a table"].replace("cost:", "cost := [*,*,bands]:"), "more than two indices"),
        (AMPL["a model, and letters for names"].replace("minimize", "maximize"), "--maximise"),
        (AMPL["OPL"].replace("3, 9", "3"), "an array has 2 entries"),
        (AMPL["a table"].replace("Ely 60", "Ely -60"), "problem.csv, demand: Ely: a quantity cannot be negative"),
    ],
)
def test_faults_in_such_data(files, text, words):
    assert words in files.refusal(text)


def test_any_file_may_be_gzipped(files):
    for name, text in LISTS.items():
        files.text(gzip.compress(text.encode()), f"lists/{name}.csv.gz")
    assert files.table(files.folder / "lists") == TABLE
    assert files.table(io.BytesIO(gzip.compress(files.workbook(Data=TABLEAU).read_bytes()))) == TABLE
    assert "is damaged" in files.refusal(gzip.compress(TABLEAU.encode())[:-9])
    assert "unpacks to more than 1 MB" in files.refusal(gzip.compress(bytes(2_000_000)), max_size=1)


def write_opendocument(files, rows):
    spaces = {
        name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for name in ("office", "table", "text", "style")
    }
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in {**spaces, "calcext": "urn:calcext"}.items())
    style = (
        '<style:style style:name="gone"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    with zipfile.ZipFile(files.folder / "problem.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {declared}>"
            f"<office:automatic-styles>{style}</office:automatic-styles><office:body>"
            f'<office:spreadsheet><table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return files.folder / "problem.ods"


def test_an_opendocument_spreadsheet(files):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = ["".join(map(cell.format, line.split(","))) for line in TABLEAU.splitlines()]
    rows = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    hidden = rows.replace(f"<table:table-row>{lines[2]}", f'<table:table-row table:visibility="filter">{lines[2]}')
    assert files.table(write_opendocument(files, hidden)) == TABLE
    assert "read like the rest: row 3" in files.noted
    struck = rows.replace('"string"><text:p>9', '"string" table:style-name="gone"><text:p>9')
    assert "(D3): '9' is struck through" in files.refusal(write_opendocument(files, struck))
    error = rows.replace('"string"><text:p>9', '"float" office:value="0" calcext:value-type="error"><text:p>#REF!')
    assert "'#REF!' is a spreadsheet error" in files.refusal(write_opendocument(files, error))
    gap = '<table:table-cell table:number-columns-repeated="999"/>'
    far = f'<table:table-row table:number-rows-repeated="999999">{gap}{lines[1]}</table:table-row>'
    assert "maybe by a stray cell" in files.refusal(write_opendocument(files, rows + far))


def test_a_flat_table_s_names_match_like_those_of_lists(files):
    text = "from,to,cost,supply,demand\n" + FLAT
    assert files.table(text.replace("York,Rye", "YORK ,Rye")) == TABLE
    files.read(text.replace("York,Rye", "York.,Rye"))
    assert "'York' and 'York.' were read as two names" in files.noted
