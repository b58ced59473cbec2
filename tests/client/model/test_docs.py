import doctest
import re
from pathlib import Path

import pytest

from fuzzyfreight._model.schema import COLUMNS

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("page", ["networks.md", "history.md"])
def test_the_examples_on_a_page(page):
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False)
    assert (failed, attempted > 5) == (0, True)


def test_the_page_on_networks_lists_the_schemas_columns_with_the_required_in_bold():
    text = (DOCS / "networks.md").read_text("utf-8").partition("## The tables")[2].partition("## The rules")[0]
    listed, table = set(), ""
    for first, columns in re.findall(r"^\|(?: `(\w+)`)? \| (.*?) \|", text, re.MULTILINE):
        table = first or table
        listed |= {(table, name, bool(bold)) for bold, name in re.findall(r"(\*\*)?`(\w+)`", columns)}
    assert listed == {(column.table, column.name, column.required) for column in COLUMNS}
