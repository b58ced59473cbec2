"""Looks into an xlsx workbook's XML for what calamine leaves out: errors, hidden lines, struck cells and names."""

from __future__ import annotations

import io
import posixpath
import re
import struct
import zipfile
from collections import Counter, defaultdict
from xml.etree import ElementTree

import numpy as np

from ..._typing import Mask
from ..markup import Area, Markup, count_column, parse_area
from .archives import Archive, Inspected

_CELL = rb"<(?:\w+:)?c\b"
_FILLED_CELL = re.compile(_CELL + rb"""[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^>]*)(?<!/)>\s*<\1f\b[^>]*?(?:/>|>([^<]*)</\1f>)\s*(?:<\1v\s*/>|<\1v>(0?)</\1v>)?\s*</\1c>"
)
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)\b(?=[^>]*\bhidden="(?:1|true)")([^>]*)>')
_STRIKE = re.compile(rb'<(?:\w+:)?strike\b(?![^>]*"(?:0|false)")')
_MOST_COLUMNS = 16_384


def inspect_xlsx(archive: Archive) -> Inspected:
    """The workbook, with the cells that calamine would drop turned into text."""
    book, repacked = archive.unpack("xl/workbook.xml"), io.BytesIO()
    never_calculated = re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None
    shared = re.split(rb"<(?:\w+:)?si\b", archive.unpack("xl/sharedStrings.xml"))[1:]
    struck = _list_struck_styles(archive), {b"%d" % at for at, text in enumerate(shared) if _STRIKE.search(text)}
    titles, names = _read_index(archive, ElementTree.fromstring(book))
    markup = {}
    with zipfile.ZipFile(repacked, "w") as target:
        for part in archive.parts:
            xml = archive.unpack(part)
            if b"sheetData" in xml:
                _check_size(xml, list(map(len, shared)), archive)
                title = titles.get(part, "")
                markup[title] = _read_markup(xml, names[title], _find_struck(xml, *struck))
                xml = _expose_faults(xml, never_calculated)
            target.writestr(part, xml)
    repacked.seek(0)
    return Inspected(repacked, markup)


def check_xlsb(archive: Archive) -> None:
    """A binary sheet states its extent in one of its first records."""
    for part in archive.parts:
        if "worksheets/" in part and (extent := re.search(rb"\x94\x01\x10(.{16})", archive.unpack(part)[:999], re.S)):
            _, last_row, _, last_column = struct.unpack("<4I", extent[1])
            archive.check_span(last_row + 1, last_column + 1)


def _read_index(archive: Archive, book: ElementTree.Element) -> tuple[dict[str, str], dict[str, dict[str, Area]]]:
    """The title of the sheet in each part, and each sheet's named ranges."""
    links = ElementTree.fromstring(archive.unpack("xl/_rels/workbook.xml.rels") or b"<none/>")
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    titles = {
        parts.get(link, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    names: dict[str, dict[str, Area]] = defaultdict(dict)
    for name in book.iterfind(".//{*}definedName"):
        if (found := parse_area(name.text or "")) and found[0]:
            names[found[0]][name.get("name", "")] = found[1]
    return titles, names


def _read_markup(xml: bytes, names: dict[str, Area], struck: Mask | None) -> Markup:
    hidden: dict[bytes, list[int]] = {b"row": [], b"col": []}
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        ends = sorted(int(number) for number in re.findall(rb'\b(?:r|min|max)="(\d{1,7})"', attributes))
        if ends and (kind == b"row" or len(hidden[kind]) < _MOST_COLUMNS):
            hidden[kind] += ends[:1] if kind == b"row" else range(ends[0], min(ends[-1], _MOST_COLUMNS) + 1)
    factors = [
        factor
        for formula in re.findall(rb"SUMPRODUCT\(([^()<]{1,200})\)", xml)[:50]
        for factor in re.split("[,;*]", formula.decode(errors="replace"))
    ]
    multiplied = [names[factor] for factor in factors if factor in names]
    multiplied += [found[1] for factor in factors if (found := parse_area(factor)) and not found[0]]
    return Markup(None, struck, hidden[b"row"], hidden[b"col"], names, multiplied)


def _list_struck_styles(archive: Archive) -> set[bytes]:
    if not _STRIKE.search(xml := archive.unpack("xl/styles.xml")):
        return set()
    styles = ElementTree.fromstring(xml)
    strikes = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {str(at) for at, each in enumerate(strikes) if each is not None and each.get("val") not in ("0", "false")}
    return {b"%d" % at for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _find_struck(xml: bytes, styles: set[bytes], texts: set[bytes]) -> Mask | None:
    """The cells with a struck style, or with a shared text of which some is struck."""
    cells = []
    for cell in _FILLED_CELL.finditer(xml) if styles or texts else ():
        style = re.search(rb'\bs="(\d+)"', cell[0])
        text = b't="s"' in cell[0] and re.match(rb"\s*<(?:\w+:)?v>(\d+)", xml[cell.end() : cell.end() + 40])
        if (style and style[1] in styles) or (text and text[1] in texts):
            cells.append((int(cell[2]) - 1, count_column(cell[1].decode()) - 1))
    if not cells:
        return None
    struck = np.zeros(np.max(cells, axis=0) + 1, bool)
    struck[tuple(np.transpose(cells))] = True
    return struck


def _check_size(xml: bytes, lengths: list[int], archive: Archive) -> None:
    if re.search(rb"""r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?(?:\d{8}|[2-9]\d{6}))""", xml):
        references = _FILLED_CELL.findall(xml) or [(b"A", b"1")]
        rows = max(int(row[:12]) for row in {row for _, row in references})
        archive.check_span(rows, max(count_column(column[:5].decode()) for column in {each for each, _ in references}))
    if max(lengths, default=0) * xml.count(b'"s"') > archive.limit:  # Each cell gets its own copy of a shared text.
        uses = Counter(map(int, re.findall(rb'"s"[^>]*>\s*<(?:\w+:)?v>(\d{1,9})<', xml)))
        if sum(lengths[index] * count for index, count in uses.items() if index < len(lengths)) > archive.limit:
            raise archive.settings.refuse_size(
                archive.where, f"unpacks to more than {archive.limit / 1e6:,.0f} MB of text"
            )


def _expose_faults(xml: bytes, never_calculated: bool) -> bytes:
    """Errors such as #REF!, and formulas with no saved result, would come back empty or 0."""

    def expose(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, result = cell.groups(b"")
        if (result and not never_calculated) or b't="str"' in attributes:
            return cell[0]
        attributes = re.sub(rb'\st="\w*"', b"", attributes)
        return b'<%bc%b t="str"><%bv>=%b</%bv></%bc>' % (prefix, attributes, prefix, formula, prefix, prefix)

    xml = xml.replace(b' t="e"', b' t="str"')
    return _FORMULA.sub(expose, xml) if b"<f" in xml or b":f" in xml else xml
