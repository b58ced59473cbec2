"""The ways of typing a cell, and the conventions that a file's other cells prove."""

import pytest


def tableau(*cells, delimiter="\t", supply="9"):
    names = [f"D{place}" for place in range(len(cells))]
    rows = [
        ["", *names, "Supply"],
        ["Leeds", *(f'"{cell}"' for cell in cells), f'"{supply}"'],
        ["Demand", *"1" * len(cells)],
    ]
    return "\n".join(delimiter.join(row) for row in rows)


def tall(points, height):
    return {"points": points, "memberships": [0, *[height] * (len(points) - 2), 0]}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(
            (form, [4, 5, 6])
            for form in ["(4, 5, 6)", "[4; 5; 6]", "4 / 5 / 6", "4/5/6", "4,5,6", "4, 5, 6", "{4 5 6}"]
        ),
        *(
            (form, [4, 5, 6])
            for form in ["<4,5,6>", "4 5 6", "4|5|6", "4-5-6", "4..5..6", "( 4 ,5 ,6 )", "(4,\n5,\n6)"]
        ),
        *((form, [4, 6]) for form in ["4..6", "4 … 6", "4-6", "4 \u2013 6", "4 to 6", "[4, 6]", "(4,6)", "4 / 6"]),
        ("\uff08\uff14\uff0c\uff15\uff0c\uff16\uff09", [4, 5, 6]),
        ("\u0664\u0662", 42),
        ("(-3, \u22121.5, +2)", [-3, -1.5, 2]),
        ("-6..-4", [-6, -4]),
        ("4.5..6.5", [4.5, 6.5]),
        ("4,5..6,5", [4.5, 6.5]),
        ("(1,2,3,4; 0.8)", tall([1, 2, 3, 4], 0.8)),
        ("(1, 2, 3; w=0,5)", tall([1, 2, 3], 0.5)),
        ("(1,5; 2; 3); 0,5", tall([1.5, 2, 3], 0.5)),
        ("(1,2,3;1)", [1, 2, 3]),
        ("(1,2,3,4,5,6,7,8)", [1, 2, 3, 4, 5, 6, 7, 8]),
        ("(100,120,150)", [100, 120, 150]),
        ("(100 120 150)", [100, 120, 150]),
        ("80,90,100", [80, 90, 100]),
        ("(4; 5,5; 8)", [4, 5.5, 8]),
        ("(1 200; 1 300,5)", [1200, 1300.5]),
        ("(1,200.5, 1,300, 1,500)", [1200.5, 1300, 1500]),
        ("4,5", 4.5),
        ("0,125", 0.125),
        ("0.125", 0.125),
        (".5", 0.5),
        ("1.5E+03", 1500),
        ("1,5e-2", 0.015),
        ("0.1234567890123456789", 0.1234567890123456789),
        ("1,200,000", 1_200_000),
        ("1.200.300", 1_200_300),
        ("1,20,000", 120_000),
        ("1.200,50", 1200.5),
        ("1,200.50", 1200.5),
        ("1 200", 1200),
        ("1\u202f650\u202f700", 1_650_700),
        ("1'200.5", 1200.5),
        ("$4.50", 4.5),
        ("-$4.50", -4.5),
        ("4,50\xa0€", 4.5),
        ("EUR 12", 12),
        ("12 zł", 12),
        ("(£4, £5, £6)", [4, 5, 6]),
        ("$(4, 5, 6)", [4, 5, 6]),
        ("'12", 12),
    ],
)
def test_a_cell_on_its_own(files, cell, value):
    assert files.read(tableau(cell, "7"))["costs"] == [[value, 7]]


@pytest.mark.parametrize(
    "mark", ["", " ", "-", "\u2013", "\u2014", ".", "x", "X", "M", "N/A", "n.a.", "inf", "∞", "NULL"]
)
def test_blocked_lanes_are_counted(files, mark):
    assert files.read(tableau(mark, "7", mark))["costs"] == [[None, 7, None]]
    assert "2 lanes were read as blocked" in files.noted


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,200", "4.5"], [1200, 4.5]),
        (["1,200", "4,5"], [1.2, 4.5]),
        (["1.200", "4,5"], [1200, 4.5]),
        (["1.200", "4.5"], [1.2, 4.5]),
        (["1,200", "(4,5.5,6)"], [1200, [4, 5.5, 6]]),
        (["1,650,700", "2,000,000"], [1_650_700, 2_000_000]),
        (["90,100,120", "4,5,6"], [[90, 100, 120], [4, 5, 6]]),
        (["4,6", "4,5.5,6"], [[4, 6], [4, 5.5, 6]]),
        (["(4,5, 6)", "4.5"], [[4, 5, 6], 4.5]),
        (["(4,5, 6,5, 8)", "4,5"], [[4.5, 6.5, 8], 4.5]),
        (["(1.100; 1.200; 1.500)", "0,5"], [[1100, 1200, 1500], 0.5]),
    ],
)
def test_other_cells_settle_a_cell(files, cells, values):
    assert files.read(tableau(*cells))["costs"] == [values]


