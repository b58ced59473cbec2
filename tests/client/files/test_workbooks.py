"""What only a workbook can do to a table."""

import datetime
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

HEAD, FOOT = [None, "Bath", "Ely", "Supply"], ["Demand", 50, 60]
COST = [HEAD, ["Leeds", 4, "(5, 6, 8)", 100], ["York", 1.125, None, 80], FOOT]
TIME = [HEAD, ["Leeds", 1, 2, 100], ["York", 3, None, 80], FOOT]
COSTS, TIMES = [[4, [5, 6, 8]], [1.125, None]], [[1, 2], [3, None]]


def with_cell(value):
    return [HEAD, ["Leeds", 4, value, 100], ["York", 7, 8, 80], FOOT]


def test_the_table_is_found_behind_other_sheets_and_away_from_a1(files):
    moved = [["Plan"], [], *([None, None, *row] for row in COST)]
    cover = [["Week", 12], ["Pallets", 180], ["Lorries", 6]]
    assert files.read(files.workbook(Empty=[], Cover=cover, Data=moved))["costs"] == COSTS
    assert "nothing was read from Cover" in files.noted


def test_stored_numbers_as_names(files):
    problem = files.read(files.workbook(Data=[[None, 101, 102.5, "Supply"], [7, 4, 5, 9], FOOT]))
    assert (problem["sources"], problem["destinations"]) == (["7"], ["101", "102.5"])


def test_stored_numbers_say_nothing_of_the_decimal_mark_in_text(files):
    sheet = [HEAD, ["Leeds", 1.125, "(0,5; 1,125; 2)", 100], FOOT]
    assert files.read(files.workbook(Data=sheet))["costs"] == [[1.125, [0.5, 1.125, 2]]]


@pytest.mark.parametrize(
    "time",
    [
        TIME,
        [[None, "ELY", "Bath", "Supply"], ["York", None, 3, 80], ["Leeds", 2, 1, 100], ["Demand", 60, 50]],
        [["Hours"], [None, "Ely", "Bath"], ["Leeds", 2, 1], ["York", None, 3]],
        [HEAD, ["Leeds", 1, 2], ["York", 3], ["Demand"]],
        [[None, "Leeds", "York"], ["Bath", 1, 3], ["Ely", 2]],
        [[1, 2], [3, "x"]],
    ],
)
def test_a_sheet_for_each_objective(files, time):
    assert files.read(files.workbook(Cost=COST, Time=time))["objectives"] == {"Cost": COSTS, "Time": TIMES}


def test_the_margins_need_not_be_on_the_first_sheet(files):
    path = files.workbook(Time=[HEAD[:3], ["Leeds", 1, 2], ["York", 3]], Cost=COST)
    assert list(files.read(path)["objectives"].items()) == [("Time", TIMES), ("Cost", COSTS)]


def test_sheets_are_chosen_by_name(files):
    path = files.workbook(Cost=COST, Time=[[None, "Bath", "Ely"], ["Leeds", 1, 2], ["York", 3]], Risk=TIME)
    assert files.read(path, objectives=["time"])["objectives"] == {"time": TIMES}
    assert list(files.read(path, objectives=["risk", "Cost"])["objectives"]) == ["risk", "Cost"]
    assert files.read(path, sheet="risk")["costs"] == TIMES
    assert "did you mean 'Risk'" in files.refusal(path, sheet="Rusk")
    assert "did you mean 'Risk'" in files.refusal(path, objectives=["Rusk"])


def test_sheets_of_limits(files):
    capacity, minimum = [HEAD[:3], ["Leeds", 30], ["York"]], [HEAD[:3], ["Leeds", None, 5], ["York"]]
    problem = files.read(files.workbook(Cost=COST, Capacity=capacity, Minimum=minimum))
    assert problem["costs"] == COSTS
    assert (problem["capacities"], problem["minimums"]) == ([[30, None], [None, None]], [[None, 5], [None, None]])


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ([*TIME[:3], ["Demand", 50, 65]], "sheet Next, row 4, column 3 (C4): demand of Ely: 65 differs from 60"),
        ([*TIME[:2], ["Hull", 3, 4, 80], FOOT], "it lacks York"),
        ([HEAD[:3], ["Leeds", 1, 2], ["Yrok", 3, 4]], "(A3): there is no source 'Yrok'; did you mean 'York'?"),
    ],
)
def test_sheets_that_disagree(files, second, words):
    assert words in files.refusal(files.workbook(First=COST, Next=second))


