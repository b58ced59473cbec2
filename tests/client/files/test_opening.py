"""Encodings, formats, JSON as people save it, and the limits on size."""

import io
import json
import subprocess
import sys

import pytest

from fuzzyfreight import InvalidInput, load

DOCUMENT = {"sources": ["Köln"], "destinations": ["Zürich"], "supply": [9], "demand": [8], "costs": [[[4, 5, 6]]]}
JSON = json.dumps(DOCUMENT, ensure_ascii=False, indent=1)


def tableau(*names):
    return ";A;Supply\r\n" + "".join(f"{name};4;9\r\n" for name in names) + "Demand;8\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_note(files, encoding):
    assert files.read(tableau("Köln", "北京").encode(encoding))["sources"] == ["Köln", "北京"]
    assert files.read(files.text(JSON.encode(encoding), "problem.json")) == DOCUMENT
    assert not files.notes


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Köln", "Besançon", "São Paulo", "Århus", "L\u2019Aquila"]),
        ("cp1250", ["Łódź", "Gdańsk", "Wrocław"]),
        ("cp1251", ["Москва", "Казань", "Нижний Новгород"]),
        ("mac_roman", ["Köln", "Zürich", "Genève", "Nîmes"]),
        ("cp850", ["Köln", "Zürich", "Nîmes"]),
    ],
)
def test_a_code_page_is_guessed_with_a_note(files, encoding, names):
    assert files.read(tableau(*names).encode(encoding))["sources"] == names
    assert f"read as {encoding}" in files.noted


@pytest.mark.parametrize(
    ("encoding", "names"), [("gbk", ["北京", "上海"]), ("cp932", ["東京", "大阪"]), ("cp949", ["서울", "부산"])]
)
def test_too_few_letters_to_guess_from_are_refused_with_the_choices(files, encoding, names):
    data = tableau(*names).encode(encoding)
    assert f"{encoding} for '{names[0]}'" in files.refusal(data)
    assert files.read(data, encoding=encoding)["sources"] == names


def test_one_stray_byte_does_not_garble_the_rest(files):
    data = tableau("Köln", "Lübeck", "Fxrth").encode().replace(b"x", b"\xfc")
    assert "line 4: the byte 0xFC is not valid" in files.refusal(data)


def test_names_are_tidied_but_not_changed(files):
    names = files.read(tableau("Ko\u0308ln", '"New\nYork"', "\ufeffHull\0", "20 µm ㎡"))["sources"]
    assert names == ["Köln", "New York", "Hull", "20 µm ㎡"]


@pytest.mark.parametrize("name", ["problem.JSON", "problem.txt", "problem"])
def test_json_is_known_by_its_content(files, name):
    assert files.read(files.text(f"```json\n{JSON}\n```\n", name)) == DOCUMENT


def test_an_open_file(files):
    assert load(io.BytesIO(JSON.encode())).to_json() == DOCUMENT
    assert load(io.BytesIO(files.workbook(Data=[[4, 9], [8]]).read_bytes())).shape == (1, 1)
    with pytest.raises(InvalidInput, match="bytes"):
        load(io.StringIO(JSON))


def test_json_objectives_are_chosen_without_the_others_blocked_lanes(files):
    document = {"supply": [9], "demand": [4, 4], "objectives": {"cost": [[1, None]], "time": [[3, 4]]}}
    path = files.text(json.dumps(document), "problem.json")
    assert files.read(path, objectives=["time"])["objectives"] == {"time": [[3, 4]]}
    assert "did you mean 'time'" in files.refusal(path, objectives=["tim"])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", JSON.replace("5,", "50,"), "a.json, costs[0][0]: Köln to Zürich: the points (4, 50, 6)"),
        ("a.json", "// week 12\n" + JSON, "JSON has no comments"),
        ("a.json", '{\r"supply": [1,],\r"demand": [1]}', "line 2, column 14"),
        ("a.json", '{"supply": [1,]}', "no comma may follow"),
        ("a.json", "", "is empty"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx"),
        ("a.xls", "<html><table>", "is a web page"),
        ("a.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "is not text"),
    ],
)
def test_refusals(files, name, content, words):
    assert words in files.refusal(files.text(content, name))


def test_a_missing_file(files):
    assert files.refusal(files.folder / "none.csv") == "none.csv: cannot be read: No such file or directory"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"encoding": "klingon"}, "is not known"),
        ({"encoding": "hex"}, "is not known"),
        ({"delimiter": "ab"}, "must be one sign"),
        ({"decimal": ","}, "must be point or comma"),
        ({"max_size": 0}, "above 0"),
        ({"sheet": "Cost"}, "is not a workbook"),
        ({"columns": {"sorce": "Werk"}}, "did you mean 'source'"),
        ({"sort_point": True}, "did you mean 'sort_points'"),
    ],
)
def test_bad_options(files, options, words):
    assert words in files.refusal(tableau("A"), **options)


def test_size_limits(files):
    huge = files.text("")
    with huge.open("wb") as file:
        file.truncate(300_000_000)
    assert "is larger than 256 MB; if it is meant to be so large, raise --max-size" in files.refusal(huge)
    assert "is larger than 0.001 MB" in files.refusal(io.BytesIO(b"1" * 2000), max_size=0.001)
    assert "spans 1,001 rows and 1,001 columns" in files.refusal("1," * 1000 + "\n1,1" * 1000, max_size=1)
    assert "has more than 125,000 cells" in files.refusal("," * 900_000, max_size=1, delimiter="comma")


def test_notes_are_logged_by_default(files, caplog):
    load(files.text(tableau("Köln").encode("cp1252")))
    assert "read as cp1252" in caplog.text


def test_json_does_not_import_the_spreadsheet_libraries(files):
    code = "import sys, fuzzyfreight; fuzzyfreight.load(sys.argv[1]); fuzzyfreight.save; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, files.text(JSON, "a.json")], capture_output=True, check=True)
    assert not {b"python_calamine", b"xlsxwriter", b"charset_normalizer", b"pandas"} & set(run.stdout.split())
