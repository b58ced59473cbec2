"""Any problem, saved in any way, is read as it was or refused; and no file gives a traceback."""

import csv
import io
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from fuzzyfreight import InvalidInput, load

FIGURES = st.one_of(st.integers(0, 9), st.integers(0, 3000), st.integers(0, 8000).map(lambda eighths: eighths / 8))
CELLS = st.one_of(FIGURES, st.lists(FIGURES, min_size=3, max_size=4).map(sorted))


@st.composite
def problems(draw):
    rows, columns = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    names = draw(st.sampled_from(["{}{}", "Site {} {}", "1{1}"]))

    def cells(count, kind=CELLS):
        return draw(st.lists(kind, min_size=count, max_size=count))

    return {
        "sources": [names.format("S", row + 1) for row in range(rows)],
        "destinations": [names.format("D", column + 1) for column in range(columns)],
        "supply": cells(rows),
        "demand": cells(columns),
        "costs": [cells(columns, st.one_of(CELLS, CELLS, st.none())) for _ in range(rows)],
    }


@st.composite
def saved(draw, problem, labelled):
    """The file's bytes, and its decimal mark."""
    decimal, grouping = draw(st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]))
    form, separator = draw(st.sampled_from([("({})", "; "), ("[{}]", "; "), ("{}", " / "), ("({})", ", ")]))
    blocked = draw(st.sampled_from(["", "-", "x", "M"]))

    def typed(cell):
        if isinstance(cell, list):
            return form.format(separator.join(map(typed, cell)))
        return blocked if cell is None else f"{cell:,.10g}".translate({44: grouping, 46: decimal})

    supply, demand = ("Supply", "Demand") if labelled else ("", "")
    lines = zip(problem["sources"], problem["costs"], problem["supply"], strict=True)
    table = [
        ["", *problem["destinations"], supply],
        *([name, *map(typed, costs), typed(stock)] for name, costs, stock in lines),
        [demand, *map(typed, problem["demand"]), ""],
    ]
    if draw(st.booleans()):
        table.insert(1, table.pop())
    if draw(st.booleans()):
        table = [[row[0], row[-1], *row[1:-1]] for row in table]
    table = [["Week 12 plan"], []] * draw(st.booleans()) + table + [[], ["Prices in EUR"]] * draw(st.booleans())
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t|"))).writerows(table)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-16"]))), "point" if decimal == "." else "comma"


@given(problems(), st.data())
def test_a_labelled_tableau_is_read_once_its_decimal_mark_is_known(problem, data):
    content, decimal = data.draw(saved(problem, labelled=True))
    assert load(io.BytesIO(content), decimal=decimal).to_json() == problem


@given(problems(), st.booleans(), st.data())
def test_without_flags_nothing_is_misread_in_silence(problem, labelled, data):
    content, _ = data.draw(saved(problem, labelled))
    notes = []
    with suppress(InvalidInput):
        found = load(io.BytesIO(content), on_note=notes.append).to_json()
        assert found == problem or any("if it has a comma, use --decimal comma" in note for note in notes)


SCRAPS = [
    "",
    "",
    "4",
    "7",
    "1,5",
    "(1,2,3)",
    "(1,2,3;0.5)",
    "x",
    "Leeds",
    "Ely",
    "Supply",
    "Demand",
    "Total",
    '"',
    "low",
]
SCRAPS += ["high", "from", "to", "cost", "source", "destination", "Shortage cost", "\x1e", "\ue000", "#REF!", "1e400"]
TABLES = st.lists(st.lists(st.sampled_from(SCRAPS), max_size=5), max_size=5)


def read_or_refused(source):
    try:
        return min(load(source).shape) > 0
    except InvalidInput as error:
        return all(violation.message for violation in error.violations)


@given(TABLES, st.sampled_from(",;\t| "))
def test_scraps_are_read_or_refused(table, delimiter):
    assert read_or_refused(io.BytesIO("\n".join(map(delimiter.join, table)).encode()))


@given(st.binary(max_size=40), st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"4,9\n8,", b'{"']))
def test_bytes_are_read_or_refused(content, start):
    assert read_or_refused(io.BytesIO(start + content))


@given(st.sampled_from(["lanes", "supply", "demand"]), TABLES)
def test_scraps_among_lists_are_read_or_refused(tmp_path, name, table):
    lists = {"lanes": "from;to;cost\nLeeds;Ely;4", "supply": "source;supply\nLeeds;9", "demand": "to;demand\nEly;8"}
    for title, text in {**lists, name: "\n".join(map(";".join, table))}.items():
        (tmp_path / f"{title}.csv").write_text(text, "utf-8")
    assert read_or_refused(tmp_path)
