"""Tableaux with a column, or a row, for each point."""

import pytest

COSTS = [[[3, 4, 6], [5, 7, 8]], [[1, 2, 4], None]]
PROBLEM = {
    "sources": ["Leeds", "York"],
    "destinations": ["Bath", "Ely"],
    "supply": [[90, 100, 120], 80],
    "demand": [[50, 60, 80], [70, 75, 90]],
    "costs": COSTS,
}
BODY = "Leeds,3,4,6,5,7,8,(90;100;120)\nYork,1,2,4,x,,,80\nDemand,50,60,80,70,75,90"
OVER = ",Bath,,,Ely,,,Supply\n,low,likely,high,low,likely,high\n"
LAYOUTS = {
    "words after": ",Bath low,Bath likely,Bath high,Ely (min),Ely (mode),Ely (max),Supply\n" + BODY,
    "words before": ",Min Bath,Likely Bath,Max Bath,low_Ely,most likely Ely,HIGH Ely,Supply\n" + BODY,
    "a name over three": OVER + BODY,
    "a name over each": "To,Bath,Bath,Bath,Ely,Ely,Ely,\nFrom,low,likely,high,low,likely,high,Supply\n" + BODY,
    "the supply in three too": ",Bath,,,Ely,,,Supply,,\n,low,likely,high,low,likely,high,low,likely,high\n"
    "Leeds,3,4,6,5,7,8,90,100,120\nYork,1,2,4,x,x,x,,80,\nDemand,50,60,80,70,75,90",
    "point by point": ",Bath_high,Ely_high,Bath_low,Ely_low,Bath_likely,Ely_likely,Supply\n"
    "Leeds,6,8,3,5,4,7,(90;100;120)\nYork,4,,1,,2,,80\nDemand,80,90,50,70,60,75",
    "rows": ",,Bath,Ely,Supply\nLeeds,low,3,5,90\n,likely,4,7,100\n,high,6,8,120\nYork,low,1,,\n,likely,2,,80\n"
    ",high,4,,\nDemand,low,50,70\n,likely,60,75\n,high,80,90",
    "one demand for three": OVER + BODY.replace("50,60,80,70,75,90", "(50;60;80),,,(70;75;90)"),
}


def cells(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("turned", [False, True])
def test_the_points_are_gathered(files, layout, turned):
    rows = cells(LAYOUTS[layout])
    if turned:
        rows = zip(*(row + [""] * (max(map(len, rows)) - len(row)) for row in rows), strict=True)
    assert files.read("\n".join(map(",".join, rows))) == PROBLEM
    assert "were read as the points of one fuzzy value" in files.noted


def test_merged_names_in_a_workbook_with_two_objectives(files):
    def merge(book):
        for sheet in book:
            for span in ("B1:D1", "E1:G1", "H1:H2"):
                sheet.merge_cells(span)

    rows = [[cell or None for cell in row] for row in cells(OVER + BODY)]
    assert files.read(files.workbook(merge, cost=rows, time=rows))["objectives"] == {"cost": COSTS, "time": COSTS}


def test_a_sheet_without_margins_is_not_read_by_its_first_points(files):
    time = OVER.replace(",Supply", "") + "Leeds,3,4,6,5,7,8\nYork,1,2,4,1,2,3"
    assert files.read(files.workbook(cost=cells(OVER + BODY), time=cells(time))) == PROBLEM
    assert "nothing was read from time" in files.noted


def test_two_ends_are_a_range(files):
    problem = files.read(",Bath min,Bath max,Supply\nLeeds,3,5,9\nDemand,4,6")
    assert (problem["destinations"], problem["costs"], problem["demand"]) == (["Bath"], [[[3, 5]]], [[4, 6]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ",A low,A likely,A high,B,Supply\nP,1,2,3,4,9\nDemand,1,2,3,4",
            "(E1): B needs one each of low, likely and high",
        ),
        (",A low,A high,Supply\nP low,1,2,9\nP high,3,4,9\nDemand,1,2", "cannot both have a line for each point"),
        (",A low,A high,Supply\nP,1,2,9\nDemand low,1,2\nDemand high,3,4", "either across or down"),
        (OVER + BODY.replace("3,4,6", "3,9,6"), "row 3, column 2 (B3): Leeds to Bath"),
        (OVER + BODY.replace("3,4,6", "3,4,"), "(D3): Leeds to Bath: a number is needed here"),
    ],
)
def test_refusals(files, text, words):
    assert words in files.refusal(text)