def test_a_hidden_sheet_is_only_read_by_name(files):
    path = files.workbook(lambda book: setattr(book["Old"], "sheet_state", "hidden"), Now=COST, Old=TIME)
    assert files.read(path)["costs"] == COSTS
    assert "hidden sheets were not read: Old" in files.noted
    assert files.read(path, sheet="Old")["costs"] == TIMES


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (datetime.date(2006, 4, 5), "'2006-04-05' is a date"),
        (datetime.datetime(2006, 4, 5, 6, 7), "is a date"),
        (datetime.time(4, 5, 6), "is a date or a time"),
        (datetime.timedelta(hours=40), "is a date or a time"),
        ("#REF!", "'#REF!' is a spreadsheet error"),
        ("=B2*2", "'=B2*2' is a formula with no saved result"),
        (True, "is not a number"),
    ],
)
def test_a_cell_that_holds_no_number_is_never_a_blocked_lane(files, value, words):
    message = files.refusal(files.workbook(Data=with_cell(value)))
    assert message.startswith("problem.xlsx, sheet Data, row 2, column 3 (C2): Leeds to Ely: ")
    assert words in message


def test_a_formula_counts_by_its_saved_result(files):
    def saved(*result):
        with xlsxwriter.Workbook(files.folder / "formula.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(with_cell(None)):
                sheet.write_row(number, 0, row)
            sheet.write_formula("C2", "=B2*2", None, *result)
        return files.folder / "formula.xlsx"

    assert files.read(saved(8))["costs"][0] == [4, 8]
    assert "no saved result" in files.refusal(saved())  # Libraries store 0 until a spreadsheet has calculated.


def test_a_merged_cost_is_not_a_blocked_lane(files):
    path = files.workbook(lambda book: book["Data"].merge_cells("B2:C2"), Data=with_cell(None))
    assert "(C2): Leeds to Ely: this cell is merged" in files.refusal(path)


def test_points_that_the_spreadsheet_joined_into_a_number(files):
    path = files.workbook(Data=[HEAD, ["Leeds", "4,5,6", 5, 100_120_150], FOOT])
    assert "(D2): supply of Leeds: 100120150 may be points" in files.refusal(path)
    assert files.read(path, groups="thousands")["supply"] == [100_120_150]


def test_a_stray_cell_far_away_is_refused_before_it_takes_the_memory(files):
    path = files.workbook(lambda book: book["Data"].cell(1_048_576, 16_384, "x"), Data=COST)
    assert "reaches column XFD and row 1,048,576" in files.refusal(path)


def test_a_workbook_that_unpacks_hugely_is_refused(files):
    path = files.workbook(Data=COST)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 3_000_000)
    assert "unpacks to 3 MB; if it is meant to be so large, raise --max-size" in files.refusal(path, max_size=1)


def test_one_long_text_in_many_cells_is_refused(files):
    with xlsxwriter.Workbook(files.folder / "long.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["a" * 30_000] * 100)
    assert "MB of text" in files.refusal(files.folder / "long.xlsx", max_size=1)


def test_a_damaged_workbook(files):
    whole = files.workbook(Data=COST).read_bytes()
    assert "is damaged" in files.refusal(files.text(whole[:-100], "cut.xlsx"))
    with zipfile.ZipFile(files.folder / "other.zip", "w") as archive:
        archive.writestr("lanes.csv", "a")
    assert "is not an xlsx workbook" in files.refusal(files.folder / "other.zip")
    with zipfile.ZipFile(files.folder / "other.zip", "a") as archive:
        archive.writestr("xl/workbook.xml", "<workbook><sheets><she")
    assert "cannot be read as a workbook" in files.refusal(files.folder / "other.zip")


def test_a_workbook_that_packs_too_well_is_refused_for_that(files):
    path = files.workbook(Data=COST)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 5_000_000)
    message = files.refusal(path, max_size=20)
    assert "may unpack to at most 200 times its size" in message
    assert "--max-size" not in message


def test_an_old_workbook(files):
    assert files.read(Path(__file__).parent / "data" / "old-excel.xls")["demand"] == [110, 45, 195, 55]
    assert "save it as xlsx to have them pointed out" in files.noted