@pytest.mark.parametrize(
    ("cell", "beside", "option", "choice", "value"),
    [
        ("1,650,700", "7", "groups", "thousands", 1_650_700),
        ("1,650,700", "7", "groups", "points", [1, 650, 700]),
        ("1,650,700", "4.5", "groups", "thousands", 1_650_700),
        ("1,650,700", "(4,5,6)", "groups", "points", [1, 650, 700]),
        ("1,650,700", "4,5,6", "groups", "thousands", 1_650_700),
        ("100,120,150", "1,000.50", "groups", "points", [100, 120, 150]),
        ("100 120 150", "7", "groups", "points", [100, 120, 150]),
        ("1,200", "7", "groups", "thousands", 1200),
        ("1,200", "7", "decimal", "comma", 1.2),
        ("1.200", "7", "decimal", "comma", 1200),
        ("1.200", "7", "decimal", "point", 1.2),
        ("4,5", "2.5", "decimal", "comma", 4.5),
        ("4,5", "2.5", "groups", "points", [4, 5]),
        ("4,5", "4,5,6", "decimal", "comma", None),
        ("(4,5,5,8)", "(1; 2,5; 3)", "groups", "points", [4, 5, 5, 8]),
    ],
)
def test_an_ambiguous_cell_is_refused_with_the_flag_that_settles_it(files, cell, beside, option, choice, value):
    message = files.refusal(tableau(cell, beside))
    assert f"row 2, column 2 (B2): Leeds to D0: '{cell}' is ambiguous" in message
    assert f"--{option} {choice}" in message
    if value is not None:
        assert files.read(tableau(cell, beside), **{option: choice})["costs"][0][0] == value


@pytest.mark.parametrize(("cell", "value"), [("1,200", 1200), ("1.200", 1.2)])
def test_commas_between_cells_suggest_a_decimal_point_and_a_note_says_so(files, cell, value):
    assert files.read(tableau(cell, "7", delimiter=","))["costs"] == [[value, 7]]
    assert f"(B2): '{cell}' was read as in a file with a decimal point" in files.noted


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        *((date, "is a date") for date in ["4/5/2006", "04/05/06", "2006-04-05", "6-Apr", "04. Mai", "Apr-06", "4:05"]),
        ("#DIV/0!", "spreadsheet error"),
        ("#N/A", "spreadsheet error"),
        ("=B2*2", "formula"),
        ("1/2", "fraction"),
        ("(5)", "negative"),
        ("($1,200.50)", "negative"),
        ("$ -", "zero or a blocked lane"),
        ("12 kg", "unit"),
        ("5%", "unit"),
        ("($4, €5, $6)", "currencies"),
        ("(1,2,3; 0)", "not a number"),
        ("(1,2,3; 8)", "height"),
        ("(625; 680; 1)", "out of order"),
        ("1e999", "not a finite number"),
        *((junk, "not a number") for junk in ["NaN", "-inf", "4½", "5²", "1_000", "(4, 5", "(4,,6)", "4 6", "1O", "?"]),
    ],
)
def test_a_cell_that_is_no_number_is_named_for_what_it_is(files, cell, words):
    message = files.refusal(tableau("7", cell))
    assert message.startswith("problem.csv, row 2, column 3 (C2): Leeds to D1: ")
    assert words in message


def test_two_currencies_are_not_added_up(files):
    assert "(C2): '€5' is not in $" in files.refusal(tableau("$4", "€5"))


def test_faults_of_every_kind_come_together(files):
    message = files.refusal(',Bath,Ely,Supply\nLeeds,"(6,7,1)",abc,-5\nYork,1,2,\nDemand,x,4\n')
    assert sorted(line.split(": ")[:2] for line in message.splitlines()) == [
        ["problem.csv, row 2, column 2 (B2)", "Leeds to Bath"],
        ["problem.csv, row 2, column 3 (C2)", "Leeds to Ely"],
        ["problem.csv, row 2, column 4 (D2)", "Leeds"],
        ["problem.csv, row 3, column 4 (D3)", "supply of York"],
        ["problem.csv, row 4, column 2 (B4)", "demand of Bath"],
    ]


def test_a_flood_of_faults_is_counted(files):
    lines = files.refusal(tableau(*["(3,2,1)"] * 30, *["(1,"] * 30)).splitlines()
    assert (len(lines), lines[-1]) == (21, "and 40 more")


def test_points_are_sorted_on_request(files):
    assert files.read(tableau("(6, 7, 1)"), sort_points=True)["costs"] == [[[1, 6, 7]]]
