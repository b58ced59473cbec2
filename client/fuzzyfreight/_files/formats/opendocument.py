"""Looks into an OpenDocument spreadsheet's XML for what calamine leaves out, as `xlsx` does for a workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from ..markup import Area, Markup, parse_area
from .archives import Archive, Inspected

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_ERROR = re.compile(rb'<table:table-cell\b[^>]*\bcalcext:value-type="error"[^>]*>')
_VALUE = re.compile(rb'\s(?:office|calcext):(?:value|value-type|string-value)="[^"]*"')


def inspect_opendocument(archive: Archive) -> Inspected:
    """The spreadsheet, with errors such as #REF! turned into text."""
    xml = _ERROR.sub(_expose_error, archive.unpack("content.xml"))
    content = fromstring(xml)
    struck_styles = {
        style.get(f"{_STYLE}name")
        for style in content.iter(f"{_STYLE}style")
        if any(each.get(f"{_STYLE}text-line-through-style", "none") != "none" for each in style)
    }
    names: dict[str | None, dict[str, Area]] = {}
    for name in content.iter(f"{_TABLE}named-range"):  # As in $Sheet1.$B$3:.$F$7.
        address = re.sub(
            r"^\$?(.*?)\.(\$?\w+\$?\d+)(:?).*?(\$?[A-Z]+\$?\d+)?$", r"\1!\2\3\4", _get(name, "cell-range-address")[:300]
        )
        if found := parse_area(address):
            names.setdefault(found[0], {})[_get(name, "name")] = found[1]
    markup = {
        _get(sheet, "name"): _read_markup(sheet, struck_styles, names.get(_get(sheet, "name"), {}), archive)
        for sheet in content.iter(f"{_TABLE}table")
    }
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as target:
        for part in archive.parts:
            target.writestr(part, xml if part == "content.xml" else archive.unpack(part))
    repacked.seek(0)
    return Inspected(repacked, markup)


def _expose_error(cell: re.Match[bytes]) -> bytes:
    return _VALUE.sub(b"", cell[0]).replace(b"table-cell", b'table-cell office:value-type="string"', 1)


def _read_markup(sheet: Element, struck_styles: set[str | None], names: dict[str, Area], archive: Archive) -> Markup:
    height = width = 0
    struck_areas, hidden_rows = [], []
    columns = list(_number(sheet.iter(f"{_TABLE}table-column"), "columns"))
    inherited = [span for column, span in columns if _get(column, "default-cell-style-name") in struck_styles]
    for row, down in _number(sheet.iter(f"{_TABLE}table-row"), "rows"):
        filled = [(cell, across) for cell, across in _number(iter(row), "columns") if len(cell) or len(cell.attrib) > 2]
        if filled:
            height, width = down[-1], max(width, filled[-1][1][-1])
            archive.check_span(height, width)
            hidden_rows += list(down) if _is_hidden(row) else []
        for cell, across in filled:
            style = _get(cell, "style-name")
            if style in struck_styles or (not style and any(across[0] in span for span in inherited)):
                struck_areas.append((slice(down[0] - 1, down[-1]), slice(across[0] - 1, across[-1])))
    struck = np.zeros((height, width), bool)
    for area in struck_areas:
        struck[area] = True
    hidden_columns = [
        at for column, span in columns if _is_hidden(column) for at in span[: max(width + 1 - span[0], 0)]
    ]
    return Markup(None, struck if struck_areas else None, hidden_rows, hidden_columns, names)


def _number(elements: Iterator[Element], lines: str) -> Iterator[tuple[Element, range]]:
    """Each element with the rows or columns that it stands for, counted from 1."""
    start = 1
    for element in elements:
        count = max(int(_get(element, f"number-{lines}-repeated") or 1), 1)
        yield element, range(start, start + count)
        start += count


def _is_hidden(line: Element) -> bool:
    return _get(line, "visibility") in ("collapse", "filter")


def _get(element: Element, attribute: str) -> str:
    return element.get(_TABLE + attribute, "")
